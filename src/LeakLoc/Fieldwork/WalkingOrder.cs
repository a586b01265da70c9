using System.Collections.Immutable;
using LeakLoc.Model;

namespace LeakLoc.Fieldwork;

/// <summary>A pipe as it is walked.</summary>
/// <param name="Pipe">The pipe.</param>
/// <param name="From">The ID of the end at which the walk enters it.</param>
/// <param name="To">The ID of the end at which it leaves.</param>
/// <param name="Approach">The way to it along the network from the pipe before, in m; NaN if nothing joins the two.</param>
internal sealed record Stretch(Pipe Pipe, string From, string To, double Approach)
{
    /// <summary>The links of that way; null if there is none.</summary>
    public ImmutableArray<Link>? Way { get; init; }
}

/// <summary>Orders pipes for someone who must walk along each.</summary>
/// <remarks>
/// The walk always goes on to the nearest pipe that is left, and at a fork takes the branch with least pipe behind it, so that short
/// side streets are done in passing. That is not the shortest of all routes, but it is one that a person can follow.
/// </remarks>
internal sealed class WalkingOrder(Network network)
{
    public static string Across(Link link, string node) => link.From == node ? link.To : link.From;

    public Link[] LinksAt(string node) =>
        Array.ConvertAll(network.Incidence[network.NodeIndex(node)].ToArray(), link => network.Links[link]);

    /// <summary>The pipes in the order in which to walk them.</summary>
    /// <param name="firstPart">Those among which to begin, likeliest first. The walk starts at one end of them.</param>
    /// <param name="rounds">The pipes, likeliest first. Each round is finished before the next is begun.</param>
    public IEnumerable<Stretch> Of(IReadOnlyList<Pipe> firstPart, params IReadOnlyList<Pipe>[] rounds)
    {
        var ends = firstPart.SelectMany(pipe => new[] { pipe.From, pipe.To }).ToHashSet();
        string here = Nearest(firstPart[0].From, []).Select(each => each.Node).Where(ends.Contains).Take(ends.Count).Last();
        foreach (var pipes in rounds)
        {
            var left = new HashSet<Link>(pipes, ReferenceEqualityComparer.Instance);
            while (left.Count > 0)
            {
                var next = NextFrom(here, left) ?? Apart(pipes.First(left.Contains));
                left.Remove(next.Pipe);
                here = next.To;
                yield return next;
            }
        }
    }

    private static Stretch Apart(Pipe pipe) => new(pipe, pipe.From, pipe.To, double.NaN);

    private static ImmutableArray<Link> WayTo(string node, Dictionary<string, Link?> arrivals)
    {
        var way = new Stack<Link>();
        for (; arrivals[node] is { } link; node = Across(link, node))
        {
            way.Push(link);
        }

        return [.. way];
    }

    private Stretch? NextFrom(string here, HashSet<Link> left)
    {
        // Valves have no length, so several nodes can be equally near.
        var nearest = new List<Stretch>();
        var arrivals = new Dictionary<string, Link?>();
        foreach (var (node, distance) in Nearest(here, arrivals)
            .TakeWhile(each => nearest.Count == 0 || each.Distance <= nearest[0].Approach))
        {
            nearest.AddRange(LinksAt(node).Where(left.Contains)
                .Select(link => new Stretch((Pipe)link, node, Across(link, node), distance) { Way = WayTo(node, arrivals) }));
        }

        return nearest.Count > 1 ? nearest.MinBy(stretch => LengthBehind(stretch, left)) : nearest.FirstOrDefault();
    }

    // The pipe that is left to walk on a branch, without coming back through its start.
    private double LengthBehind(Stretch stretch, HashSet<Link> left)
    {
        var seen = new HashSet<string> { stretch.From, stretch.To };
        var pending = new Stack<string>([stretch.To]);
        double length = stretch.Pipe.Length;
        while (pending.TryPop(out string? node))
        {
            foreach (var link in LinksAt(node).Where(link => (link is not Pipe || left.Contains(link)) && seen.Add(Across(link, node))))
            {
                length += (link as Pipe)?.Length ?? 0;
                pending.Push(Across(link, node));
            }
        }

        return length;
    }

    // Dijkstra's search, which goes no further than it is asked to. It notes the link by which it arrives at each node.
    private IEnumerable<(string Node, double Distance)> Nearest(string start, Dictionary<string, Link?> arrivals)
    {
        var queue = new PriorityQueue<(string Node, Link? By), double>([((start, null), 0)]);
        while (queue.TryDequeue(out var reached, out double distance))
        {
            if (arrivals.TryAdd(reached.Node, reached.By))
            {
                yield return (reached.Node, distance);
                foreach (var link in LinksAt(reached.Node))
                {
                    queue.Enqueue((Across(link, reached.Node), link), distance + ((link as Pipe)?.Length ?? 0));
                }
            }
        }
    }
}
