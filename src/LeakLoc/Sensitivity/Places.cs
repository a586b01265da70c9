using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Model;

namespace LeakLoc.Sensitivity;

/// <summary>The places where a leak is looked for: all junctions or all pipes, in the network's order.</summary>
public sealed class Places
{
    internal Places(Network network, PlaceKind kind)
    {
        (Network, Kind) = (network, kind);
        Indices = kind == PlaceKind.Node
            ? [.. Enumerable.Range(0, network.JunctionCount)]
            : [.. Enumerable.Range(0, network.Links.Length).Where(link => network.Links[link] is Pipe)];
        Ids = [.. Indices.Select(index => kind == PlaceKind.Node ? network.Nodes[index].Id : network.Links[index].Id)];
    }

    /// <summary>Whether they are junctions or pipes.</summary>
    public PlaceKind Kind { get; }

    /// <summary>Their IDs. Signatures and scores are in this order.</summary>
    public ImmutableArray<string> Ids { get; }

    /// <summary>How many there are.</summary>
    public int Count => Indices.Length;

    internal Network Network { get; }

    /// <summary>Each place's index among the network's nodes or links.</summary>
    internal int[] Indices { get; }

    /// <summary>The length of pipe that a place stands for, in m: a pipe's own, or half of each pipe at a junction.</summary>
    internal double Length(int place)
    {
        if (Kind == PlaceKind.Pipe)
        {
            return ((Pipe)Network.Links[Indices[place]]).Length;
        }

        double length = 0;
        foreach (int link in Network.Incidence[Indices[place]])
        {
            length += (Network.Links[link] as Pipe)?.Length / 2 ?? 0;
        }

        return length;
    }
}
