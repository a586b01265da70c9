using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>Distances between leak places, and samples of places and sites that cover a network. Safe to share between threads.</summary>
internal sealed class SpatialSample
{
    private readonly Places _places;
    private readonly Network _network;
    private readonly PipeDistances _distances;
    private readonly int[] _tour;
    private readonly double _far;

    public SpatialSample(Places places)
    {
        (_places, _network, _distances) = (places, places.Network, new PipeDistances(places.Network));
        int[] rank = new int[_network.Nodes.Length];
        int visited = 0;
        for (int first = 0; first < rank.Length; first++)
        {
            if (rank[first] == 0)
            {
                _far += 2 * _distances.FromNode(first).Where(double.IsFinite).Max();
                Walk(first, node => rank[node] == 0 && (rank[node] = ++visited) > 0, _ => true);
            }
        }

        _tour = [.. Enumerable.Range(0, places.Count).OrderBy(place => Math.Max(rank[Ends(place).From], rank[Ends(place).To]))];
    }

    /// <summary>The distance from a place to some others, in m. Parts that no pipe joins are as far apart as all parts are wide.</summary>
    [MethodImpl(Kernel.Hot)]
    public void From(int place, int[] others, Span<double> distances)
    {
        int[] indices = _places.Indices;
        double[] all = _places.Kind == PlaceKind.Node ? _distances.FromNode(indices[place]) : _distances.FromLink(indices[place]);
        for (int i = 0; i < others.Length; i++)
        {
            double distance = all[indices[others[i]]];
            distances[i] = double.IsFinite(distance) ? distance : _far;
        }
    }

    /// <summary>
    /// All places, or else that many at even steps of a walk through the network, so that each stands for as many others.
    /// </summary>
    public int[] Sample(int most)
    {
        int count = Math.Min(most, _tour.Length);
        return [.. Enumerable.Range(0, count).Select(i => _tour[(int)((i + 0.5) * _tour.Length / count)])];
    }

    /// <summary>For each place, itself if it is in a sample, or else the nearest one that is.</summary>
    public int[] Representatives(int[] sample)
    {
        int[] representatives = [.. Enumerable.Range(0, _places.Count)];
        double[] gaps = [.. representatives.Select(_ => double.PositiveInfinity)];
        int[] all = [.. representatives];
        double[] distances = new double[all.Length];
        foreach (int sampled in sample.Length < representatives.Length ? sample : [])
        {
            From(sampled, all, distances);
            foreach (var (place, distance) in distances.Index().Where(other => other.Item < gaps[other.Index]))
            {
                (representatives[place], gaps[place]) = (sampled, distance);
            }
        }

        return representatives;
    }

    /// <summary>
    /// All sites, or else that many: each in turn the farthest from those taken. That favours the network's ends, as loggers do.
    /// </summary>
    [MethodImpl(Kernel.Hot)]
    public Sensor[] Spread(IReadOnlyList<Sensor> sites, int most)
    {
        if (sites.Count <= most)
        {
            return [.. sites];
        }

        int[] nodes = [.. sites.Select(site => _network.NodeIndex(site.Element))];
        double[] gaps = [.. sites.Select(_ => double.PositiveInfinity)];
        for (int taken = 0, next = 0; taken < most; taken++)
        {
            double[] distances = _distances.FromNode(nodes[next]);
            gaps[next] = -1;
            next = 0;
            for (int site = 0; site < gaps.Length; site++)
            {
                gaps[site] = Math.Min(gaps[site], distances[nodes[site]]);
                next = gaps[site] > gaps[next] ? site : next;
            }
        }

        return [.. sites.Where((_, site) => gaps[site] < 0)];
    }

    /// <summary>The sites nearest to one.</summary>
    public IEnumerable<Sensor> Around(Sensor centre, IEnumerable<Sensor> sites, int count)
    {
        double[] distances = _distances.FromNode(_network.NodeIndex(centre.Element));
        return sites.OrderBy(site => distances[_network.NodeIndex(site.Element)]).Take(count);
    }

    /// <summary>Some places in groups that touch.</summary>
    public IEnumerable<int[]> Connected(int[] places)
    {
        var indices = places.Select(place => _places.Indices[place]).ToHashSet();
        bool areNodes = _places.Kind == PlaceKind.Node;
        var groupOf = new Dictionary<int, int>();
        foreach (int place in places)
        {
            Walk(Ends(place).From, node => (!areNodes || indices.Contains(node)) && groupOf.TryAdd(node, place), link =>
                areNodes || indices.Contains(link));
        }

        return places.GroupBy(place => groupOf[Ends(place).From], (_, members) => members.ToArray());
    }

    /// <summary>The nodes at a pipe's ends, or a junction twice.</summary>
    public (int From, int To) Ends(int place)
    {
        int index = _places.Indices[place];
        return _places.Kind == PlaceKind.Node ? (index, index) : (_network.From[index], _network.To[index]);
    }

    // Depth first, so that nodes that are entered one after the other are mostly neighbours.
    private void Walk(int first, Func<int, bool> enter, Func<int, bool> follows)
    {
        var pending = new Stack<int>([first]);
        while (pending.TryPop(out int node))
        {
            foreach (int link in enter(node) ? _network.Incidence[node] : [])
            {
                if (follows(link))
                {
                    pending.Push(_network.Across(link, node));
                }
            }
        }
    }
}
