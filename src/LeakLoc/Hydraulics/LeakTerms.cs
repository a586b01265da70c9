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

    /// <summary>A link's flow where it meets one of its nodes, positive from its start to its end.</summary>
    public double FlowAt(int link, int node, int lane)
    {
        if (node == state.Prepared.Places[link].To)
        {
            foreach (var leak in this[lane])
            {
                if (leak.IsOpen && leak.OnPipe && leak.Spec.Index == link)
                {
                    return leak.EndFlow;
                }
            }
        }

        return state.Flow[link, lane];
    }

    /// <summary>The flow into a node through all its links but one (-1 for none), leaving out the trickle through shut ones.</summary>
    public double InflowTo(int node, int lane, int except = -1)
    {
        double inflow = 0;
        foreach (int link in state.Prepared.Network.Incidence[node])
        {
            if (link != except && (!state.IsClosed(link, lane) || _count[lane] > 0))
            {
                double flow = FlowAt(link, node, lane);
                flow = state.IsClosed(link, lane) && Math.Abs(flow) <= 2 * Conductance.Closed * Math.Abs(state.Drop(link, lane)) ? 0 : flow;
                inflow += state.Prepared.Places[link].To == node ? flow : -flow;
            }
        }

        return inflow;
    }
}
