using LeakLoc.Hydraulics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>The fit of <see cref="PipeWlsLocator"/> at junctions, which is the baseline of Geng et al. 2019.</summary>
/// <remarks>The score is the weighted sum of squares that is left. It always ranks junctions.</remarks>
public sealed class NodeWlsLocator : ILeakLocator
{
    /// <inheritdoc/>
    public string Name => "node-wls";

    /// <inheritdoc/>
    public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var signatures = problem.GetSignatures(PlaceKind.Node, cancellation);
        return FlowFit.Weighted(problem, signatures).RankByMisfit(signatures);
    }
}
