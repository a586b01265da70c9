using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>Watches every solve of a simulator's first lane, and gathers what went wrong into one warning of each kind.</summary>
internal sealed class RunMonitor
{
    /// <summary>No real network has a head further than this from the ground, in m.</summary>
    public const double AbsurdPressure = 5000;

    private const double NoticedSuction = -0.01;

    private readonly Simulator _simulator;
    private readonly Network _network;
    private readonly bool _mayContinue;
    private readonly Finding _cutOff = new();
    private readonly Finding _negative = new();
    private readonly Finding _absurd = new();
    private readonly Finding _stalled = new();
    private readonly Finding _leaksInSuction = new();
    private int _unbalancedSteps;
    private string? _barriers;

    /// <param name="simulator">What to watch.</param>
    /// <param name="mayContinue">Whether a step that does not converge is a warning. If not, it throws.</param>
    public RunMonitor(Simulator simulator, bool mayContinue)
    {
        (_simulator, _network, _mayContinue) = (simulator, simulator.Prepared.Network, mayContinue);
        simulator.Solved += Look;
    }

    /// <summary>The skeleton that the simulator runs, so that the user's own junctions are named; null if it runs no skeleton.</summary>
    public Skeleton? Skeleton { get; init; }

    public IEnumerable<Warning> Warnings()
    {
        if (_simulator.FirstUnbalanced(0) is { } step)
        {
            yield return Warn(
                $"{HydraulicException.Describe(_network, step)} In all, {Wording.Count(_unbalancedSteps, "step")} did not converge, "
                + "and the results there cannot be trusted.");
        }

        if (_cutOff.Elements.Count > 0)
        {
            yield return Warn(
                $"No water reaches {Junctions(_cutOff)}, first at {Wording.Time(_cutOff.FirstTime)}: every path to a source is shut. "
                + $"{_barriers}Heads there are left empty and demands are not met.");
        }

        if (_absurd.Elements.Count > 0)
        {
            yield return Warn($"Heads are absurd at {Junctions(_absurd)}, first at {Wording.Time(_absurd.FirstTime)}. "
                + "Look for pipes that are far too small, or a valve that passes less than the demand behind it.");
        }

        if (_negative.Elements.Count > 0)
        {
            yield return Warn($"Pressure is negative at {Junctions(_negative)} with demand, first at {Wording.Time(_negative.FirstTime)}. "
                + "The model delivers water there that the real network could not.");
        }

        if (_leaksInSuction.Elements.Count > 0)
        {
            yield return Warn($"There is no pressure at {Wording.Count(_leaksInSuction.Elements.Count, "leak")} "
                + $"({Wording.List([.. _leaksInSuction.Elements.Order().Select(PlaceOfLeak)])}), "
                + $"first at {Wording.Time(_leaksInSuction.FirstTime)}. A real leak would lose nothing then, but one of fixed flow "
                + "is drawn all the same. Check the elevation there, or make the leak smaller.");
        }

        if (_stalled.Elements.Count > 0)
        {
            yield return Warn($"Too much head is asked of {Wording.Count(_stalled.Elements.Count, "pump")} "
                + $"({Wording.List([.. _stalled.Elements.Order().Select(link => _network.Links[link].Id)])}), "
                + $"first at {Wording.Time(_stalled.FirstTime)}. No water passes there while that lasts.");
        }
    }

    private Warning Warn(string message) => new(message, _network.Source);

    private string Junctions(Finding finding)
    {
        var junctions = Skeleton?.JunctionsAmong(finding.Elements)
            ?? finding.Elements.Order().Select(node => (Junction)_network.Nodes[node]);
        string[] ids =
            [.. junctions.Where(junction => finding != _negative || Skeleton is null || junction.BaseDemand > 0).Select(each => each.Id)];
        return $"{Wording.Count(ids.Length, "junction")} ({Wording.List(ids)})";
    }

    private string PlaceOfLeak(int leak)
    {
        var term = _simulator.Step.Leaks[0][leak];
        return term.OnPipe ? _network.Links[term.Spec.Index].Id : _network.Nodes[term.Spec.Index].Id;
    }

    // The links that part the dry junctions from the others, as sentences. One that passes water only out of the dry part is the suspect.
    private string Barriers()
    {
        bool IsDry(string node) => _cutOff.Elements.Contains(_network.NodeIndex(node));
        static bool IsOneWay(Link link) =>
            link is Pump or Pipe { HasCheckValve: true } or Valve { Kind: ValveKind.PressureReducing or ValveKind.PressureSustaining };

        var border = _network.Links.Where(link => IsDry(link.From) != IsDry(link.To))
            .ToLookup(link => IsDry(link.From) && IsOneWay(link), link => link.Id);
        string[] backwards = [.. border[true]], shut = [.. border[false]];
        return (backwards.Length == 0 ? "" : $"Water could come by {Wording.List(backwards)}, but may pass there only from the start node "
                + "to the end node: swap the two if that is drawn against the flow. ")
            + (shut.Length == 0 ? "" : $"The way is shut at {Wording.List(shut)}. ");
    }

    /// <summary>Whether people have shut some part off at a time, so that dry junctions are no news; null for never.</summary>
    public Func<long, bool>? IsShutOff { get; set; }

    private void Look()
    {
        var state = _simulator.State;
        long time = state.Time[0];
        if (!_simulator.IsBalanced(0) && _simulator.FirstUnbalanced(0) is { } step)
        {
            _unbalancedSteps += _mayContinue ? 1 : throw new HydraulicException(
                _network, step,
                    "Check the valves, pumps and controls near it, or put UNBALANCED CONTINUE under [OPTIONS] to go on past such steps.");
        }

        bool demandDriven = _network.Options.PressureDriven is null, isShutOff = IsShutOff?.Invoke(time) == true;
        for (int junction = 0; junction < _network.JunctionCount; junction++)
        {
            double pressure = _simulator.Head(junction, 0) - state.Prepared.Elevation[junction];
            var finding = double.IsNaN(pressure) ? (isShutOff ? null : _cutOff)
                : Math.Abs(pressure) > AbsurdPressure ? _absurd
                : pressure < NoticedSuction && demandDriven && state.Demand[junction, 0] > 0 ? _negative
                : null;
            finding?.Add(junction, time);
        }

        _barriers ??= _cutOff.Elements.Count > 0 ? Barriers() : null;
        foreach (int pump in state.Prepared.Pumps)
        {
            if (state.Status(pump, 0) == LinkStatus.NoHead)
            {
                _stalled.Add(pump, time);
            }
        }

        var leaks = _simulator.Step.Leaks[0];
        for (int leak = 0; leak < leaks.Length; leak++)
        {
            if (leaks[leak] is { IsOpen: true, IsDry: false, Pressure: < NoticedSuction })
            {
                _leaksInSuction.Add(leak, time);
            }
        }
    }

    private sealed class Finding
    {
        public HashSet<int> Elements { get; } = [];

        public long FirstTime { get; private set; }

        public void Add(int element, long time)
        {
            FirstTime = Elements.Count == 0 ? time : FirstTime;
            Elements.Add(element);
        }
    }
}
