using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>The instants at which the model is solved, with what the readings impose on it at each. Immutable.</summary>
internal sealed class Timeline
{
    // A full tank reads a little under its top half the time, and must not be filled any further. So a level within this many
    // standard deviations of a limit is on it.
    private const double LimitDeviations = 3.5;

    private readonly InstrumentedNetwork _context;
    private readonly Matrix _values;
    private readonly Override[] _states;
    private readonly bool[] _jumps;

    /// <param name="context">The network and sensors.</param>
    /// <param name="times">Rising, in seconds.</param>
    /// <param name="values">By instant and boundary, the head, setting or demand; NaN where there is none.</param>
    /// <param name="states">For each instant in turn, what the readings say of each switched link.</param>
    /// <param name="leadIn">The model's run to the first instant or before it, if another timeline has it.</param>
    public Timeline(InstrumentedNetwork context, long[] times, Matrix values, Override[] states, LeadIn? leadIn = null)
    {
        (_context, Times, _values, _states) = (context, times, values, states);
        var prepared = context.Prepared;
        int[] reactive = [.. prepared.Controls.Reactive];
        bool setsByRule = prepared.Controls.Rules.Any(rule => rule.Then.Concat(rule.Else).Any(order => order.Kind == ActionKind.Set));
        _jumps = new bool[times.Length];
        long walked = 0;
        for (int instant = 0; instant < times.Length; instant++)
        {
            bool knowsTanks = Array.TrueForAll(prepared.Tanks, tank => Imposes(instant, tank));
            _jumps[instant] = knowsTanks && !setsByRule && Array.TrueForAll(reactive, link => StateOf(instant, link) != Override.None);
            walked += _jumps[instant] ? 0 : times[instant] - (instant > 0 ? times[instant - 1] : 0);
            HasFreeTank |= !knowsTanks;
        }

        HydraulicSolver.CheckLength(prepared.Network, walked);
        Solves = times.Length + (times.Length > 0 ? (walked - (_jumps[0] ? 0 : times[0])) / prepared.Network.Times.HydraulicStep : 0);
        LeadIn = times.Length == 0 || times[0] == 0 || _jumps[0] ? null : leadIn ?? new LeadIn(prepared, times[0]);
    }

    public long[] Times { get; }

    public int Count => Times.Length;

    /// <summary>About how many solves a run takes, at most.</summary>
    public long Solves { get; }

    /// <summary>Whether some tank's level is at some instant the model's own.</summary>
    public bool HasFreeTank { get; }

    /// <summary>Whether the readings fix all that the network remembers, so that any instant can be solved alone.</summary>
    public bool IsMemoryless => !_jumps.Contains(false);

    /// <summary>For how many instants each one stands in a mean over time; null for one each.</summary>
    public int[]? Multiplicities { get; private init; }

    /// <summary>The run up to the first instant; null where none is needed.</summary>
    public LeadIn? LeadIn { get; }

    /// <summary>By instant and boundary, the standard deviation of a value that fills a gap in the readings; null if none does.</summary>
    public Matrix? GapErrors { get; init; }

    /// <summary>The times at which a tank is known to take and give no water, each with its index among the boundaries.</summary>
    public ImmutableHashSet<(long Time, int Boundary)> IdleTanks { get; private init; } = [];

    /// <summary>What people did along it; null for nothing.</summary>
    public Schedule? Schedule { get; init; }

    /// <summary>Whether leaks and errors act from time zero, as in a simulation, and not only from the first instant.</summary>
    public bool IsSimulation { get; private set; }

    /// <summary>Whether every step of the model is solved, even where nothing would remember it.</summary>
    public bool SolvesEveryStep { get; private set; }

    /// <summary>The report times of a simulation.</summary>
    public static Timeline Simulation(InstrumentedNetwork context, long[] times, bool solvesEveryStep, Schedule? schedule = null)
    {
        var timeline = Free(context, times, schedule);
        (timeline.IsSimulation, timeline.SolvesEveryStep) = (true, solvesEveryStep);
        return timeline;
    }

    /// <summary>Instants on which no reading is imposed.</summary>
    public static Timeline Free(InstrumentedNetwork context, long[] times, Schedule? schedule = null) => new(
        context, times, new Matrix(times.Length, context.Layout.Boundaries.Length).Fill(double.NaN),
        new Override[times.Length * context.Layout.SwitchedLinks.Length])
    { Schedule = schedule };

    /// <summary>What the readings say of each switched link at an instant.</summary>
    public ReadOnlySpan<Override> States(int instant) =>
        _states.AsSpan(instant * _context.Layout.SwitchedLinks.Length, _context.Layout.SwitchedLinks.Length);

    /// <summary>What the readings say of any link at an instant.</summary>
    public Override StateOf(int instant, int link) =>
        Array.IndexOf(_context.Layout.SwitchedLinks, link) is >= 0 and int index ? States(instant)[index] : Override.None;

    /// <inheritdoc cref="Schedule.SiteAt"/>
    public int SiteOf(int instant, int sensor) => Schedule?.SiteAt(Times[instant], sensor) ?? -1;

    /// <inheritdoc cref="Schedule.PhaseAt"/>
    public string PhaseOf(int instant) => Schedule?.PhaseAt(Times[instant]) ?? "";

    /// <summary>Each boundary's value at an instant.</summary>
    public ReadOnlySpan<double> Values(int instant) => _values[instant];

    /// <summary>Whether a tank's or reservoir's head is a measured one at an instant.</summary>
    public bool Imposes(int instant, int node)
    {
        var boundaries = _context.Layout.Boundaries;
        for (int i = 0; i < boundaries.Length; i++)
        {
            if (boundaries[i].Kind == InputKind.Head && boundaries[i].Index == node && !double.IsNaN(_values[instant, i]))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The same in a network that has the same boundaries. It may be folded, and have further sensors that only observe.</summary>
    public Timeline In(InstrumentedNetwork other) => other == _context ? this
        : new(other, Times, _values, _states)
        {
            GapErrors = GapErrors,
            IdleTanks = IdleTanks,
            Schedule = Schedule?.In(other.Prepared.Network),
        };

    /// <summary>The same instants, had people done otherwise.</summary>
    public Timeline With(Schedule schedule) =>
        new(_context, Times, _values, _states, LeadIn) { GapErrors = GapErrors, IdleTanks = IdleTanks, Schedule = schedule };

    /// <summary>The same with other <see cref="IdleTanks"/>.</summary>
    public Timeline With(ImmutableHashSet<(long Time, int Boundary)> idle) =>
        new(_context, Times, _values, _states, LeadIn) { GapErrors = GapErrors, IdleTanks = idle, Schedule = Schedule };

    public Timeline Select(IReadOnlyList<int> instants, int[]? multiplicities = null) =>
        new(_context, [.. instants.Select(i => Times[i])], _values.RowsAt(instants), [.. instants.SelectMany(i => States(i).ToArray())],
            LeadIn)
        {
            GapErrors = GapErrors?.RowsAt(instants),
            IdleTanks = IdleTanks,
            Multiplicities = multiplicities,
            Schedule = Schedule,
        };

    /// <summary>
    /// Takes every lane to an instant. Where the readings fix all that the network remembers, the hours between are skipped.
    /// </summary>
    public void MoveTo(Simulator simulator, int instant)
    {
        if (_jumps[instant] && !SolvesEveryStep)
        {
            simulator.JumpTo(Times[instant]);
        }
        else
        {
            // Readings must be taken at the time that they carry. Otherwise, as in EPANET, a report takes the next solve.
            simulator.MoveTo(Times[instant], exactly: !IsSimulation || _context.Layout.All.Length > 0);
        }
    }

    /// <summary>Gives every lane the readings of an instant.</summary>
    public void Impose(Simulator simulator, int instant)
    {
        Impose(simulator, Values(instant), States(instant));
        foreach (var (i, boundary) in IdleTanks.IsEmpty ? [] : _context.Layout.Boundaries.Index())
        {
            for (int lane = 0; lane < simulator.Width && IdleTanks.Contains((Times[instant], i)); lane++)
            {
                // With such a margin it is both full and empty.
                simulator.ImposeHead(boundary.Index, lane, _values[instant, i], double.PositiveInfinity);
            }
        }
    }

    /// <summary>How near to a limit a tank's level counts as on it, in m.</summary>
    public double MarginOf(Boundary level) => LimitDeviations * _context.Errors.NoiseOf(_context.Layout.All[level.Sensor], 0);

    /// <summary>Gives every lane a value for each boundary and a state for each switched link.</summary>
    public void Impose(Simulator simulator, ReadOnlySpan<double> values, ReadOnlySpan<Override> states)
    {
        var layout = _context.Layout;
        for (int lane = 0; lane < simulator.Width; lane++)
        {
            for (int i = 0; i < layout.SwitchedLinks.Length; i++)
            {
                simulator.ImposeStatus(layout.SwitchedLinks[i], lane, states[i]);
            }

            Schedule?.Impose(simulator, lane, layout.SwitchedLinks);
        }

        // Silent sensors go first, so that none undoes another on the same element.
        foreach (bool silent in (ReadOnlySpan<bool>)[true, false])
        {
            for (int i = 0; i < layout.Boundaries.Length; i++)
            {
                if (double.IsNaN(values[i]) == silent)
                {
                    Impose(simulator, layout.Boundaries[i], values[i]);
                }
            }
        }
    }

    private void Impose(Simulator simulator, Boundary boundary, double value)
    {
        if (boundary.Kind == InputKind.Demand)
        {
            simulator.MeasuredDemand[boundary.Index] = value;
            return;
        }

        double margin = MarginOf(boundary);
        for (int lane = 0; lane < simulator.Width; lane++)
        {
            if (boundary.Kind == InputKind.Head)
            {
                simulator.ImposeHead(boundary.Index, lane, value, margin);
            }
            else
            {
                simulator.ImposeSetting(boundary.Index, lane, value);
            }
        }
    }
}
