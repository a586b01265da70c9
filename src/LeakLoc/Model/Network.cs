using System.Collections.Immutable;
using LeakLoc.Input;

namespace LeakLoc.Model;

/// <summary>A water network and how it is run, in SI units. Immutable; safe to share between threads.</summary>
public sealed class Network
{
    private readonly Dictionary<string, int> _nodeIndex;
    private readonly Dictionary<string, int> _linkIndex;

    /// <param name="nodes">In any order; junctions are put first, and otherwise the order is kept.</param>
    /// <param name="links">Each must join two of the nodes.</param>
    internal Network(IReadOnlyCollection<Node> nodes, IEnumerable<Link> links)
        : this([.. nodes.Where(node => node is Junction), .. nodes.Where(node => node is not Junction)], [.. links], null, null)
    {
    }

    /// <param name="nodes">Junctions first.</param>
    /// <param name="links">Each must join two of the nodes.</param>
    /// <param name="nodeIndex">Each node's place by its ID, if the caller has that already. The network takes it over.</param>
    /// <param name="linkIndex">The same for links.</param>
    internal Network(List<Node> nodes, List<Link> links, Dictionary<string, int>? nodeIndex, Dictionary<string, int>? linkIndex)
    {
        (Nodes, Links) = ([.. nodes], [.. links]);
        JunctionCount = nodes.FindLastIndex(node => node is Junction) + 1;
        _nodeIndex = nodeIndex ?? IndexOf(nodes.Select(node => node.Id));
        _linkIndex = linkIndex ?? IndexOf(links.Select(link => link.Id));
        From = ImmutableArray.CreateRange(Links, link => _nodeIndex[link.From]);
        To = ImmutableArray.CreateRange(Links, link => _nodeIndex[link.To]);
        Incidence = new Incidence(Nodes.Length, From, To);
    }

    /// <summary>A copy that shares the elements, for an initializer to change the rest.</summary>
    internal Network(Network other)
    {
        (Nodes, Links, JunctionCount, From, To, Incidence) =
            (other.Nodes, other.Links, other.JunctionCount, other.From, other.To, other.Incidence);
        (_nodeIndex, _linkIndex) = (other._nodeIndex, other._linkIndex);
        (Title, Source, Units, Warnings) = (other.Title, other.Source, other.Units, other.Warnings);
        IsMetersOnly = other.IsMetersOnly;
        (Options, Times, Controls, Rules) = (other.Options, other.Times, other.Controls, other.Rules);
    }

    /// <summary>The first line of the model's title; empty if it has none.</summary>
    public string Title { get; internal init; } = "";

    /// <summary>Junctions in the file's order, then reservoirs and tanks in the file's order.</summary>
    public ImmutableArray<Node> Nodes { get; internal init; }

    /// <summary>Pipes, pumps and valves in the file's order.</summary>
    public ImmutableArray<Link> Links { get; }

    /// <summary>The units of the file that the network was read from.</summary>
    public UnitSystem Units { get; internal init; } = UnitSystem.Si;

    /// <summary>What was irregular in that file.</summary>
    public ImmutableArray<Warning> Warnings { get; internal init; } = [];

    /// <summary>The law of friction in the pipes.</summary>
    public HeadLossFormula HeadLoss => Options.HeadLoss;

    /// <summary>The length of a simulation; zero for a single instant.</summary>
    public TimeSpan Duration => TimeSpan.FromSeconds(Times.Duration);

    /// <summary>The time between reported results.</summary>
    public TimeSpan ReportStep => TimeSpan.FromSeconds(Times.ReportStep);

    /// <summary>The file's name, for messages; empty if there is none.</summary>
    internal string Source { get; init; } = "";

    /// <summary>Whether it is no model, but only stands for the meters of an inflow.</summary>
    internal bool IsMetersOnly { get; init; }

    internal HydraulicOptions Options { get; init; } = new();

    internal TimeOptions Times { get; init; } = new();

    internal ImmutableArray<Control> Controls { get; init; } = [];

    internal ImmutableArray<Rule> Rules { get; init; } = [];

    /// <summary>Nodes below this index are junctions; the rest have a fixed head at each instant.</summary>
    internal int JunctionCount { get; }

    /// <summary>The index of each link's start node.</summary>
    internal ImmutableArray<int> From { get; }

    /// <summary>The index of each link's end node.</summary>
    internal ImmutableArray<int> To { get; }

    internal Incidence Incidence { get; }

    /// <summary>The node with an ID, or null.</summary>
    public Node? FindNode(string id) => _nodeIndex.TryGetValue(id, out int index) ? Nodes[index] : null;

    /// <summary>The link with an ID, or null.</summary>
    public Link? FindLink(string id) => _linkIndex.TryGetValue(id, out int index) ? Links[index] : null;

    /// <summary>The same network with another demand multiplier, as if written in its [OPTIONS].</summary>
    public Network WithDemandMultiplier(double multiplier) =>
        new(this) { Options = Options with { DemandMultiplier = Require.Positive(multiplier) } };

    /// <summary>The same network over another period, as if written in its [TIMES]. Null keeps the network's own value.</summary>
    /// <param name="duration">The length of a simulation.</param>
    /// <param name="step">The time between reported results, which also caps the hydraulic step. At least a second.</param>
    public Network WithPeriod(TimeSpan? duration, TimeSpan? step = null)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(duration ?? TimeSpan.Zero, TimeSpan.Zero, nameof(duration));
        ArgumentOutOfRangeException.ThrowIfLessThan(step ?? TimeSpan.MaxValue, TimeSpan.FromSeconds(1), nameof(step));
        return new(this)
        {
            Times = Times with
            {
                Duration = duration is { } length ? (long)Math.Round(length.TotalSeconds) : Times.Duration,
                StatedReportStep = step is { } interval ? (long)Math.Round(interval.TotalSeconds) : Times.StatedReportStep,
            },
        };
    }

    /// <summary>The node's place in <see cref="Nodes"/>, or -1.</summary>
    internal int NodeIndex(string id) => _nodeIndex.GetValueOrDefault(id, -1);

    /// <summary>The link's place in <see cref="Links"/>, or -1.</summary>
    internal int LinkIndex(string id) => _linkIndex.GetValueOrDefault(id, -1);

    /// <summary>The node at a link's other end.</summary>
    internal int Across(int link, int node) => From[link] == node ? To[link] : From[link];

    /// <summary>For each node, the lowest index among the nodes that some of the links join it to.</summary>
    internal int[] Components(Func<int, bool> joins)
    {
        int[] components = [.. Enumerable.Repeat(-1, Nodes.Length)];
        var pending = new Stack<int>();
        for (int first = 0; first < components.Length; first++)
        {
            for (pending.Push(first); pending.TryPop(out int node);)
            {
                if (components[node] < 0)
                {
                    components[node] = first;
                    foreach (int link in Incidence[node])
                    {
                        if (joins(link))
                        {
                            pending.Push(Across(link, node));
                        }
                    }
                }
            }
        }

        return components;
    }

    /// <summary>For each link, whether it is among some open ones and is the only way from any source to what lies beyond it.</summary>
    /// <remarks>Tarjan's depth-first search, with all tanks and reservoirs as its root.</remarks>
    internal bool[] Bridges(Func<int, bool> isOpen)
    {
        bool[] bridges = new bool[Links.Length];
        int[] order = new int[Nodes.Length], lowest = new int[Nodes.Length];
        Array.Fill(order, 1, JunctionCount, Nodes.Length - JunctionCount);
        var path = new Stack<(int Node, int Through, int Next)>(
            Enumerable.Range(JunctionCount, Nodes.Length - JunctionCount).Select(node => (node, -1, 0)));
        for (int count = 1; path.TryPop(out var top);)
        {
            if (top.Next < Incidence[top.Node].Length)
            {
                int link = Incidence[top.Node][top.Next];
                int other = Across(link, top.Node);
                path.Push(top with { Next = top.Next + 1 });
                if (link != top.Through && isOpen(link) && order[other] == 0)
                {
                    order[other] = lowest[other] = ++count;
                    path.Push((other, link, 0));
                }
                else if (link != top.Through && isOpen(link))
                {
                    lowest[top.Node] = Math.Min(lowest[top.Node], order[other]);
                }
            }
            else if (top.Through >= 0)
            {
                int parent = Across(top.Through, top.Node);
                bridges[top.Through] = lowest[top.Node] > order[parent];
                lowest[parent] = Math.Min(lowest[parent], lowest[top.Node]);
            }
        }

        return bridges;
    }

    private static Dictionary<string, int> IndexOf(IEnumerable<string> ids) =>
        ids.Index().ToDictionary(id => id.Item, id => id.Index, StringComparer.Ordinal);
}
