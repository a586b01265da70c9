using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>
/// Sets the statuses that follow from heads and flows. The margins and their order are EPANET's, since they pick among valid
/// states.
/// </summary>
internal sealed class StatusChecks(LaneState state, LeakTerms leaks, Supply supply)
{
    // A metered link may seem to gain this much head, in m, by the model's errors. Beyond it, the flow cannot be delivered.
    private const double MostHeadGained = 15;

    // Nor does any valve lose this much. The water that it holds back has no other way.
    private const double MostHeadLost = 500;

    private readonly PreparedNetwork _prepared = state.Prepared;
    private readonly double _headMargin = state.Prepared.Network.Options.HeadTolerance;
    private readonly double _flowMargin = state.Prepared.Network.Options.FlowTolerance;

    /// <summary>The link whose status changed last, for a message when the changes never end.</summary>
    public int[] LastChanged { get; } = new int[state.Width];

    /// <summary>Checks the PRVs and PSVs, and says whether any changed.</summary>
    public bool CheckPressureValves(int lane)
    {
        bool changed = false;
        foreach (int link in _prepared.PressureValves)
        {
            if (!double.IsNaN(state.Setting[link, lane]) && IsFree(link, lane))
            {
                var status = state.Status(link, lane);
                changed |= Change(link, lane, status >= LinkStatus.Open && state.Flow[link, lane] < -_flowMargin ? LinkStatus.Closed
                    : ((Valve)_prepared.Network.Links[link]).Kind == ValveKind.PressureReducing ? Reducing(link, lane, status)
                    : Sustaining(link, lane, status));
            }
        }

        return changed;
    }

    /// <summary>Opens each PSV that cannot throttle, whose equations have no solution to near, and says whether there was one.</summary>
    public bool OpenSoleFeeds(int lane)
    {
        bool changed = false;
        foreach (int link in _prepared.PressureValves)
        {
            changed |= state.Status(link, lane) == LinkStatus.Active
                && _prepared.Network.Links[link] is Valve { Kind: ValveKind.PressureSustaining }
                && IsFree(link, lane) && !supply.CanThrottle(link, lane) && Change(link, lane, LinkStatus.Open);
        }

        return changed;
    }

    /// <summary>Checks the check valves, pumps, FCVs and links at tanks, and says whether any changed.</summary>
    public bool CheckLinks(int lane)
    {
        bool changed = false;
        foreach (int link in _prepared.Switchable)
        {
            if (!IsFree(link, lane))
            {
                continue;
            }

            var status = state.Status(link, lane) < LinkStatus.Closed ? LinkStatus.Open : state.Status(link, lane);
            double drop = state.Drop(link, lane), flow = state.Flow[link, lane], setting = state.SettingInForce(link, lane);
            status = _prepared.Network.Links[link] switch
            {
                Pipe { HasCheckValve: true } => CheckValve(link, lane, status),
                Pump pump when status == LinkStatus.Open && setting > 0 =>
                    pump.Curve is PumpCurve.ConstantPower ? (flow < DeviceLaws.LeastFlow ? LinkStatus.Blocked : status)
                    : -drop > (setting * setting * pump.Curve.MaxHead) + _headMargin ? LinkStatus.NoHead : status,
                Valve { Kind: ValveKind.FlowControl, IsMetered: false } when !double.IsNaN(setting) =>
                    drop < -_headMargin || flow < -_flowMargin ? LinkStatus.Starved
                    : status == LinkStatus.Starved ? (flow >= setting ? LinkStatus.Active : status)
                    : status == LinkStatus.Active && drop / (flow * flow) < _prepared.MinorLoss[link] ? LinkStatus.Starved : status,
                _ => status,
            };
            var place = _prepared.Places[link];
            if (status >= LinkStatus.Open && state.Overridden(link, lane) != Override.Open
                && (TankRefuses(place.From, lane, -flow) || TankRefuses(place.To, lane, leaks.FlowAt(link, place.To, lane))))
            {
                status = LinkStatus.Blocked;
            }

            changed |= Change(link, lane, status);
        }

        return changed;
    }

    /// <summary>Opens each metered link whose flow is impossible, until its next reading, and says whether there was one.</summary>
    public bool ReleaseMeteredValves(int lane)
    {
        bool changed = false;
        foreach (int link in _prepared.MeteredValves)
        {
            double drop = state.Drop(link, lane);
            double flow = state.SettingInForce(link, lane);

            // A shut valve's meter reads a trickle of either sign, whatever the heads.
            bool runsUphill = drop * flow < 0 && Math.Abs(drop) > MostHeadGained && Math.Abs(flow) > _prepared.FirstFlow[link] / 10;
            bool isImpossible = (runsUphill && _prepared.Network.Links[link] is Valve { CanLift: false }) || Math.Abs(drop) > MostHeadLost;
            changed |= isImpossible && state.Status(link, lane) == LinkStatus.Active && Change(link, lane, LinkStatus.Starved);
        }

        return changed;
    }

    private bool IsFree(int link, int lane) => state.Overridden(link, lane) != Override.Closed && !state.TouchesIsolated(link, lane);

    private bool Change(int link, int lane, LinkStatus status)
    {
        if (status == state.Status(link, lane))
        {
            return false;
        }

        // A constant-power pump reopens only because it has a flow, which it keeps.
        if (status == LinkStatus.Open && _prepared.Network.Links[link] is Pump { Curve: not PumpCurve.ConstantPower })
        {
            state.Flow[link, lane] = state.StartingFlow(link, lane);
        }

        state.Status(link, lane) = status;
        LastChanged[lane] = link;
        return true;
    }

    private bool TankRefuses(int node, int lane, double inflow) =>
        inflow > 0 ? state.IsFull(node, lane) : inflow < 0 && state.IsEmpty(node, lane);

    // The valve stands at the pipe's start, so it answers to the head at a leak and not to that at the end node.
    private LinkStatus CheckValve(int link, int lane, LinkStatus status)
    {
        var (place, leak) = (_prepared.Places[link], leaks.On(link, lane));
        double drop = state.Head[place.From, lane] - (leak?.Head ?? state.Head[place.To, lane]);
        status = drop < -_headMargin || state.Flow[link, lane] < -_flowMargin ? LinkStatus.Closed : drop > _headMargin
            ? LinkStatus.Open
            : status;

        // An empty tank cannot hold the valve shut against a leak.
        return status == LinkStatus.Closed && leak is not null && state.IsEmpty(place.To, lane) && state.Flow[link, lane] < 0
            ? LinkStatus.Blocked
            : status;
    }

    private LinkStatus Reducing(int link, int lane, LinkStatus status)
    {
        var (upstream, downstream, loss) = Across(link, lane);
        upstream = _prepared.Network.Links[link] is Valve { CanLift: true } ? double.PositiveInfinity : upstream;
        double target = _prepared.Elevation[_prepared.Places[link].To] + state.SettingInForce(link, lane);
        return status switch
        {
            // Only a second valve on the same node can move a held head. The one with the higher setting then has the last word.
            LinkStatus.Active when downstream > target + _headMargin => LinkStatus.Closed,
            LinkStatus.Active => upstream - loss < target - _headMargin ? LinkStatus.Open : status,
            LinkStatus.Open => downstream >= target + _headMargin ? LinkStatus.Active : status,
            _ when upstream >= target + _headMargin && downstream < target - _headMargin => LinkStatus.Active,
            _ => upstream < target - _headMargin && upstream > downstream + _headMargin ? LinkStatus.Open : status,
        };
    }

    private LinkStatus Sustaining(int link, int lane, LinkStatus status)
    {
        var (upstream, downstream, loss) = Across(link, lane);
        double target = _prepared.Elevation[_prepared.Places[link].From] + state.SettingInForce(link, lane);
        var next = status switch
        {
            LinkStatus.Active when upstream < target - _headMargin => LinkStatus.Closed,
            LinkStatus.Active => Math.Max(downstream + loss, upstream) > target + _headMargin ? LinkStatus.Open : status,
            LinkStatus.Open => upstream < target - _headMargin ? LinkStatus.Active : status,
            _ when upstream <= downstream + _headMargin => status,
            _ when downstream > target + _headMargin => LinkStatus.Open,
            _ => upstream >= target + _headMargin || !supply.CanThrottle(link, lane) ? LinkStatus.Active : status,
        };

        // A valve that is the only feed of a fixed demand has to pass that demand, whatever its setting.
        return next == LinkStatus.Active && !supply.CanThrottle(link, lane) ? LinkStatus.Open : next;
    }

    private (double Upstream, double Downstream, double OpenLoss) Across(int link, int lane)
    {
        double flow = state.Flow[link, lane];
        return (state.Head[_prepared.Places[link].From, lane], state.Head[_prepared.Places[link].To, lane],
            _prepared.MinorLoss[link] * flow * flow);
    }
}
