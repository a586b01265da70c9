using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>Whether a leak's place is a node or a pipe.</summary>
public enum PlaceKind
{
    /// <summary>A junction.</summary>
    Node,

    /// <summary>Somewhere along a pipe.</summary>
    Pipe,
}

/// <summary>How a leak's flow behaves.</summary>
public enum LeakType
{
    /// <summary>The same flow whatever the pressure.</summary>
    Fixed,

    /// <summary>A hole: the flow follows the square root of the pressure, and stops when there is none.</summary>
    Orifice,
}

/// <summary>A leak to simulate. It is no part of the network, and never draws water in.</summary>
public sealed record Leak
{
    private Leak(PlaceKind kind, string id, double flow, double position)
    {
        ArgumentException.ThrowIfNullOrEmpty(id);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(position, 1);
        (Kind, Id, Flow, Position) = (kind, id, Require.Positive(flow), Require.NotNegative(position));
    }

    /// <summary>Whether <see cref="Id"/> names a junction or a pipe.</summary>
    public PlaceKind Kind { get; }

    /// <summary>The ID of the junction or pipe.</summary>
    public string Id { get; }

    /// <summary>How far along its pipe the leak lies, from 0 at the start node to 1 at the end node.</summary>
    public double Position { get; }

    /// <summary>In m³/s. An orifice is sized to give this flow when it opens.</summary>
    public double Flow { get; }

    /// <summary>Whether the flow is fixed, which is the default, or follows the pressure.</summary>
    public LeakType Type { get; init; }

    /// <summary>When the leak opens.</summary>
    public TimeSpan Start { get; init; }

    /// <summary>The time in which it grows evenly from nothing to its full size; zero for a burst.</summary>
    /// <remarks>A growing orifice is sized by the pressure at its start, so its full flow falls short if it draws that down.</remarks>
    public TimeSpan Growth { get; init => field = TimeSpan.FromSeconds(Require.NotNegative(value.TotalSeconds, nameof(value))); }

    /// <summary>When it is mended; null for never.</summary>
    public TimeSpan? End { get; init; }

    /// <summary>A leak at a junction, with a flow in m³/s.</summary>
    public static Leak AtNode(string id, double flow) => new(PlaceKind.Node, id, flow, 0);

    /// <summary>A leak part-way along a pipe, with a flow in m³/s.</summary>
    public static Leak OnPipe(string id, double flow, double position = 0.5) => new(PlaceKind.Pipe, id, flow, position);
}
