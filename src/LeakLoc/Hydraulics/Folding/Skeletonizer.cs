using System.Collections.Immutable;
using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>Makes a network's <see cref="Skeleton"/>. Whatever is operated, watched or driven by its pressure stays as it is.</summary>
internal sealed class Skeletonizer
{
    // In m. A leak in a dead end is taken to follow the pressure at its root, which holds while their heights are this near.
    private const double MostRise = 10;

    private readonly Network _network;
    private readonly Func<Pipe, string?> _classOf;
    private readonly bool[] _isPinned;
    private readonly bool[] _takesDemand;
    private readonly bool[] _draws;
    private readonly int[] _degree;

    // For each node and link of a dead end, the next node towards its root; -1 for any other.
    private readonly int[] _nodeParent;
    private readonly int[] _linkParent;

    // For each link of a run, that run. The nodes within one have it too.
    private readonly Run?[] _linkRun;
    private readonly Run?[] _nodeRun;

    private Skeletonizer(PreparedNetwork model, Landmarks kept, Func<Pipe, string?> classOf)
    {
        var network = _network = model.Network;
        _classOf = classOf;
        var rules = model.Controls.Rules.SelectMany(rule => rule.Rule.Premises.Zip(rule.Elements)).Where(each => each.Second >= 0)
            .ToLookup(each => ControlPlan.IsOfLink(each.First), each => each.Second);
        var atSources = Enumerable.Range(model.JunctionCount, model.NodeCount - model.JunctionCount)
            .SelectMany(node => network.Incidence[node].ToArray());
        var pinned = model.Switchable.Concat(kept.Links).Concat(rules[true]).Concat(atSources)
            .SelectMany(link => new[] { network.From[link], network.To[link] })
            .Concat(kept.Nodes).Concat(rules[false]).Concat(model.Outflows.Select(outflow => outflow.Junction))
            .Concat(model.Controls.OnPressure.Select(control => control.Node)).ToHashSet();
        var metered = kept.Demands.Concat(rules[false]).ToHashSet();

        _isPinned = [.. network.Nodes.Select((node, i) => node is not Junction || pinned.Contains(i) || metered.Contains(i))];
        _takesDemand = [.. network.Nodes.Select((node, i) => node is Junction && !metered.Contains(i))];
        _draws = [.. network.Nodes.Select(node => node is Junction junction && junction.Demands.Any(demand => demand.BaseFlow != 0))];
        _degree = [.. network.Nodes.Select((_, node) => network.Incidence[node].Length)];
        (_nodeParent, _linkParent) = ([.. network.Nodes.Select(_ => -1)], [.. network.Links.Select(_ => -1)]);
        (_linkRun, _nodeRun) = (new Run?[model.LinkCount], new Run?[model.NodeCount]);
    }

    /// <param name="model">The network.</param>
    /// <param name="kept">What else must stay.</param>
    /// <param name="classOf">Pipes of different classes stay apart.</param>
    public static Skeleton Fold(PreparedNetwork model, Landmarks kept, Func<Pipe, string?> classOf)
    {
        var folding = new Skeletonizer(model, kept, classOf);
        folding.TrimDeadEnds();
        folding.JoinRuns();
        return folding.ToSkeleton(model);
    }

    private void TrimDeadEnds()
    {
        (double Low, double High)[] heights = [.. _network.Nodes.Select(node => (node.Elevation, node.Elevation))];
        var leaves = new Stack<int>(Enumerable.Range(0, _network.JunctionCount));
        while (leaves.TryPop(out int leaf))
        {
            if (_isPinned[leaf] || _degree[leaf] != 1)
            {
                continue;
            }

            int link = OtherLink(leaf, -1), parent = _network.Across(link, leaf);
            var (low, high) = heights[leaf];
            double height = _network.Nodes[parent].Elevation;
            if (_takesDemand[parent] && Math.Max(high - height, height - low) <= MostRise)
            {
                _nodeParent[leaf] = _linkParent[link] = parent;
                _degree[leaf] = 0;
                _degree[parent]--;
                _draws[parent] |= _draws[leaf];
                heights[parent] = (Math.Min(heights[parent].Low, low), Math.Max(heights[parent].High, high));
                leaves.Push(parent);
            }
        }
    }

    private void JoinRuns()
    {
        for (int link = 0; link < _linkRun.Length; link++)
        {
            if (_linkParent[link] < 0 && _linkRun[link] is null && _network.Links[link] is Pipe first && IsSmooth(first))
            {
                var run = _linkRun[link] = new Run(link, _network.From[link], _network.To[link]);
                run.Start = Extend(run, first, run.Start, run.End, run.Links.First!.Value, next => run.Links.AddFirst(next));
                run.End = Extend(run, first, run.End, run.Start, run.Links.Last!.Value, next => run.Links.AddLast(next));
            }
        }
    }

    // Returns the node at which the run then ends. An open valve joins any run.
    private int Extend(Run run, Pipe first, int node, int otherEnd, int last, Action<int> add)
    {
        while (!_isPinned[node] && !_draws[node] && _degree[node] == 2 && OtherLink(node, last) is var next && _linkRun[next] is null
            && _network.Across(next, node) != otherEnd && IsSmooth(_network.Links[next])
            && (_network.Links[next] is not Pipe pipe || AreAlike(pipe, first)))
        {
            add(next);
            _nodeRun[node] = _linkRun[next] = run;
            (node, last) = (_network.Across(next, node), next);
        }

        return node;
    }

    // A run's minor losses are spread along it, which would misplace a leak beside a large one.
    private static bool IsSmooth(Link link) => LossCoefficient(link) < PreparedNetwork.LeastThrottle;

    private static double LossCoefficient(Link link) => link is Valve valve ? valve.Setting ?? valve.MinorLoss : ((Pipe)link).MinorLoss;

    private bool AreAlike(Pipe one, Pipe other) =>
        (one.Diameter, one.Roughness, _classOf(one)) == (other.Diameter, other.Roughness, _classOf(other));

    private int OtherLink(int node, int known)
    {
        foreach (int link in _network.Incidence[node])
        {
            if (link != known && _linkParent[link] < 0)
            {
                return link;
            }
        }

        return -1;
    }

    private Skeleton ToSkeleton(PreparedNetwork model)
    {
        var (nodesAt, linksAt) = (new SkeletonPlace[_nodeRun.Length], new SkeletonPlace[_linkRun.Length]);
        int[] roots = [.. _nodeParent.Select((_, node) => RootOf(node))];
        var demands = Enumerable.Range(0, _network.JunctionCount).ToLookup(node => roots[node], node => (Junction)_network.Nodes[node]);
        List<Node> nodes = [];
        foreach (var (i, node) in _network.Nodes.Index().Where(each => _nodeParent[each.Index] < 0 && _nodeRun[each.Index] is null))
        {
            nodesAt[i] = new SkeletonPlace(PlaceKind.Node, nodes.Count);
            nodes.Add(node is Junction junction && demands[i].Skip(1).Any() ? junction with { Demands = Summed(demands[i]) } : node);
        }

        List<Link> links = [];
        foreach (var (i, link) in _network.Links.Index().Where(each => _linkParent[each.Index] < 0))
        {
            if (_linkRun[i] is not { Links.Count: > 1 } run)
            {
                linksAt[i] = new SkeletonPlace(PlaceKind.Pipe, links.Count);
                links.Add(link);
            }
            else if (run.Seed == i)
            {
                links.Add(Joined(run, links.Count, nodesAt, linksAt));
            }
        }

        for (int link = 0; link < linksAt.Length; link++)
        {
            linksAt[link] = _linkParent[link] < 0 ? linksAt[link] : nodesAt[roots[_linkParent[link]]];
        }

        var folded = new Network(nodes, links, null, null)
        {
            Source = _network.Source,
            Units = _network.Units,
            Options = _network.Options,
            Times = _network.Times,
            Controls = _network.Controls,
            Rules = _network.Rules,
        };
        return new Skeleton(model, folded, Array.ConvertAll(roots, root => nodesAt[root]), linksAt, link => _linkParent[link] < 0);
    }

    private int RootOf(int node)
    {
        while (_nodeParent[node] >= 0)
        {
            node = _nodeParent[node];
        }

        return node;
    }

    // Inflows stay apart from demands, since only demands count as the network's own.
    private static ImmutableArray<Demand> Summed(IEnumerable<Junction> junctions) =>
    [
        .. junctions.SelectMany(junction => junction.Demands).GroupBy(demand => (demand.Pattern, demand.BaseFlow > 0))
            .Select(alike => new Demand(alike.Sum(demand => demand.BaseFlow), alike.Key.Pattern)),
    ];

    // The pipe is named after its longest part. A loss coefficient K belongs to its own diameter, and scales with the fourth power.
    private Pipe Joined(Run run, int index, SkeletonPlace[] nodesAt, SkeletonPlace[] linksAt)
    {
        Pipe[] pipes = [.. run.Links.Select(link => _network.Links[link]).OfType<Pipe>()];
        var longest = pipes.MaxBy(pipe => pipe.Length)!;
        double length = pipes.Sum(pipe => pipe.Length), minorLoss = 0, along = 0;
        int node = run.Start;
        foreach (int link in run.Links)
        {
            var element = _network.Links[link];
            double before = along;
            along = Math.Min(along + ((element as Pipe)?.Length / length ?? 0), 1);
            minorLoss += LossCoefficient(element) * (element is Valve valve ? Math.Pow(longest.Diameter / valve.Diameter, 4) : 1);
            linksAt[link] = _network.From[link] == node
                ? new SkeletonPlace(PlaceKind.Pipe, index, before, along)
                : new SkeletonPlace(PlaceKind.Pipe, index, along, before);
            node = _network.Across(link, node);
            nodesAt[node] = node == run.End ? nodesAt[node] : new SkeletonPlace(PlaceKind.Pipe, index, along, along);
        }

        return new Pipe(longest.Id, _network.Nodes[run.Start].Id, _network.Nodes[run.End].Id, length, longest.Diameter, longest.Roughness)
        {
            MinorLoss = minorLoss,
            Tag = longest.Tag,
        };
    }

    /// <summary>Links in series, in their order from one node to another. The seed is the one from which it grew.</summary>
    private sealed class Run(int seed, int start, int end)
    {
        public int Seed => seed;

        public LinkedList<int> Links { get; } = new([seed]);

        public int Start { get; set; } = start;

        public int End { get; set; } = end;
    }
}

/// <summary>What a skeleton must keep, by its index in the whole network.</summary>
/// <param name="Nodes">Nodes whose heads are read, or at which water is drawn.</param>
/// <param name="Links">Links that are read or ruled.</param>
/// <param name="Demands">Junctions whose own demands are read, so that no others may be moved there.</param>
internal sealed record Landmarks(IEnumerable<int> Nodes, IEnumerable<int> Links, IEnumerable<int> Demands);
