using System.Runtime.InteropServices;

namespace LeakLoc.Hydraulics;

/// <summary>The leaks of every lane. Terms are reused from one scenario to the next.</summary>
internal sealed class LeakTerms(LaneState state, PipeFriction friction)
{
    private readonly List<LeakTerm>[] _terms = [.. Enumerable.Range(0, state.Width).Select(_ => new List<LeakTerm>())];
    private readonly int[] _count = new int[state.Width];

    /// <summary>A lane's leaks, open or not, in the order in which they were added.</summary>
    public ReadOnlySpan<LeakTerm> this[int lane] => CollectionsMarshal.AsSpan(_terms[lane])[.._count[lane]];

    public void Clear() => Array.Clear(_count);

    public void Add(int lane, LeakSpec spec)
    {
        if (_count[lane] == _terms[lane].Count)
        {
            _terms[lane].Add(new LeakTerm(state, friction, lane));
        }

        _terms[lane][_count[lane]++].Reset(spec);
    }

    /// <summary>The flow that leaks take from a junction itself.</summary>
    public double At(int junction, int lane)
    {
        double flow = 0;
        foreach (var leak in this[lane])
        {
            flow += !leak.OnPipe && leak.Spec.Index == junction ? leak.Flow : 0;
        }

        return flow;
    }

    /// <summary>The open leak along a link, or null.</summary>
    public LeakTerm? On(int link, int lane)
    {
        foreach (var leak in this[lane])
        {
            if (leak.IsOpen && leak.OnPipe && leak.Spec.Index == link)
            {
                return leak;
            }
        }

        return null;
    }

    /// <summary>A link's flow where it meets one of its nodes, positive from its start to its end. A shut one has a trickle.</summary>
    public double FlowAt(int link, int node, int lane) =>
        node == state.Prepared.Places[link].To && On(link, lane) is { } leak ? leak.EndFlow : state.Flow[link, lane];

    /// <summary>What a shut link takes from one of its nodes: nothing, unless that node feeds a leak along it.</summary>
    public double DrawnByShut(int link, int node, int lane) => On(link, lane) is { } leak && leak.Feed == node ? leak.Flow : 0;

    /// <summary>The flow into a node through all its links but one (-1 for none), leaving out the trickle through shut ones.</summary>
    public double InflowTo(int node, int lane, int except = -1)
    {
        double inflow = 0;
        foreach (int link in state.Prepared.Network.Incidence[node])
        {
            if (link != except)
            {
                inflow += state.IsClosed(link, lane) ? -DrawnByShut(link, node, lane)
                    : state.Prepared.Places[link].To == node ? FlowAt(link, node, lane)
                    : -state.Flow[link, lane];
            }
        }

        return inflow;
    }
}
