using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Input;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>The leak flow at each place that fits the residuals of all instants best, by least squares, and the misfit that it leaves.</summary>
/// <remarks>Casillas et al. 2014, eqs. 11 and 21; with weights, Geng et al. 2019, eqs. 9 and 13. A leak takes water out, so flows stop at zero.</remarks>
internal sealed class FlowFit
{
    private FlowFit(LeakProblem problem, Signatures signatures, int[] sensors, bool weighted)
    {
        int count = signatures.Places.Count;
        double[] along = new double[count], squares = new double[count];
        double total = 0;
        for (int instant = 0; instant < problem.InstantCount; instant++)
        {
            var residuals = problem.Residuals(instant);
            foreach (int sensor in sensors)
            {
                double residual = residuals[sensor], noise = weighted ? problem.Noise(instant, sensor) : 1, weight = 1 / (noise * noise);
                if (!double.IsNaN(residual))
                {
                    var signature = signatures.Of(instant, sensor);
                    Dense.AddScaled(along, weight * residual, signature);
                    Dense.AddProduct(squares, weight, signature, signature);
                    total += weight * residual * residual;
                }
            }
        }

        (Flows, Misfits) = (new double[count], new double[count]);
        for (int place = 0; place < count; place++)
        {
            Flows[place] = along[place] > 0 ? along[place] / squares[place] : 0;
            Misfits[place] = Math.Max(total - (Flows[place] * along[place]), 0);
        }
    }

    public double[] Flows { get; }

    public double[] Misfits { get; }

    /// <summary>A warning if no place needs any flow.</summary>
    public Warning[] Warnings => Flows.AsSpan().ContainsAnyExcept(0) ? []
        : [new Warning("The readings do not point to a leak anywhere: they show no more loss than the model has. The ranking means nothing.")];

    /// <summary>The plain fit to the pressure sensors.</summary>
    public static FlowFit OfPressures(LeakProblem problem, Signatures signatures, int[] sensors) => new(problem, signatures, sensors, weighted: false);

    /// <summary>The fit to all sensors, each weighted by one over its variance.</summary>
    public static FlowFit Weighted(LeakProblem problem, Signatures signatures) =>
        new(problem, signatures, [.. Enumerable.Range(0, problem.Sensors.Length)], weighted: true);

    /// <summary>The pressure and head sensors that have any reading.</summary>
    /// <exception cref="InputException">There are fewer than the method needs.</exception>
    public static int[] PressureSensors(LeakProblem problem, string method, int least = 1)
    {
        var sensors = new List<int>();
        for (int sensor = 0; sensor < problem.Sensors.Length; sensor++)
        {
            for (int instant = 0; instant < problem.InstantCount && problem.Sensors[sensor].Kind is SensorKind.Pressure or SensorKind.Head; instant++)
            {
                if (!double.IsNaN(problem.Residuals(instant)[sensor]))
                {
                    sensors.Add(sensor);
                    break;
                }
            }
        }

        return sensors.Count >= least ? [.. sensors] : throw new InputException(
            "", 0, $"Method '{method}' needs readings from at least {Wording.Count(least, "pressure sensor")}, and has {sensors.Count}.",
            "Add pressure readings, or use 'bayes' or 'pipe-wls', which use flows too.");
    }

    public LeakRanking Rank(Signatures signatures, double[] scores, ScoreOrder order, params Warning[] warnings) =>
        new(signatures.Places, scores, Flows, order) { Warnings = [.. Warnings, .. warnings] };
}
