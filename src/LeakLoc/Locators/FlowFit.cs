using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using LeakLoc.Input;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>
/// The leak flow at each place that fits the residuals of all instants best, by least squares, and the misfit that it leaves.
/// </summary>
/// <remarks>
/// Casillas et al. 2014, eqs. 11 and 21; with weights, Geng et al. 2019, eqs. 9 and 13. A leak takes water out, so flows stop at
/// zero.
/// </remarks>
internal sealed class FlowFit
{
    // Of the largest sum of squares: a signature a hundred thousand times fainter than the strongest.
    private const double NegligibleShare = 1e-10;

    // The relative error of a long sum.
    private const double RoundOff = 1e-12;

    // The signatures of sensors that follow each other are summed in one pass.
    private const int SensorsAtOnce = 16;

    private readonly double _total;
    private readonly double _absurdFlow;

    [MethodImpl(Kernel.Hot)]
    private FlowFit(LeakProblem problem, Signatures signatures, int[] sensors, bool weighted)
    {
        _absurdFlow = Math.Max(problem.Record.Model.Demand.Max(), problem.LeakFlow.Max);
        int count = signatures.Places.Count;
        double[] along = new double[count];
        Span<double> run = stackalloc double[SensorsAtOnce];
        bool isComplete = true;
        for (int instant = 0; instant < problem.InstantCount; instant++)
        {
            var residuals = problem.Residuals(instant);
            int first = 0, length = 0;
            foreach (int sensor in sensors)
            {
                double residual = residuals[sensor];
                double weight = weighted ? Weight(problem, instant, sensor) : 1;
                isComplete &= !double.IsNaN(residual);
                if (!double.IsNaN(residual))
                {
                    if (sensor != first + length || length == run.Length)
                    {
                        signatures.AddTo(along, instant, first, run[..length]);
                        (first, length) = (sensor, 0);
                    }

                    run[length++] = weight * residual;
                    _total += weight * residual * residual;
                }
            }

            signatures.AddTo(along, instant, first, run[..length]);
        }

        // With no weights and no gaps the squares owe nothing to the readings, so the trials of a study share them.
        double[] squares = isComplete && !weighted
            ? problem.Memo.Get(new SquaresKey(signatures, sensors), () => Squares(problem, signatures, sensors, weighted))
            : Squares(problem, signatures, sensors, weighted);
        Flows = new double[count];
        Misfits = new double[count];
        double negligible = NegligibleSquare(squares);
        for (int place = 0; place < count; place++)
        {
            Flows[place] = along[place] > 0 && squares[place] > negligible ? along[place] / squares[place] : 0;
            Misfits[place] = Math.Max(_total - (Flows[place] * along[place]), 0);
        }
    }

    public double[] Flows { get; }

    public double[] Misfits { get; }

    /// <summary>A warning if no place needs any flow.</summary>
    public Warning[] Warnings => Flows.AsSpan().ContainsAnyExcept(0) ? []
        : [new Warning(
            "The readings do not point to a leak anywhere: they show no more loss than the model has. The ranking means nothing.")];

    /// <summary>The sum of squares, given each place's, below which a signature is no real effect.</summary>
    /// <remarks>
    /// A shut link keeps a tiny conductance in the matrix, so the places behind it have a faint copy of its end's signature.
    /// </remarks>
    public static double NegligibleSquare(double[] squares) => (NegligibleShare * TensorPrimitives.MaxNumber<double>(squares)) + RoundOff;

    /// <summary>The plain fit to the pressure sensors.</summary>
    public static FlowFit OfPressures(LeakProblem problem, Signatures signatures, int[] sensors) =>
        new(problem, signatures, sensors, weighted: false);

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
            for (int instant = 0; instant < problem.InstantCount
                && problem.Sensors[sensor].Kind is SensorKind.Pressure or SensorKind.Head; instant++)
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

    /// <summary>Ranks by what the fit leaves unexplained.</summary>
    public LeakRanking RankByMisfit(Signatures signatures) =>
        Rank(signatures, Misfits, ScoreOrder.LowestFirst, perfect: 0, RoundOff * _total, []);

    public LeakRanking Rank(Signatures signatures, double[] scores, ScoreOrder order, params Warning[] warnings) =>
        Rank(signatures, scores, order, perfect: 0, roundOff: 0, warnings);

    public LeakRanking Rank(Signatures signatures, double[] scores, ScoreOrder order, double perfect, double roundOff, Warning[] warnings)
    {
        var ranking = new LeakRanking(signatures.Places, scores, Flows, order) { Perfect = perfect, RoundOff = roundOff };
        Warning[] absurd = ranking.Leaders()[0].Flow <= _absurdFlow ? []
            : [new Warning(
                "The best fit needs a leak larger than the network's whole demand. "
                + "It more likely fits an error of the model or of a logger.")];
        return new(ranking) { Warnings = [.. signatures.Warnings, .. Warnings, .. absurd, .. warnings] };
    }

    private static double Weight(LeakProblem problem, int instant, int sensor)
    {
        double noise = problem.Noise(instant, sensor);
        return 1 / (noise * noise);
    }

    private static double[] Squares(LeakProblem problem, Signatures signatures, int[] sensors, bool weighted)
    {
        double[] squares = new double[signatures.Places.Count];
        for (int instant = 0; instant < problem.InstantCount; instant++)
        {
            foreach (int sensor in sensors)
            {
                if (!double.IsNaN(problem.Residuals(instant)[sensor]))
                {
                    var signature = signatures.Of(instant, sensor);
                    Dense.AddProduct(squares, weighted ? Weight(problem, instant, sensor) : 1, signature, signature);
                }
            }
        }

        return squares;
    }

    private sealed record SquaresKey(Signatures Signatures, int[] Sensors)
    {
        public bool Equals(SquaresKey? other) => Signatures == other?.Signatures && Sensors.SequenceEqual(other.Sensors);

        public override int GetHashCode() => HashCode.Combine(Signatures, Sensors.Length);
    }
}
