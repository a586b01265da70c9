using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>A leak as the solver takes it.</summary>
/// <param name="Kind">Whether the index is a junction's or a link's.</param>
/// <param name="Index">The junction or pipe.</param>
/// <param name="Flow">In m³/s: always, or for an orifice when it opens.</param>
/// <param name="Position">The share of a pipe's length between its start node and the leak.</param>
/// <param name="Type">How the flow behaves.</param>
internal readonly record struct LeakSpec(PlaceKind Kind, int Index, double Flow, double Position = 0.5, LeakType Type = LeakType.Fixed)
{
    public long Start { get; init; }

    public long End { get; init; } = long.MaxValue;

    /// <summary>The seconds in which it grows to its full size.</summary>
    public long Growth { get; init; }

    /// <summary>An orifice's C in q = C·√p, if it is known; 0 to size it by <see cref="Flow"/>.</summary>
    public double Coefficient { get; init; }

    /// <exception cref="InputException">
    /// A leak has no place in the network, ends before it starts, or shares its pipe with another.
    /// </exception>
    public static LeakSpec[] Resolve(Network network, IReadOnlyList<Leak> leaks)
    {
        var specs = new List<LeakSpec>();
        foreach (var leak in leaks)
        {
            var spec = new LeakSpec(leak.Kind, IndexOf(network, leak), leak.Flow, leak.Position, leak.Type)
            {
                Start = (long)Math.Round(leak.Start.TotalSeconds),
                Growth = (long)Math.Round(leak.Growth.TotalSeconds),
                End = leak.End is { } end ? (long)Math.Round(end.TotalSeconds) : long.MaxValue,
            };
            if (spec.End <= spec.Start)
            {
                throw new InputException("", 0, $"The leak at '{leak.Id}' ends before it starts.", "Give it a later end.");
            }

            if (spec.Kind == PlaceKind.Pipe
                && specs.Any(
                    other => (other.Kind, other.Index) == (spec.Kind, spec.Index) && other.Start < spec.End && spec.Start < other.End))
            {
                throw new InputException("", 0, $"Pipe '{leak.Id}' has two leaks at once.", "Give it one, with their flows added.");
            }

            specs.Add(spec);
        }

        return [.. specs];
    }

    /// <summary>
    /// The height of a point on a pipe. A reservoir's elevation is its water surface, so the pipe lies level with its other end.
    /// </summary>
    public static double ElevationAlong(Network network, int link, double position)
    {
        Node from = network.Nodes[network.From[link]], to = network.Nodes[network.To[link]];
        return double.Lerp((from is Reservoir ? to : from).Elevation, (to is Reservoir ? from : to).Elevation, position);
    }

    /// <summary>The share of its full size that it has at a time.</summary>
    public double ShareAt(long time) => time < Start || time >= End ? 0 : time - Start < Growth ? (double)(time - Start) / Growth : 1;

    private static int IndexOf(Network network, Leak leak)
    {
        bool atNode = leak.Kind == PlaceKind.Node;
        if (atNode ? network.FindNode(leak.Id) is Junction : network.FindLink(leak.Id) is Pipe)
        {
            return atNode ? network.NodeIndex(leak.Id) : network.LinkIndex(leak.Id);
        }

        string noun = atNode ? "junction" : "pipe";
        var known = atNode ? network.Nodes.OfType<Junction>().Select(node => node.Id)
            : network.Links.OfType<Pipe>().Select(link => link.Id);
        throw new InputException(
            network.Source, 0, $"A leak is placed at {noun} '{leak.Id}', but the network has no such {noun}.",
            $"{Wording.Suggest(leak.Id, known)}Name one of its {noun}s.");
    }
}
