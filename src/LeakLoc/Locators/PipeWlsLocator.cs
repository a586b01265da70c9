using LeakLoc.Hydraulics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>Fits a leak flow to each pipe by weighted least squares on pressures and flows together (Geng et al. 2019).</summary>
/// <remarks>The score is the weighted sum of squares that is left. It always ranks pipes.</remarks>
public sealed class PipeWlsLocator : ILeakLocator
{
    /// <inheritdoc/>
    public string Name => "pipe-wls";

    /// <inheritdoc/>
    public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var signatures = problem.GetSignatures(PlaceKind.Pipe, cancellation);
        return FlowFit.Weighted(problem, signatures).RankByMisfit(signatures);
    }
}
