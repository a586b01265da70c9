using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>Finds the junctions that no tank or reservoir reaches, and takes them out of the equations.</summary>
/// <remarks>
/// A zone behind a check valve, pump or pressure valve stays in until the iteration settles, because its falling heads are what
/// opens such a link. If it is still cut off then, it gets no water and the rest is solved again without it.
/// </remarks>
internal sealed class Supply(LaneState state, NewtonStep step)
{
    private readonly PreparedNetwork _prepared = state.Prepared;
    private readonly Zones _zones = state.Prepared.Zones;
    private readonly int[] _parent = new int[state.Prepared.Zones.Members.Length];
    private readonly bool[] _cutOff = new bool[state.Prepared.Zones.Members.Length * state.Width];

    private enum Reach
    {
        /// <summary>The link would open if the heads beyond it fell.</summary>
        Water,

        /// <summary>The link is shut only because nothing beyond it draws, and the head is the same on both sides.</summary>
        Pressure,
    }

    /// <summary>Whether a node had no path to a source at the last solve.</summary>
    public bool IsCutOff(int node, int lane) => _cutOff[(_zones.Of[node] * state.Width) + lane] || state.Isolated(node, lane);

    /// <summary>Isolates just the zones that no change of status within this instant could feed.</summary>
    public void Begin(int lane)
    {
        var isolated = state.IsolatedNodes[lane];
        foreach (int node in isolated)
        {
            state.Isolated(node, lane) = false;
        }

        isolated.Clear();
        Join(lane, orMayOpen: true);
        for (int zone = 1; zone < _parent.Length; zone++)
        {
            if (Root(zone) != 0)
            {
                Isolate(zone, lane);
            }
        }

        if (step.Friction.Blocked.Count > 0 && IsWorked(lane))
        {
            IsolateBehindBlocks(lane);
        }

        step.Outflows.Refresh(lane);
    }

    /// <summary>Whether a pipe or valve is being held shut.</summary>
    public bool IsWorked(int lane) => Array.Exists(
        _prepared.Switched, link => state.Overridden(link, lane) == Override.Closed && _prepared.Network.Links[link] is not Pump);

    /// <summary>Notes what is cut off under the settled statuses, and says whether that changed the equations.</summary>
    public bool Settle(int lane)
    {
        Join(lane, orMayOpen: false);
        Spread(lane, Reach.Pressure);
        bool changed = false;
        for (int zone = 1; zone < _parent.Length; zone++)
        {
            bool cutOff = _cutOff[(zone * state.Width) + lane] = Root(zone) != 0;
            changed |= cutOff && !state.Isolated(_zones.Members[zone][0], lane) && Draws(zone, lane);
        }

        for (int zone = 1; changed && zone < _parent.Length; zone++)
        {
            if (Root(zone) != 0 && !state.Isolated(_zones.Members[zone][0], lane))
            {
                Isolate(zone, lane);
            }
        }

        if (changed)
        {
            step.Outflows.Refresh(lane);
        }

        return changed;
    }

    /// <summary>Whether anything but the valve itself decides the heads beyond it. If not, it cannot throttle.</summary>
    public bool CanThrottle(int valve, int lane)
    {
        for (int zone = 0; zone < _parent.Length; zone++)
        {
            _parent[zone] = _zones.Yields[zone] ? 0 : zone;
        }

        foreach (int link in _prepared.Switchable)
        {
            if (link == valve || state.IsClosed(link, lane))
            {
                continue;
            }

            if (step.Devices.HeldNode(link, lane) is >= 0 and int held)
            {
                Union(0, _zones.Of[held]);
            }
            else if (!(state.Status(link, lane) == LinkStatus.Active
                && _prepared.Network.Links[link] is Valve { Kind: ValveKind.FlowControl }))
            {
                Union(_zones.Of[_prepared.Places[link].From], _zones.Of[_prepared.Places[link].To]);
            }
        }

        Spread(lane, Reach.Water);
        return Root(_zones.Of[_prepared.Places[valve].To]) == 0;
    }

    // Joins to the sources whatever lies beyond shut one-way links that start in a fed zone.
    private void Spread(int lane, Reach reach)
    {
        for (bool grew = _parent.Length > 1; grew;)
        {
            grew = false;
            foreach (int link in _prepared.Switchable)
            {
                if (state.IsClosed(link, lane) && Root(_zones.Of[_prepared.Places[link].To]) != 0
                    && Root(_zones.Of[_prepared.Places[link].From]) == 0 && Passes(link, lane, reach))
                {
                    Union(0, _zones.Of[_prepared.Places[link].To]);
                    grew = true;
                }
            }
        }
    }

    private bool Passes(int link, int lane, Reach reach)
    {
        var place = _prepared.Places[link];
        if (state.Overridden(link, lane) != Override.None || state.TouchesIsolated(link, lane) || state.IsEmpty(place.From, lane)
            || (reach == Reach.Pressure && Math.Abs(state.Drop(link, lane)) > _prepared.Network.Options.HeadTolerance))
        {
            return false;
        }

        double setting = state.SettingInForce(link, lane), pressure = state.Head[place.From, lane] - _prepared.Elevation[place.From];
        return _prepared.Network.Links[link] switch
        {
            Pipe pipe => pipe.HasCheckValve,
            Pump => reach == Reach.Water && state.Status(link, lane) == LinkStatus.NoHead,
            Valve { Kind: ValveKind.PressureReducing } =>
                reach == Reach.Water ? !double.IsNaN(setting) : state.Head[place.To, lane] - _prepared.Elevation[place.To] <= setting,
            Valve { Kind: ValveKind.PressureSustaining } => reach == Reach.Pressure && pressure >= setting,
            _ => false,
        };
    }

    private bool Draws(int zone, int lane)
    {
        foreach (int node in _zones.Members[zone])
        {
            if (step.Outflows.Draws(node, lane))
            {
                return true;
            }
        }

        foreach (var leak in step.Leaks[lane])
        {
            int index = leak.Spec.Index;
            if (leak.IsOpen && (leak.OnPipe
                ? _zones.Of[_prepared.Places[index].From] == zone || _zones.Of[_prepared.Places[index].To] == zone
                : _zones.Of[index] == zone))
            {
                return true;
            }
        }

        return false;
    }

    private void Isolate(int zone, int lane) => Isolate(_zones.Members[zone], lane);

    private void Isolate(IEnumerable<int> nodes, int lane)
    {
        foreach (int node in nodes.Where(node => !state.Isolated(node, lane)))
        {
            state.Isolated(node, lane) = true;
            state.IsolatedNodes[lane].Add(node);
            state.Head[node, lane] = _prepared.Elevation[node];
        }
    }

    // No blocked link is the only way to anywhere, until people shut the others.
    private void IsolateBehindBlocks(int lane)
    {
        int[] parts = _prepared.Network.Components(link => MayCarry(link, lane) && !step.Friction.IsShut(link, lane));
        bool[] isFed = new bool[parts.Length];
        Array.ForEach(parts[_prepared.JunctionCount..], part => isFed[part] = true);
        Isolate(Enumerable.Range(0, _prepared.JunctionCount).Where(node => !isFed[parts[node]]), lane);
    }

    private void Join(int lane, bool orMayOpen)
    {
        for (int zone = 0; zone < _parent.Length; zone++)
        {
            _parent[zone] = zone;
        }

        foreach (int link in _prepared.Switchable)
        {
            if (orMayOpen ? MayCarry(link, lane) : !state.IsClosed(link, lane))
            {
                Union(_zones.Of[_prepared.Places[link].From], _zones.Of[_prepared.Places[link].To]);
            }
        }
    }

    private bool MayCarry(int link, int lane) =>
        state.Status(link, lane) != LinkStatus.Closed
        || (state.Overridden(link, lane) == Override.None && _prepared.Network.Links[link] switch
        {
            Pipe { HasCheckValve: true } => true,
            Valve when !double.IsNaN(state.Setting[link, lane]) => true,
            _ => _prepared.Controls.ActsOnPressure(link),
        });

    // The lower zone becomes the root, so all that is fed ends under zone 0.
    private void Union(int a, int b)
    {
        (a, b) = (Root(a), Root(b));
        _parent[Math.Max(a, b)] = Math.Min(a, b);
    }

    private int Root(int zone)
    {
        while (_parent[zone] != zone)
        {
            zone = _parent[zone] = _parent[_parent[zone]];
        }

        return zone;
    }
}
