using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Model;

namespace LeakLoc.Sensitivity;

/// <summary>The instants at which the model is solved, with what the measurements impose on it at each. Immutable.</summary>
internal sealed class Timeline
{
    private const double LimitDeviations = 3.5;

    private readonly PreparedNetwork _prepared;
    private readonly SensorLayout _layout;
    private readonly Matrix _heads;
    private readonly Override[] _states;
    private readonly bool[] _jumps;
    private readonly Lazy<Checkpoint>? _leadIn;

    /// <param name="prepared">The network.</param>
    /// <param name="layout">The sensors.</param>
    /// <param name="times">Rising, in seconds.</param>
    /// <param name="heads">For each instant, a head for each imposed sensor; NaN where it has none.</param>
    /// <param name="states">For each instant in turn, what each meter says.</param>
    /// <param name="leadIn">The model's state at or before the first instant, if another timeline has it.</param>
    public Timeline(
        PreparedNetwork prepared, SensorLayout layout, long[] times, Matrix heads, Override[] states, Lazy<Checkpoint>? leadIn = null)
    {
        (_prepared, _layout, Times, _heads, _states) = (prepared, layout, times, heads, states);
        _jumps = new bool[times.Length];
        int[] reactive =
        [
            .. prepared.Controls.Scheduled.Concat(prepared.Controls.OnPressure).Where(control => control.Node >= 0)
                .Select(control => control.Order.Link),
            .. prepared.Controls.Rules.SelectMany(rule => rule.Then.Concat(rule.Else)).Select(order => order.Link),
        ];
        bool setsByRule = prepared.Controls.Rules.Any(rule => rule.Then.Concat(rule.Else).Any(order => order.Kind == ActionKind.Set));
        long walked = 0;
        for (int instant = 0; instant < times.Length; instant++)
        {
            _jumps[instant] = !setsByRule && Array.TrueForAll(prepared.Tanks, tank => Imposes(instant, tank))
                && Array.TrueForAll(reactive, link => StateOf(instant, link) != Override.None);
            walked += _jumps[instant] ? 0 : times[instant] - (instant > 0 ? times[instant - 1] : 0);
            HasFreeTank |= !Array.TrueForAll(prepared.Tanks, tank => Imposes(instant, tank));
        }

        HydraulicSolver.CheckLength(prepared.Network, walked);
        Solves = times.Length + (times.Length > 0 ? (walked - (_jumps[0] ? 0 : times[0])) / prepared.Network.Times.HydraulicStep : 0);
        _leadIn = times.Length == 0 || times[0] == 0 || _jumps[0] ? null : leadIn ?? new Lazy<Checkpoint>(RunToFirstInstant);
    }

    public long[] Times { get; }

    public int Count => Times.Length;

    /// <summary>About how many solves a run takes, at most.</summary>
    public long Solves { get; }

    /// <summary>Whether some tank's level is at some instant the model's own.</summary>
    public bool HasFreeTank { get; }

    /// <summary>Instants on which nothing is imposed.</summary>
    public static Timeline Free(PreparedNetwork prepared, SensorLayout layout, long[] times)
    {
        var heads = new Matrix(times.Length, layout.Imposed.Length);
        for (int instant = 0; instant < times.Length; instant++)
        {
            heads[instant].Fill(double.NaN);
        }

        return new Timeline(prepared, layout, times, heads, new Override[times.Length * layout.Meters.Length]);
    }

    /// <summary>What each meter says at an instant.</summary>
    public ReadOnlySpan<Override> States(int instant) => _states.AsSpan(instant * _layout.Meters.Length, _layout.Meters.Length);

    /// <summary>The head from each imposed sensor at an instant.</summary>
    public ReadOnlySpan<double> Heads(int instant) => _heads[instant];

    public bool Imposes(int instant, int node)
    {
        for (int i = 0; i < _layout.Imposed.Length; i++)
        {
            if (_layout.AllProbes[_layout.Imposed[i]].Index == node && !double.IsNaN(_heads[instant, i]))
            {
                return true;
            }
        }

        return false;
    }

    public Timeline Select(IReadOnlyList<int> instants)
    {
        var heads = new Matrix(instants.Count, _heads.Columns);
        for (int i = 0; i < instants.Count; i++)
        {
            _heads[instants[i]].CopyTo(heads[i]);
        }

        return new Timeline(
            _prepared, _layout, [.. instants.Select(i => Times[i])], heads, [.. instants.SelectMany(i => States(i).ToArray())], _leadIn);
    }

    /// <summary>Resets a simulator for a run along this timeline with some of its lanes.</summary>
    public void Begin(Simulator simulator, int lanes)
    {
        simulator.Reset(lanes);
        if (_leadIn is not null)
        {
            simulator.Resume(_leadIn.Value);
        }
    }

    /// <summary>Takes every lane to an instant and imposes the measurements, ready to be solved.</summary>
    /// <remarks>Where the measurements fix all that the network remembers, the hours between are skipped.</remarks>
    public void Reach(Simulator simulator, int instant)
    {
        if (_jumps[instant])
        {
            simulator.JumpTo(Times[instant]);
        }
        else
        {
            simulator.MoveTo(Times[instant]);
        }

        for (int lane = 0; lane < simulator.Width; lane++)
        {
            for (int i = 0; i < _layout.Imposed.Length; i++)
            {
                // A silent logger must not undo another on the same node.
                int node = _layout.AllProbes[_layout.Imposed[i]].Index;
                if (!double.IsNaN(_heads[instant, i]) || !Imposes(instant, node))
                {
                    // A full tank reads a little under its top half the time, and must not be filled any further.
                    simulator.ImposeHead(
                        node, lane, _heads[instant, i], LimitDeviations * ErrorModel.Default.NoiseOf(_layout.All[_layout.Imposed[i]], 0));
                }
            }

            for (int i = 0; i < _layout.Meters.Length; i++)
            {
                simulator.ImposeStatus(_layout.AllProbes[_layout.Meters[i]].Index, lane, States(instant)[i]);
            }
        }
    }

    private Override StateOf(int instant, int link)
    {
        for (int i = 0; i < _layout.Meters.Length; i++)
        {
            if (_layout.AllProbes[_layout.Meters[i]].Index == link)
            {
                return States(instant)[i];
            }
        }

        return Override.None;
    }

    // Every candidate's run shares the weeks before the first reading, so they are simulated once.
    private Checkpoint RunToFirstInstant()
    {
        var simulator = new Simulator(_prepared);
        simulator.MoveTo(Times[0]);
        return simulator.Save();
    }
}
