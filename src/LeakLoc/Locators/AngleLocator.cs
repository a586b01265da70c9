using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>Ranks by the angle between the pressure residuals and each signature (Casillas et al. 2014, eqs. 12 to 14).</summary>
/// <remarks>The score is the mean angle over the instants, in radians.</remarks>
public sealed class AngleLocator : ILeakLocator
{
    // Near zero, an angle's round-off is the square root of its cosine's.
    private const double RoundOff = 1e-7;

    /// <inheritdoc/>
    public string Name => "angle";

    /// <inheritdoc/>
    public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        int[] sensors = FlowFit.PressureSensors(problem, Name, least: 2);
        var signatures = problem.GetSignatures(cancellation: cancellation);
        double[] angles = Cosines.Mean(problem, signatures, sensors, centred: false, Name);
        return FlowFit.OfPressures(problem, signatures, sensors).Rank(signatures, angles, ScoreOrder.LowestFirst, perfect: 0, RoundOff, []);
    }
}
