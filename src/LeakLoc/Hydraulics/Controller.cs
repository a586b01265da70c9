using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>Carries out pump patterns, simple controls and overrides. A link that a meter has shut takes no orders.</summary>
internal sealed class Controller(LaneState state)
{
    private readonly PreparedNetwork _prepared = state.Prepared;
    private readonly Network _network = state.Prepared.Network;

    /// <summary>Acts on all that is due at a lane's present time.</summary>
    public void BeginInstant(int lane)
    {
        long time = state.Time[lane];
        foreach (int link in _prepared.Pumps)
        {
            if (((Pump)_network.Links[link]).SpeedPattern is { } pattern)
            {
                double speed = pattern.At(_network.Times.PatternPeriod(time));
                Apply(new Order(link, ActionKind.Set, speed > 0 ? LinkStatus.Open : LinkStatus.Closed, speed), lane);
            }
        }

        foreach (ref readonly var control in _prepared.Controls.Scheduled.AsSpan())
        {
            var order = control.Order;
            if (IsDue(control, lane, time) && (!order.Setting.Equals(state.Setting[order.Link, lane])
                || order.Status != (state.IsClosed(order.Link, lane) ? LinkStatus.Closed : LinkStatus.Open)))
            {
                Apply(order, lane);
            }
        }
    }

    /// <summary>Acts on the timed controls from one time up to, but not at, another, as if the clock had passed them.</summary>
    public void PassOver(int lane, long from, long to)
    {
        if (_prepared.Controls.Scheduled.Length == 0)
        {
            return;
        }

        var passed = new List<(long Time, Order Order)>();
        foreach (var control in _prepared.Controls.Scheduled)
        {
            long last = control.Trigger == ControlTrigger.Time ? (long)control.Value : to - TimeOptions.Day + UntilClock(control, to);
            if (control.Node < 0 && last >= from && last < to)
            {
                passed.Add((last, control.Order));
            }
        }

        foreach (var (_, order) in passed.OrderBy(item => item.Time))
        {
            Apply(order, lane);
        }
    }

    /// <summary>Acts on junction pressures once the heads have settled, and says whether anything changed.</summary>
    public bool CheckPressures(int lane)
    {
        bool changed = false;
        foreach (var (order, trigger, value, node) in _prepared.Controls.OnPressure)
        {
            double excess = state.Head[node, lane] - _prepared.Elevation[node] - value, margin = _network.Options.HeadTolerance;

            // Reopening a link that a tank has shut would only have the tank shut it again, without end.
            bool heldByTank = order.Kind == ActionKind.Open && state.Status(order.Link, lane) == LinkStatus.Blocked
                && double.IsNaN(order.Setting);
            if (!heldByTank && (trigger == ControlTrigger.Below ? excess <= margin : excess >= -margin)
                && (double.IsNaN(order.Setting) ? Differs(order, lane) : !order.Setting.Equals(state.Setting[order.Link, lane])))
            {
                changed |= Apply(order, lane);
            }
        }

        return changed;
    }

    /// <summary>The seconds until the next control would change its link, and the tank that it watches or -1.</summary>
    public (long Seconds, int Tank) NextEvent(int lane, long within)
    {
        int tankNode = -1;
        long time = state.Time[lane];
        foreach (ref readonly var control in _prepared.Controls.Scheduled.AsSpan())
        {
            long seconds = control.Trigger switch
            {
                ControlTrigger.Time => (long)control.Value - time,
                ControlTrigger.ClockTime => UntilClock(control, time),
                _ when _network.Nodes[control.Node] is Tank =>
                    TankStorage.SecondsTo(state, control.Node, lane, control.Value, rising: control.Trigger == ControlTrigger.Above),
                _ => 0,
            };
            if (seconds > 0 && seconds < within && Differs(control.Order, lane) && !IsOverruled(control.Order, lane))
            {
                (within, tankNode) = (seconds, control.Node);
            }
        }

        return (within, tankNode);
    }

    /// <summary>Makes a link do what its meter says until further notice, or hands it back to the controls.</summary>
    public void Overrule(int link, int lane, Override measured)
    {
        state.Overridden(link, lane) = measured;
        if (measured == Override.Closed)
        {
            state.Status(link, lane) = LinkStatus.Closed;
        }
        else if (measured == Override.Open && state.IsClosed(link, lane))
        {
            double setting = state.Setting[link, lane];
            var element = _network.Links[link];
            setting = element is Pump pump ? (setting > 0 ? setting : pump.Speed > 0 ? pump.Speed : 1)
                : double.IsNaN(setting) ? (element as Valve)?.Setting ?? setting : setting;
            Apply(new Order(
                link, ActionKind.Open, element is Valve && !double.IsNaN(setting) ? LinkStatus.Active : LinkStatus.Open, setting), lane);
        }
    }

    /// <summary>Gives a link an order's status and setting, unless its meter says otherwise; says whether it did.</summary>
    public bool Apply(Order order, int lane)
    {
        int link = order.Link;
        if (IsOverruled(order, lane))
        {
            return false;
        }

        state.Setting[link, lane] = order.Setting;
        if (order.Status == LinkStatus.Open && state.IsClosed(link, lane) && _network.Links[link] is Pump)
        {
            state.Flow[link, lane] = state.StartingFlow(link, lane);
        }

        state.Status(link, lane) = order.Status;
        return true;
    }

    private bool IsOverruled(Order order, int lane) =>
        state.Overridden(order.Link, lane) == (order.Status == LinkStatus.Closed ? Override.Open : Override.Closed);

    private bool Differs(Order order, int lane) =>
        order.Status != state.Status(order.Link, lane) || !order.Setting.Equals(state.Setting[order.Link, lane]);

    private long UntilClock(in PlannedControl control, long time) =>
        ((((long)control.Value - time - _network.Times.StartClock) % TimeOptions.Day) + TimeOptions.Day) % TimeOptions.Day;

    private bool IsDue(in PlannedControl control, int lane, long time)
    {
        if (control.Node < 0)
        {
            return control.Trigger == ControlTrigger.Time ? time == (long)control.Value : UntilClock(control, time) == 0;
        }

        // A reservoir has no volume to compare, and EPANET then fires the control whatever its level.
        if (_network.Nodes[control.Node] is not Tank tank)
        {
            return true;
        }

        // Steps are whole seconds, so a level counts as reached within a second's flow.
        int index = control.Node - _prepared.JunctionCount;
        double excess = state.Volume[index, lane] - tank.VolumeAt(control.Value), margin = Math.Abs(state.Inflow[index, lane]);
        return control.Trigger == ControlTrigger.Below ? excess <= margin : excess >= -margin;
    }
}
