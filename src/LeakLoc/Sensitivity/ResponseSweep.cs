using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Model;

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
    private readonly double[] _lossPerRoughness;
    private readonly List<int> _cutOff = [];
    private long _leakStart;
    private bool _started;
    private bool _atInstant;
    private bool _isDelayed;

    private ResponseSweep(SearchContext context, Timeline timeline, Simulator simulator, bool withErrors)
    {
        (_context, _timeline, Simulator) = (context, timeline, simulator);
        _adjoint = new Adjoint(simulator);
        _tanks = timeline.HasFreeTank ? context.Prepared.Tanks : [];
        _storage = new TankResponses(context, _tanks, withErrors);
        (_volume, _inflow) = (_storage.Volume, _storage.Inflow);
        _delay = Responses.For(context, 1, withErrors);
        Lasting = Responses.For(context, context.Layout.Count, withErrors);
        PassingDemand = _tanks.Length > 0 ? new Matrix(context.Layout.Count, Lasting.Demand.Columns) : Lasting.Demand;
        ImposedHead = new Matrix(context.Layout.Count, context.Layout.Imposed.Length);
        (_lastInflow, Predicted) = (new double[_tanks.Length], new double[context.Layout.Count]);
        (_delivered, _lossPerRoughness) = (new double[Lasting.Demand.Columns], new double[Lasting.Roughness.Columns]);
    }

    /// <summary>Solved at the present instant.</summary>
    public Simulator Simulator { get; }

    public int Instant { get; private set; }

    /// <summary>Whether some tank's response to a leak has grown past all meaning, and was capped.</summary>
    public bool HasSaturated => _storage.HasSaturated;

    /// <summary>What each sensor reads. Where that is NaN, its responses are zero.</summary>
    public double[] Predicted { get; }

    /// <summary>Each sensor's response to causes that have acted since the first instant.</summary>
    public Responses Lasting { get; }

    /// <summary>Each sensor's response to the logarithm of each junction's demand at this instant alone.</summary>
    public Matrix PassingDemand { get; }

    /// <summary>Each sensor's response to each imposed head.</summary>
    public Matrix ImposedHead { get; }

    /// <param name="context">The network and sensors.</param>
    /// <param name="timeline">The instants.</param>
    /// <param name="tuning">The demands and roughness at which to linearize.</param>
    /// <param name="leak">A leak that is running there, if any. Responses to leaks build up from its start.</param>
    /// <param name="withErrors">Whether responses to demands, roughness and levels are wanted as well as those to leaks.</param>
    /// <param name="visit">Called at each instant. What it reads is overwritten at the next.</param>
    /// <param name="cancellation">Stops the run.</param>
    public static void Run(
        SearchContext context, Timeline timeline, Tuning tuning, LeakSpec? leak, bool withErrors, Action<ResponseSweep> visit,
        CancellationToken cancellation) =>
        context.WithSimulator(
            1, simulator => new ResponseSweep(context, timeline, simulator, withErrors).Run(tuning, leak, visit), cancellation);

    private ResponseSweep Run(Tuning tuning, LeakSpec? leak, Action<ResponseSweep> visit)
    {
        _timeline.Begin(Simulator, 1);
        var tune = tuning.ApplyTo(Simulator);
        if (leak is { } spec)
        {
            _leakStart = Math.Max(spec.Start, _timeline.Times[0]);
            Simulator.AddLeak(0, spec with { Start = _leakStart });
        }

        Simulator.Solved = _tanks.Length > 0 ? Carry : null;
        for (Instant = 0; Instant < _timeline.Count; Instant++)
        {
            _atInstant = false;
            _timeline.Reach(Simulator, Instant);
            tune(Instant);
            _atInstant = true;
            Simulator.Solve();
            if (_tanks.Length == 0)
            {
                Linearize();
            }

            RespondAtSensors();
            visit(this);
        }

        return this;
    }

    private void RespondAtSensors()
    {
        var layout = _context.Layout;
        layout.ReadCompared(Simulator, 0, Predicted);
        for (int sensor = 0; sensor < layout.Count; sensor++)
        {
            if (double.IsNaN(Predicted[sensor]))
            {
                Lasting.ClearRow(sensor);
                PassingDemand[sensor].Clear();
                ImposedHead[sensor].Clear();
                continue;
            }

            RespondNow(layout.Probes[sensor], Lasting, sensor);
            Lasting.Demand[sensor].CopyTo(PassingDemand[sensor]);
            AddTankMemory(Lasting, sensor);
            for (int i = 0; i < layout.Imposed.Length; i++)
            {
                ImposedHead[sensor, i] = double.IsNaN(_timeline.Heads(Instant)[i])
                    ? 0
                    : _adjoint.PerFixedHead(layout.AllProbes[layout.Imposed[i]].Index);
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Linearize()
    {
        _adjoint.Linearize();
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
            _delivered[junction] = Simulator.Step.Outflows.Delivered(junction, 0);
        }

        for (int link = 0; link < _lossPerRoughness.Length; link++)
        {
            bool carries = _context.Network.Links[link] is Pipe && !Simulator.State.IsClosed(link, 0);
            _lossPerRoughness[link] = carries ? Simulator.Step.Friction.LossPerRoughness(link, 0) : 0;
        }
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
        if (_lossPerRoughness.Length > 0)
        {
            leak[.._delivered.Length].CopyTo(into.Demand[row]);
            Dense.Multiply(into.Demand[row], _delivered);
            _adjoint.PerLoss(into.Roughness[row]);
            Dense.Multiply(into.Roughness[row], _lossPerRoughness);
            into.FirstLevel[row].Clear();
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
        if (!_started && !_atInstant)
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
        if (_isDelayed && (trigger >= 0 || _atInstant || seconds != _context.Network.Times.HydraulicStep))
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
            if ((_atInstant && _timeline.Imposes(Instant, _tanks[tank])) || IsHeldAtLimit(tank))
            {
                _volume.ClearRow(tank);
            }
        }

        Linearize();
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
