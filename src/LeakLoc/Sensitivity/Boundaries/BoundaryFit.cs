using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>One guess at the boundaries of one instant.</summary>
/// <param name="Values">Each boundary's.</param>
/// <param name="States">Each switched link's.</param>
/// <param name="LogDemands">The logarithm of the factor on each zone's demands.</param>
/// <param name="Free">The boundaries whose values are fitted.</param>
internal sealed record BoundaryGuess(double[] Values, Override[] States, double[] LogDemands, int[] Free)
{
    /// <summary>What it costs to have gone against the logs and the controls, as −2 times a log-probability.</summary>
    public double Penalty { get; init; }

    /// <summary>By compared sensor, once it has been solved.</summary>
    public double[] Residuals { get; init; } = [];

    /// <summary>−2 times the logarithm of its posterior density, once it has been solved.</summary>
    public double Cost { get; init; }

    /// <summary>Whether another has the same unknowns, states and sensors.</summary>
    public bool IsLike(BoundaryGuess other) => Free.SequenceEqual(other.Free) && States.SequenceEqual(other.States)
        && Residuals.Select(double.IsNaN).SequenceEqual(other.Residuals.Select(double.IsNaN));
}

/// <summary>
/// Fits the free boundaries of one instant to its readings by Gauss-Newton, with the level of each zone's demands beside them.
/// </summary>
/// <param name="context">The network and sensors.</param>
/// <param name="timeline">What imposes values.</param>
/// <param name="run">It stands at the instant.</param>
/// <param name="scatter">The errors of the readings.</param>
internal sealed class BoundaryFit(InstrumentedNetwork context, Timeline timeline, ScenarioRun run, SensorScatter scatter)
{
    private const int MostSteps = 5;

    // A step that promises to lower the cost by less than this is not taken.
    private const double LeastGain = 1;

    private readonly Adjoint _adjoint = new(run.Simulator);
    private readonly double[] _perOutflow = new double[context.Prepared.JunctionCount];
    private Partition? _zones;
    private (long Hour, BoundaryGuess At, Matrix Jacobian)? _kept;

    // Each junction's zone. Those whose inflow is not metered count as one.
    private readonly int[] _zoneOf =
    [
        .. context.Zones.Of.Take(context.Prepared.JunctionCount)
            .Select(zone => zone >= 0 && context.Zones.IsClosed[zone] ? zone : Math.Max(Array.IndexOf(context.Zones.IsClosed, false), 0)),
    ];

    /// <summary>What each compared sensor read; NaN for one that does not count.</summary>
    public double[] Measured { get; set; } = [];

    /// <summary>The prior of each boundary's value.</summary>
    public (double Mean, double Deviation)[] Priors { get; set; } = [];

    /// <summary>That of the logarithm of the factor on each zone's demands.</summary>
    public (double Mean, double Deviation)[] DemandPriors { get; set; } = [];

    /// <summary>The guess that the simulator holds.</summary>
    public BoundaryGuess? Solved { get; private set; }

    /// <summary>The heads at which a boundary's tank is empty and full; null if it is no tank.</summary>
    public (double Empty, double Full)? LimitsOf(int boundary) =>
        context.Layout.Boundaries[boundary] is { Kind: InputKind.Head, Index: var node } && context.Network.Nodes[node] is Tank tank
            ? (tank.Elevation + tank.MinLevel, tank.Elevation + tank.MaxLevel)
            : null;

    /// <summary>The nearest head to one at which a boundary's tank is neither empty nor full.</summary>
    public double Within(int boundary, double head) => LimitsOf(boundary) is var (empty, full)
        && Math.Min(timeline.MarginOf(context.Layout.Boundaries[boundary]) + 0.005, (full - empty) / 2) is var clear
        ? Math.Clamp(head, empty + clear, Math.Max(full - clear, empty + clear))
        : head;

    public BoundaryGuess Solve(BoundaryGuess guess)
    {
        timeline.Impose(run.Simulator, guess.Values, guess.States);
        double[] factors = Array.ConvertAll(guess.LogDemands, Math.Exp);
        for (int junction = 0; junction < _zoneOf.Length; junction++)
        {
            run.Simulator.DemandFactor[junction, 0] = factors[_zoneOf[junction]];
        }
        run.Simulator.Solve();
        double[] predicted = new double[Measured.Length];
        run.Read(0, predicted);
        double[] residuals = scatter.Residuals(Measured, predicted);
        double cost = residuals.Select((residual, sensor) => double.IsNaN(Measured[sensor]) ? 0 : scatter.Cost(sensor, residual)).Sum()
            + FromPriors(guess).Sum(prior => Math.Pow(prior.Offset / prior.Deviation, 2));
        return Solved = guess with { Residuals = residuals, Cost = cost + guess.Penalty };
    }

    /// <summary>Improves the guess that was solved last.</summary>
    /// <remarks>A Jacobian costs a solve for each sensor, so one serves for its hour while steps keep half its promise.</remarks>
    public BoundaryGuess Refine(BoundaryGuess guess, int mostSteps = MostSteps)
    {
        long hour = run.Simulator.State.Time[0] / TimeOptions.Hour;
        for (int steps = 0; steps < mostSteps && guess.Free.Length > 0 && run.Simulator.IsBalanced(0); steps++)
        {
            _kept = _kept is { } kept && kept.Hour == hour && kept.At.IsLike(guess) ? kept : (hour, guess, Jacobian(guess));
            var (step, gain) = Step(guess, _kept.Value.Jacobian);
            if (!(gain > LeastGain))
            {
                break;
            }

            var trial = Solve(Moved(guess, step, 1)) is var whole && whole.Cost < guess.Cost ? whole : Solve(Moved(guess, step, 0.3));
            bool wasFresh = ReferenceEquals(_kept.Value.At, guess);
            _kept = guess.Cost - trial.Cost > gain / 2 ? _kept : null;
            if (trial.Cost >= guess.Cost && wasFresh)
            {
                break;
            }

            guess = trial.Cost < guess.Cost ? trial : Solve(guess);
        }

        return guess;
    }

    /// <summary>Some guesses by the cost that each promises once it is refined, the least first.</summary>
    /// <remarks>Each is solved once, and is taken to respond to its unknowns as the guess that they all differ from does.</remarks>
    public IEnumerable<T> ByPromise<T>(BoundaryGuess from, IEnumerable<T> rivals, Func<T, BoundaryGuess> guessOf)
    {
        var jacobian = Jacobian(ReferenceEquals(from, Solved) ? from : Solve(from));
        return rivals.OrderBy(rival => Promise(Solve(guessOf(rival))));

        double Promise(BoundaryGuess solved) => solved.Cost - Step(solved with { Free = from.Free }, jacobian).Gain;
    }

    // Only a switch takes a tank onto a limit, since its links then shut.
    private BoundaryGuess Moved(BoundaryGuess guess, double[] step, double share)
    {
        double[] values = [.. guess.Values];
        foreach (var (unknown, i) in guess.Free.Index())
        {
            double moved = values[i] + (share * step[unknown]), within = Within(i, moved);
            values[i] = within != moved && Within(i, values[i]) == within ? values[i] : within;
        }

        return guess with
        {
            Values = values,
            LogDemands = [.. guess.LogDemands.Select((log, zone) => Math.Clamp(log + (share * step[guess.Free.Length + zone]), -2, 2))],
        };
    }

    // The unknowns are the free values, and then the demands.
    private (double Offset, double Deviation)[] FromPriors(BoundaryGuess guess) =>
    [
        .. guess.Free.Select(i => (guess.Values[i] - Priors[i].Mean, Priors[i].Deviation)),
        .. guess.LogDemands.Zip(DemandPriors, (log, prior) => (log - prior.Mean, prior.Deviation)),
    ];

    // By sensor and unknown, at the guess that was solved last. A sensor with no residual has zeros.
    private Matrix Jacobian(BoundaryGuess guess)
    {
        var jacobian = new Matrix(guess.Residuals.Length, guess.Free.Length + guess.LogDemands.Length);
        _zones ??= new Partition(_zoneOf);
        _adjoint.Linearize();
        foreach (int sensor in Enumerable.Range(0, jacobian.Rows).Where(sensor => !double.IsNaN(guess.Residuals[sensor])))
        {
            _adjoint.Solve(context.Layout.ProbeOf(sensor, run.SiteOf(context.Layout.Compared[sensor])));
            var responses = jacobian[sensor];
            for (int unknown = 0; unknown < guess.Free.Length; unknown++)
            {
                var (_, kind, index, _) = context.Layout.Boundaries[guess.Free[unknown]];
                responses[unknown] = kind == InputKind.Head ? _adjoint.PerFixedHead(index) : _adjoint.PerSetting(index);
            }

            _adjoint.PerOutflow(_perOutflow);
            Dense.Multiply(_perOutflow, run.Simulator.State.Demand.Values);
            _zones.AddSums(_perOutflow, responses[guess.Free.Length..]);
            if (!double.IsFinite(Dense.Sum(responses)))
            {
                responses.Clear();
            }
        }

        return jacobian;
    }

    // The Gauss-Newton step, and by how much it promises to lower the cost.
    private (double[] Step, double Gain) Step(BoundaryGuess guess, Matrix jacobian)
    {
        var priors = FromPriors(guess);
        var weighted = new Matrix(jacobian.Rows, jacobian.Columns);
        double[] slopes = Array.ConvertAll(priors, prior => -prior.Offset / (prior.Deviation * prior.Deviation));
        foreach (var (sensor, residual) in guess.Residuals.Index().Where(each => !double.IsNaN(each.Item)))
        {
            Dense.AddScaled(weighted[sensor], scatter.Weight(sensor, residual), jacobian[sensor]);
            Dense.AddScaled(slopes, residual, weighted[sensor]);
        }

        var normal = new Matrix(priors.Length, priors.Length).AddTransposedProduct(1, weighted, jacobian);
        for (int i = 0; i < priors.Length; i++)
        {
            normal[i, i] = (normal[i, i] + Math.Pow(priors[i].Deviation, -2)) * (1 + 1e-9);
        }

        double[] step = new Cholesky(normal, mayOverwrite: true).Solve(slopes);
        return (step, Dense.Dot(step, slopes));
    }
}
