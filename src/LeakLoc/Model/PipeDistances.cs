using System.Runtime.CompilerServices;

namespace LeakLoc.Model;

/// <summary>Distances along a network's pipes. Immutable; safe to share between threads.</summary>
/// <remarks>
/// They say how far a crew must walk, so closed links count like open ones and direction plays no part. Pumps and valves have no
/// length, but each is one hop. Places that no path joins are <see cref="double.PositiveInfinity"/> apart.
/// </remarks>
public sealed class PipeDistances
{
    private readonly Network _network;
    private readonly double[] _lengths;

    // The nodes where three or more ways meet that are not dead ends. Only at these can the order of a search matter much.
    private readonly bool[] _isCrossing;

    /// <summary>Prepares to measure in a network.</summary>
    public PipeDistances(Network network)
    {
        ArgumentNullException.ThrowIfNull(network);
        _network = network;
        _lengths = [.. network.Links.Select(link => link is Pipe pipe ? pipe.Length : 0)];
        _isCrossing = Crossings(network);
    }

    /// <summary>The length of the shortest path between two nodes, in m.</summary>
    /// <exception cref="ArgumentException">A node is not in the network.</exception>
    public double Between(Node a, Node b) => BetweenNodes(IndexOf(a), IndexOf(b));

    /// <summary>The distance between two links' midpoints, in m: the path between their nearest ends plus half of each.</summary>
    /// <exception cref="ArgumentException">A link is not in the network.</exception>
    public double Between(Link a, Link b) => BetweenLinks(IndexOf(a), IndexOf(b));

    /// <summary>The distance between two nodes by their indices. In hops it is the fewest links between them.</summary>
    internal double BetweenNodes(int a, int b, PathMeasure measure = PathMeasure.Metres) => Search(a, a, measure, b, b)[b];

    /// <summary>The distance between two links by their indices. In hops, links that share a node are 1 apart.</summary>
    internal double BetweenLinks(int a, int b, PathMeasure measure = PathMeasure.Metres) =>
        ToLink(a, b, Search(_network.From[a], _network.To[a], measure, _network.From[b], _network.To[b]), measure);

    /// <summary>The distance from a node to every node, by index.</summary>
    internal double[] FromNode(int node, PathMeasure measure = PathMeasure.Metres) => Search(node, node, measure);

    /// <summary>The distance from a link to every link, by index.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    internal double[] FromLink(int link, PathMeasure measure = PathMeasure.Metres)
    {
        double[] toNodes = Search(_network.From[link], _network.To[link], measure);
        double[] toLinks = new double[_lengths.Length];
        for (int other = 0; other < toLinks.Length; other++)
        {
            toLinks[other] = ToLink(link, other, toNodes, measure);
        }

        return toLinks;
    }

    private static bool[] Crossings(Network network)
    {
        int[] ways = new int[network.Nodes.Length];
        var deadEnds = new Stack<int>();
        for (int node = 0; node < ways.Length; node++)
        {
            if ((ways[node] = network.Incidence[node].Length) == 1)
            {
                deadEnds.Push(node);
            }
        }

        while (deadEnds.TryPop(out int node))
        {
            foreach (int link in network.Incidence[node])
            {
                if (--ways[network.Across(link, node)] == 1)
                {
                    deadEnds.Push(network.Across(link, node));
                }
            }
        }

        return Array.ConvertAll(ways, count => count > 2);
    }

    private double Size(int link, PathMeasure measure) => measure == PathMeasure.Hops ? 1 : _lengths[link];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double ToLink(int from, int to, double[] toNodes, PathMeasure measure) =>
        from == to ? 0 : Math.Min(toNodes[_network.From[to]], toNodes[_network.To[to]]) + ((Size(from, measure) + Size(to, measure)) / 2);

    // Dijkstra's method from the nearer of two nodes. It ends at the nearer goal, leaving upper bounds at the nodes beyond.
    // Only crossings and goals wait their turn. A street between crossings, with its dead ends, is walked at once from either end.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Search(int start, int otherStart, PathMeasure measure, int goal = -1, int otherGoal = -1)
    {
        double[] distances = GC.AllocateUninitializedArray<double>(_network.Nodes.Length);
        Array.Fill(distances, double.PositiveInfinity);
        (distances[start], distances[otherStart]) = (0, 0);
        var frontier = new PriorityQueue<int, double>();
        var street = new Stack<int>();
        frontier.Enqueue(start, 0);
        frontier.Enqueue(otherStart, 0);
        while (frontier.TryDequeue(out int node, out double distance) && node != goal && node != otherGoal)
        {
            if (distance > distances[node])
            {
                continue;
            }

            do
            {
                foreach (int link in _network.Incidence[node])
                {
                    int next = _network.Across(link, node);
                    double through = distances[node] + Size(link, measure);
                    if (through >= distances[next])
                    {
                        continue;
                    }

                    distances[next] = through;
                    if (_isCrossing[next] || next == goal || next == otherGoal)
                    {
                        frontier.Enqueue(next, through);
                    }
                    else
                    {
                        street.Push(next);
                    }
                }
            }
            while (street.TryPop(out node));
        }

        return distances;
    }

    private int IndexOf(Node node)
    {
        ArgumentNullException.ThrowIfNull(node);
        return _network.NodeIndex(node.Id) is >= 0 and int index
            ? index
            : throw new ArgumentException($"The network has no node '{node.Id}'.");
    }

    private int IndexOf(Link link)
    {
        ArgumentNullException.ThrowIfNull(link);
        return _network.LinkIndex(link.Id) is >= 0 and int index
            ? index
            : throw new ArgumentException($"The network has no link '{link.Id}'.");
    }
}

/// <summary>What a path is measured in.</summary>
internal enum PathMeasure
{
    Metres,
    Hops,
}
