using LeakLoc.Input;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>Ranks by the correlation of the pressure residuals with each signature (Casillas et al. 2014, eqs. 15 to 17).</summary>
/// <remarks>The score is the mean over the instants. The largest wins, although eq. 17 is printed with a minimum.</remarks>
public sealed class CorrelationLocator : ILeakLocator
{
    private const double RoundOff = 1e-11;

    /// <inheritdoc/>
    public string Name => "correlation";

    /// <inheritdoc/>
    public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        int[] sensors = FlowFit.PressureSensors(problem, Name, least: 2);
        var signatures = problem.GetSignatures(cancellation: cancellation);
        double[] correlations = Cosines.Mean(problem, signatures, sensors, centred: true, Name);
        var warnings = new List<Warning>();
        if (sensors.Length == 2)
        {
            warnings.Add(new Warning("With two pressure sensors every correlation is 1 or -1, so this method can only halve the network."));
        }

        if (correlations.Count(double.IsNaN) is > 0 and int flat && flat < correlations.Length)
        {
            warnings.Add(new Warning(
                $"Correlation is undefined at {Wording.Count(flat, "place")} where a leak moves all sensors alike. They rank last."));
        }

        if (Array.TrueForAll(correlations, double.IsNaN))
        {
            warnings.Add(
                new Warning("Correlation is undefined everywhere, because all sensors moved alike or any leak would move them alike."));
        }

        return FlowFit.OfPressures(problem, signatures, sensors)
            .Rank(signatures, correlations, ScoreOrder.HighestFirst, perfect: 1, RoundOff, [.. warnings]);
    }
}
