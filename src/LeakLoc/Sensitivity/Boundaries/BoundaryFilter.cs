using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>Infers, instant by instant, the tank levels, link states and settings that nobody logged, and checks those that were.</summary>
/// <remarks>
/// A model that runs its controls open loop starts a pump an hour off, and everything after it. But the loggers say what happened. Each
/// instant starts from the one before, with tanks moved by their mass balance and links by their controls, and its free values are fitted
/// to its readings. If it then fits badly, each link and each tank near a limit is tried the other way. A logged value gives way only if
/// the instant then fits as well as usual.
/// </remarks>
internal sealed class BoundaryFilter
{
    /// <summary>The error of an inferred value, in its input's own scale. It is wide, since the same readings are used again.</summary>
    public const double InferredError = 3;

    // The sensors' offsets are learnt from so many instants before the record is gone through.
    private const int RunIn = 12;

    // As −2 times a log-probability: that controls miss a switch, one time in fifty; and that a log is wrong, one in a million.
    private const double SwitchPenalty = 8;
    private const double OverrulePenalty = 28;

    // In an input's own scale: how far a value may be from what the instant before foretells, and from the model's with none before.
    private const double StepSpread = 0.7;
    private const double FirstSpread = 30;

    // The same for the level of a zone's demands, as a share.
    private const double DemandSpread = 0.05;
    private const double FirstDemandSpread = 0.5;

    // Where more switches than this are possible, only the most promising are fitted. Further ones at that instant come from near the top.
    private const int Shortlisted = 6;

    private readonly InstrumentedNetwork _context;
    private readonly Timeline _logged;
    private readonly Matrix _measured;
    private readonly ScenarioRun _run;
    private readonly SensorScatter _scatter;
    private readonly BoundaryFit _fit;
    private BoundaryGuess? _last;
    private double _usualCost;

    private BoundaryFilter(InstrumentedNetwork context, Timeline logged, Matrix measured, ScenarioRun run)
    {
        (_context, _logged, _measured, _run) = (context, logged, measured, run);
        _scatter = new SensorScatter(context.Layout, measured);
        _fit = new BoundaryFit(context, logged, run, _scatter);
        _usualCost = context.Layout.Count;
    }

    private Simulator Simulator => _run.Simulator;

    private SensorLayout Layout => _context.Layout;

    /// <summary>Whether any boundary is hidden, or could be contradicted.</summary>
    public static bool HasChoice(InstrumentedNetwork context, Timeline logged) => logged.Count > 0
        && (context.Prepared.Tanks.Length > 0 || context.Layout.SwitchedLinks.Length > 0
            || Enumerable.Range(0, logged.Count).Any(instant => Hidden(context, logged, instant).Length > 0));

    /// <summary>The boundaries at each instant.</summary>
    /// <param name="context">The network and sensors.</param>
    /// <param name="logged">What the readings impose.</param>
    /// <param name="measured">By instant and compared sensor; NaN for no reading.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static BoundaryGuess[] Run(InstrumentedNetwork context, Timeline logged, Matrix measured, CancellationToken cancellation)
    {
        using var run = new ScenarioRun(context, 1, cancellation);
        var filter = new BoundaryFilter(context, logged, measured, run);
        filter.Sweep(Math.Min(RunIn, logged.Count), isRunIn: true);
        return filter.Sweep(logged.Count, isRunIn: false);
    }

    // A customer's demand and a pump's speed are left to the model, and a second sensor on an element is not needed.
    private static int[] Hidden(InstrumentedNetwork context, Timeline logged, int instant)
    {
        var boundaries = context.Layout.Boundaries;
        bool IsSilent(int i) => double.IsNaN(logged.Values(instant)[i]) || logged.GapErrors?[instant, i] > 0;
        return
        [
            .. Enumerable.Range(0, boundaries.Length).GroupBy(i => (boundaries[i].Kind, boundaries[i].Index))
                .Where(alike => alike.All(IsSilent)).Select(alike => alike.Last())
                .Where(i =>
                    context.Layout.All[boundaries[i].Sensor].Kind is not (SensorKind.Demand or SensorKind.Speed or SensorKind.Setting)),
        ];
    }

    private BoundaryGuess[] Sweep(int count, bool isRunIn)
    {
        _run.Start(_logged, Scenario.AsWritten);
        _last = null;
        return [.. Enumerable.Range(0, count).Select(instant => _last = Infer(instant, isRunIn))];
    }

    private BoundaryGuess Infer(int instant, bool isRunIn)
    {
        long elapsed = instant == 0 ? 0 : _logged.Times[instant] - _logged.Times[instant - 1];
        double[] foreseen = [.. Layout.Boundaries.Select((_, i) => Foreseen(i, elapsed))];
        Simulator.JumpTo(_logged.Times[instant]);
        _run.Lanes[0].MakeChanges(_logged.Times[instant]);

        // A meter that tells a state says nothing against that state.
        _fit.Measured =
            [.. Layout.Compared.Select((sensor, i) => Layout.StatusSensors.Contains(sensor) ? double.NaN : _measured[instant, i])];
        var guess = _fit.Refine(Start(instant, foreseen, elapsed));
        double tolerated = (2 * _usualCost) + SwitchPenalty;
        HashSet<int>? promising = null;
        while (isRunIn || guess.Cost - guess.Penalty > _usualCost + SwitchPenalty)
        {
            var switches = Switches(guess, instant, foreseen, mayOverrule: !isRunIn && guess.Cost - guess.Penalty > tolerated)
                .Where(each => promising?.Contains(each.Key) != false).ToList();
            if (switches.Count > Shortlisted)
            {
                switches = [.. _fit.ByPromise(guess, switches, each => each.Guess)];
                promising ??= _last is null ? null : [.. switches.Take(3 * Shortlisted).Select(each => each.Key)];
            }

            var best = switches.Take(Shortlisted).Select(each => _fit.Refine(_fit.Solve(each.Guess), mostSteps: _last is null ? 3 : 1))
                .Where(each => each.Penalty < OverrulePenalty || each.Cost - each.Penalty < tolerated).MinBy(each => each.Cost);
            if (!(best?.Cost < guess.Cost))
            {
                break;
            }

            guess = _fit.Refine(_fit.Solve(best));
        }

        guess = ReferenceEquals(guess, _fit.Solved) ? guess : _fit.Solve(guess);
        _scatter.Learn(guess.Residuals);
        _usualCost = double.Lerp(_usualCost, Math.Min(guess.Cost - guess.Penalty, tolerated), 1.0 / RunIn);
        return guess;
    }

    // A tank's head by its mass balance, and any other value as it was. NaN if nothing is known of it.
    private double Foreseen(int i, long elapsed)
    {
        var boundary = Layout.Boundaries[i];
        if (_fit.LimitsOf(i) is not var (empty, full))
        {
            return _last?.Values[i] ?? double.NaN;
        }

        var tank = (Tank)_context.Network.Nodes[boundary.Index];
        double head = Simulator.State.Head[boundary.Index, 0];
        double inflow = Simulator.State.Inflow[boundary.Index - _context.Prepared.JunctionCount, 0];
        double rise = inflow * elapsed / Math.Max(tank.AreaAt(head - tank.Elevation), 1e-3);
        return Math.Clamp(head + (double.IsFinite(rise) ? rise : 0), empty, full);
    }

    // The controls choose the states that nobody logged. A setting of which nothing is known starts from what the model gives there.
    private BoundaryGuess Start(int instant, double[] foreseen, long elapsed)
    {
        int[] free = Hidden(_context, _logged, instant);
        double[] values = [.. _logged.Values(instant)];
        Array.ForEach(free, i => values[i] = double.IsNaN(values[i]) ? foreseen[i] : values[i]);
        double spread = _last is null ? FirstSpread : StepSpread * Math.Sqrt(Math.Max((double)elapsed / TimeOptions.Hour, 1));
        _fit.Priors = [.. values.Select((value, i) => (
            _fit.LimitsOf(i) is null ? value : foreseen[i], (_fit.LimitsOf(i) is null ? FirstSpread : spread) * Layout.Inputs[i].Scale))];
        double[] demands = _last?.LogDemands ?? new double[Math.Max(_context.Zones.Count, 1)];
        _fit.DemandPriors = Array.ConvertAll(demands, log => (log, _last is null ? FirstDemandSpread : DemandSpread));
        var guess = new BoundaryGuess(values, [.. _logged.States(instant)], demands, free);
        var solved = _fit.Solve(guess);
        foreach (var (i, link) in Layout.SwitchedLinks.Index().Where(each => guess.States[each.Index] == Override.None))
        {
            guess.States[i] = Simulator.State.Status(link, 0) == LinkStatus.Closed ? Override.Closed : Override.Open;
        }

        // A valve that is wide open or shut has no effect to go by, so it starts again just within its range.
        int[] unknown = Array.FindAll(free, i => double.IsNaN(values[i]) || (IsOutlet(i) && StatusOf(i) != LinkStatus.Active));
        foreach (int i in unknown)
        {
            var (sensor, _, _, datum) = Layout.Boundaries[i];
            double read = Layout.Read(Simulator, 0, sensor) is var value && double.IsFinite(value) ? value : 0;
            values[i] = read + datum + (!IsOutlet(i) ? 0 : StatusOf(i) == LinkStatus.Closed ? StepSpread : -StepSpread);
            _fit.Priors[i].Mean = values[i];
        }

        return unknown.Length > 0 ? _fit.Solve(guess) : solved;

        bool IsOutlet(int i) =>
            Layout.Boundaries[i].Kind == InputKind.Setting && ErrorModel.IsLogger(Layout.All[Layout.Boundaries[i].Sensor]);

        LinkStatus StatusOf(int i) => Simulator.State.Status(Layout.Boundaries[i].Index, 0);
    }

    // Each has the key of the link or the boundary that it changes.
    private IEnumerable<(int Key, BoundaryGuess Guess)> Switches(BoundaryGuess guess, int instant, double[] foreseen, bool mayOverrule)
    {
        for (int i = 0; i < guess.States.Length; i++)
        {
            bool isLogged = _logged.States(instant)[i] != Override.None;
            Override[] states = [.. guess.States];
            states[i] = states[i] == Override.Open ? Override.Closed : Override.Open;
            if (mayOverrule || !isLogged)
            {
                // The demands may have been bent to make up for the wrong state. At the first instant the controls know nothing.
                yield return (i, guess with
                {
                    States = states,
                    LogDemands = Array.ConvertAll(_fit.DemandPriors, prior => prior.Mean),
                    Penalty = guess.Penalty + (isLogged ? OverrulePenalty : _last is null ? 1 : SwitchPenalty),
                });
            }
        }

        foreach (int i in Enumerable.Range(0, guess.Values.Length).Where(i => !double.IsNaN(guess.Values[i])))
        {
            if (_fit.LimitsOf(i) is not var (empty, full))
            {
                continue;
            }

            // A gauge's zero may be some centimetres off, so a logged tank too may be on a limit that it does not read, or off one.
            double head = guess.Values[i], limit = head > (empty + full) / 2 ? full : empty;
            bool isFree = guess.Free.Contains(i), isOnLimit = Math.Abs(limit - head) <= _logged.MarginOf(Layout.Boundaries[i]);
            if (Math.Abs(limit - head) < (isFree ? 2 * StepSpread : StepSpread / 3))
            {
                yield return (~i, With(i, isOnLimit ? _fit.Within(i, head) : limit, isFree ? 0 : SwitchPenalty));
            }

            if (mayOverrule && !isFree && Math.Abs(foreseen[i] - head) > StepSpread)
            {
                yield return (~i, With(i, foreseen[i], OverrulePenalty) with { Free = [.. guess.Free, i] });
            }
        }

        BoundaryGuess With(int boundary, double value, double penalty) =>
            guess with
            {
                Values = [.. guess.Values.Select((old, i) => i == boundary ? value : old)],
                Penalty = guess.Penalty + penalty + 1
            };
    }
}
