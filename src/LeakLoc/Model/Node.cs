using System.Collections.Immutable;

namespace LeakLoc.Model;

/// <summary>A place on the model's map, in the map's own units.</summary>
/// <param name="X">The easting.</param>
/// <param name="Y">The northing.</param>
public readonly record struct MapPoint(double X, double Y);

/// <summary>A junction, reservoir or tank. Immutable; safe to share between threads.</summary>
public abstract record Node
{
    private protected Node(string id, double elevation)
    {
        ArgumentException.ThrowIfNullOrEmpty(id);
        (Id, Elevation) = (id, Require.Finite(elevation));
    }

    /// <summary>The ID, which is case-sensitive and unique among nodes.</summary>
    public string Id { get; }

    /// <summary>Height above the network's datum, in m: a tank's floor, or a reservoir's head before its pattern.</summary>
    public double Elevation { get; }

    /// <summary>Where the node is drawn, if the model says.</summary>
    public MapPoint? Position { get; internal init; }
}

/// <summary>A node where water may leave the network.</summary>
public sealed record Junction : Node
{
    internal Junction(string id, double elevation)
        : base(id, elevation)
    {
    }

    /// <summary>Outflow of all demand categories before patterns and the multiplier, in m³/s. Negative for an inflow.</summary>
    public double BaseDemand => Demands.Sum(demand => demand.BaseFlow);

    internal ImmutableArray<Demand> Demands { get; init; } = [];

    /// <summary>C in q = C·p^γ, with q in m³/s and p in m; 0 for no emitter.</summary>
    internal double EmitterCoefficient { get; init; }
}

/// <summary>One category of a junction's demand.</summary>
/// <param name="BaseFlow">In m³/s.</param>
/// <param name="Pattern">The category's own pattern or else the file's default one; null for a constant demand.</param>
internal readonly record struct Demand(double BaseFlow, Pattern? Pattern);

/// <summary>A source whose head is given. A tank of no diameter is read as one.</summary>
public sealed record Reservoir : Node
{
    internal Reservoir(string id, double head)
        : base(id, head)
    {
        Head = head;
    }

    /// <summary>The head before the pattern, in m. It exceeds the elevation only for a tank of no diameter.</summary>
    internal double Head { get; init; }

    internal Pattern? HeadPattern { get; init; }
}
