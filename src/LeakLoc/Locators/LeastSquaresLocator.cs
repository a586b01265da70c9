using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>Fits a leak flow to each place on the pressure sensors (Casillas et al. 2014, eq. 21).</summary>
/// <remarks>The score is the sum of squares that is left, in m².</remarks>
public sealed class LeastSquaresLocator : ILeakLocator
{
    /// <inheritdoc/>
    public string Name => "least-squares";

    /// <inheritdoc/>
    public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        int[] sensors = FlowFit.PressureSensors(problem, Name);
        var signatures = problem.GetSignatures(cancellation: cancellation);
        return FlowFit.OfPressures(problem, signatures, sensors).RankByMisfit(signatures);
    }
}
