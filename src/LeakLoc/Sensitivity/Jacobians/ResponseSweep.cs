using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>Runs the model along a timeline and gives, at each instant, every sensor's response to every leak and model error.</summary>
/// <remarks>
/// A tank whose level is not measured remembers a cause. Its volume's response is carried from solve to solve, with its inflow as one
/// more adjoint row. When a tank's level triggers a control, the cause also moves that moment, which is carried too.
/// </remarks>
internal sealed class ResponseSweep
{
    private readonly SearchContext _context;
    private readonly Timeline _timeline;
    private readonly Adjoint _adjoint;
    private readonly int[] _tanks;
    private readonly TankResponses _storage;
    private readonly Responses _volume;
    private readonly Responses _inflow;
    private readonly Responses _delay;
    private readonly double[] _lastInflow;
    private readonly double[] _delivered;
    private readonly double[] _factors;
    private readonly Partition _zones;
    private readonly double[] _linkLosses;
    private readonly ScenarioRun _run;
    private readonly List<int> _cutOff = [];
    private double[] _excessPerDemand = [];
    private long _leakStart;
    private bool _started;

    private bool _isDelayed;

    private ResponseSweep(SearchContext context, Timeline timeline, ScenarioRun run, bool withErrors, Scratch scratch)
    {
        (_context, _timeline, _run) = (context, timeline, run);
        _adjoint = new Adjoint(run.Simulator);
        _tanks = timeline.HasFreeTank ? context.Prepared.Tanks : [];
        _storage = new TankResponses(context, _tanks, withErrors, scratch);
        (_volume, _inflow) = (_storage.Volume, _storage.Inflow);
        _delay = Responses.For(context, 1, withErrors, scratch);
        Persistent = Responses.For(context, context.Layout.Count, withErrors, scratch);
        MomentaryDemand = _tanks.Length > 0 ? scratch.Matrix(context.Layout.Count, Persistent.Demand.Columns) : Persistent.Demand;
        _lastInflow = new double[_tanks.Length];
        Predicted = new double[context.Layout.Count];
        _delivered = new double[Persistent.Demand.Columns];
        _factors = new double[Persistent.Demand.Columns];
        _zones = context.Zones.Partition;
        _linkLosses = new double[Persistent.Link.Columns];
    }

    /// <summary>Solved at the present instant.</summary>
    public Simulator Simulator => _run.Simulator;

    /// <inheritdoc cref="ScenarioLane.ZoneFactors"/>
    public double[] ZoneFactors => _run.Lanes[0].ZoneFactors;

    /// <inheritdoc cref="ScenarioLane.ZoneDemands"/>
    public double[] ZoneDemands => _run.Lanes[0].ZoneDemands;

    public int Instant => _run.Instant;

    /// <summary>All that the customers draw before their zones follow any inflow, in m³/s.</summary>
    public double UnscaledDemand => Dense.Sum(_delivered);

    /// <summary>Whether some tank's response to a leak has grown past all meaning, and was capped.</summary>
    public bool HasSaturated => _storage.HasSaturated;

    /// <summary>What each sensor reads. Where that is NaN, its responses are zero.</summary>
    public double[] Predicted { get; }

    /// <summary>Each sensor's response to causes that have acted since the first instant.</summary>
    public Responses Persistent { get; }

    /// <summary>Each sensor's response to the logarithm of each junction's demand at this instant alone.</summary>
    public Matrix MomentaryDemand { get; }

    /// <param name="context">The network and sensors.</param>
    /// <param name="timeline">The instants.</param>
    /// <param name="scenario">Where to linearize. Responses to leaks build up from the start of its last leak.</param>
    /// <param name="withErrors">Whether responses to demands, roughness and levels are wanted as well as those to leaks.</param>
    /// <param name="visit">Called at each wanted instant. What it reads is overwritten at the next.</param>
    /// <param name="cancellation">Stops the run.</param>
    /// <param name="wants">Whether an instant is visited; null for all. The run is the same whichever are.</param>
    /// <returns>What the sensors read on the way.</returns>
    public static ScenarioResult Run(
        SearchContext context, Timeline timeline, Scenario scenario, bool withErrors, Action<ResponseSweep> visit,
        CancellationToken cancellation, Func<int, bool>? wants = null)
    {
        using var run = new ScenarioRun(context, 1, cancellation);
        using var scratch = new Scratch();
        var sweep = new ResponseSweep(context, timeline, run, withErrors, scratch)
        {
            _leakStart = scenario.Leaks is [.., var last] ? last.Start : 0,
        };
        run.Simulator.Solved = sweep._tanks.Length > 0 ? sweep.Carry : null;
        return run.ToEnd(timeline, [scenario], instant =>
        {
            if (sweep._tanks.Length == 0)
            {
                sweep._adjoint.Linearize();
            }

            if (wants?.Invoke(instant) != false)
            {
                sweep.RespondAtSensors();
                visit(sweep);
            }
        })[0];
    }

    /// <summary>Where a compared sensor stands; -1 if it is not portable.</summary>
    public int SiteOf(int sensor) => _run.SiteOf(_context.Layout.Compared[sensor]);

    /// <summary>Whether one of the schedule's draws is running.</summary>
    public bool IsRunning(Withdrawal draw) => draw.During.Holds(_timeline.Times[Instant]);

    private void RespondAtSensors()
    {
        var layout = _context.Layout;
        _run.Read(0, Predicted);
        if (_tanks.Length == 0)
        {
            TakeUpSolution();
        }

        for (int sensor = 0; sensor < layout.Count; sensor++)
        {
            if (double.IsNaN(Predicted[sensor]))
            {
                Persistent.ClearRow(sensor);
                MomentaryDemand[sensor].Clear();

                continue;
            }

            RespondNow(layout.ProbeOf(sensor, SiteOf(sensor)), Persistent, sensor);
            Persistent.Demand[sensor].CopyTo(MomentaryDemand[sensor]);
            AddTankMemory(Persistent, sensor);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void TakeUpSolution()
    {
        _cutOff.Clear();
        for (int junction = 0; junction < _context.Prepared.JunctionCount; junction++)
        {
            if (Simulator.IsCutOff(junction, 0))
            {
                _cutOff.Add(junction);
            }
        }

        for (int junction = 0; junction < _delivered.Length; junction++)
        {
            int zone = _context.Zones.Of[junction];
            double demand = Simulator.Step.Outflows.Delivered(junction, 0) - Simulator.ExtraOutflow[junction, 0];
            _delivered[junction] = double.IsNaN(Simulator.MeasuredDemand[junction]) ? demand / (zone < 0 ? 1 : ZoneFactors[zone]) : 0;
            _factors[junction] = zone < 0 ? 1 : ZoneFactors[zone];
        }

        _excessPerDemand = _delivered.Length == 0 ? []
            : [.. _zones.Sum(_delivered).Select((demand, zone) => demand > 0 ? (ZoneFactors[zone] - 1) / demand : 0)];

        for (int link = 0; link < _linkLosses.Length; link++)
        {
            _linkLosses[link] = LossPerUnit(link);
        }

        foreach (int pump in _linkLosses.Length > 0 ? _context.Prepared.Pumps : [])
        {
            _linkLosses[pump] = Simulator.State.IsClosed(pump, 0) ? _linkLosses[pump] : 0;
        }
    }

    // The head loss that one unit of Responses.Link stands for.
    private double LossPerUnit(int link)
    {
        var state = Simulator.State;
        if (state.IsClosed(link, 0))
        {
            double drop = state.TouchesIsolated(link, 0) || !_context.Prepared.IsAlwaysShut(link) ? 0 : state.Drop(link, 0);
            return -Math.CopySign(Math.Sqrt(Math.Abs(drop)), drop) / state.Conductance[link, 0];
        }

        double share = state.Flow[link, 0] / _context.Prepared.FirstFlow[link];
        return _context.Prepared.IsPipe[link] ? Simulator.Step.Friction.LossPerRoughness(link, 0) : share * Math.Abs(share);
    }

    private void RespondNow(Probe probe, Responses into, int row)
    {
        _adjoint.Solve(probe);
        var leak = into.Leak[row];
        _adjoint.PerOutflow(leak);
        foreach (int junction in _cutOff)
        {
            leak[junction] = 0;
        }

        _context.Columns.Complete(leak, probe, Simulator);
        if (_linkLosses.Length > 0)
        {
            TensorPrimitives.Multiply(leak[.._delivered.Length], _delivered, into.Demand[row]);
            ScaleWithZones(into.Demand[row]);
            _adjoint.PerLoss(into.Link[row]);
            Dense.Multiply(into.Link[row], _linkLosses);
            var inputs = _context.Layout.Inputs;
            for (int i = 0; i < inputs.Length; i++)
            {
                into.Input[row, i] = inputs[i].Kind switch
                {
                    InputKind.Demand => leak[inputs[i].Index],
                    InputKind.Setting => _adjoint.PerSetting(inputs[i].Index),
                    _ => _tanks.Contains(inputs[i].Index) && !_timeline.Imposes(Instant, inputs[i].Index)
                        ? 0
                        : _adjoint.PerFixedHead(inputs[i].Index),
                };
            }

            into.FirstLevel[row].Clear();
        }
    }

    // A zone that follows its inflow by the factor z has z times each error in the spread of its demand, but not in its total. With J the
    // zone's response and d/D a junction's share of its demand, that junction's response j becomes z·j − (z − 1)·J·d/D.
    [MethodImpl(Kernel.Hot)]
    private void ScaleWithZones(Span<double> responses)
    {
        if (_run.Lanes[0].Scenario.Inflows is null)
        {
            return;
        }

        double[] perDemand = _zones.Sum(responses);
        Dense.Multiply(perDemand, _excessPerDemand);
        Dense.Multiply(responses, _factors);
        int[] zoneOf = _context.Zones.Of;
        double[] delivered = _delivered;
        for (int junction = 0; junction < responses.Length; junction++)
        {
            responses[junction] -= zoneOf[junction] < 0 ? 0 : perDemand[zoneOf[junction]] * delivered[junction];
        }
    }

    private void AddTankMemory(Responses into, int row)
    {
        for (int tank = 0; tank < _tanks.Length; tank++)
        {
            into.AddRow(row, _adjoint.PerFixedHead(_tanks[tank]) / Area(tank), _volume, tank);
        }
    }

    private void Carry()
    {
        if (!_started && !_run.IsAtInstant)
        {
            return;
        }

        var (seconds, trigger) = Simulator.LastStep[0];
        _storage.Advance(_started ? seconds : 0);
        for (int tank = 0; !_started && tank < _volume.FirstLevel.Columns; tank++)
        {
            _volume.FirstLevel[tank, tank] = Area(tank);
        }

        // A whole step from a moved event ends as much later. Every other step ends at a time of its own.
        if (_isDelayed && (trigger >= 0 || _run.IsAtInstant || seconds != _context.Network.Times.HydraulicStep))
        {
            RunLonger(-1);
            _delay.ClearRow(0);
            _isDelayed = false;
        }

        if (_started && trigger >= 0)
        {
            ShiftEvent(Array.IndexOf(_tanks, trigger));
        }

        if (Simulator.State.Time[0] <= _leakStart)
        {
            _volume.Leak.Clear();
        }

        _started = true;
        _storage.Saturate();
        for (int tank = 0; tank < _tanks.Length; tank++)
        {
            _lastInflow[tank] = StoredInflow(tank);
            if ((_run.IsAtInstant && _timeline.Imposes(Instant, _tanks[tank])) || IsHeldAtLimit(tank))
            {
                _volume.ClearRow(tank);
            }
        }

        _adjoint.Linearize();
        TakeUpSolution();
        for (int tank = 0; tank < _tanks.Length; tank++)
        {
            bool responds = !IsHeldAtLimit(tank) && Simulator.IsBalanced(0);
            _inflow.ClearRow(tank);
            if (responds)
            {
                RespondNow(new Probe(ProbeKind.Inflow, _tanks[tank]), _inflow, tank);
                AddTankMemory(_inflow, tank);
            }

            for (int other = 0; other < _tanks.Length; other++)
            {
                _storage.Coupling[tank, other] = responds ? _adjoint.PerFixedHead(_tanks[other]) / Area(other) : 0;
            }
        }
    }

    // The event comes later by the trigger's missing volume over its inflow. Until then every tank keeps its old inflow, and the
    // step after it is that much shorter.
    private void ShiftEvent(int trigger)
    {
        if (Math.Abs(_lastInflow[trigger]) > TankStorage.StillFlow)
        {
            _delay.AddRow(0, -1 / (_lastInflow[trigger] * TankStorage.VolumePerFlow), _volume, trigger);
            RunLonger(1);
            _isDelayed = true;
        }
    }

    private void RunLonger(int sign)
    {
        for (int tank = 0; tank < _tanks.Length; tank++)
        {
            _volume.AddRow(tank, sign * _lastInflow[tank] * TankStorage.VolumePerFlow, _delay, 0);
        }
    }

    private double StoredInflow(int tank) =>
        IsHeldAtLimit(tank) ? 0 : Simulator.State.Inflow[_tanks[tank] - _context.Prepared.JunctionCount, 0];

    private bool IsHeldAtLimit(int tank)
    {
        var element = (Tank)_context.Network.Nodes[_tanks[tank]];
        double head = Simulator.State.Head[_tanks[tank], 0],
            inflow = Simulator.State.Inflow[_tanks[tank] - _context.Prepared.JunctionCount, 0];
        return (head >= element.Elevation + element.MaxLevel && inflow >= 0)
            || (head <= element.Elevation + element.MinLevel && inflow <= 0);
    }

    private double Area(int tank)
    {
        var element = (Tank)_context.Network.Nodes[_tanks[tank]];
        return Math.Max(element.AreaAt(Simulator.State.Head[_tanks[tank], 0] - element.Elevation), 1e-3);
    }
}
