using System.Collections.Immutable;

namespace LeakLoc.Model;

/// <summary>A pipe, pump or valve. Flow is positive from <see cref="From"/> to <see cref="To"/>. Immutable.</summary>
public abstract record Link
{
    private readonly LinkNotes _notes = new([], Tag: null, Description: null);

    private protected Link(string id, string from, string to)
    {
        ArgumentException.ThrowIfNullOrEmpty(id);
        ArgumentOutOfRangeException.ThrowIfEqual(to, from);
        (Id, From, To) = (id, from, to);
    }

    /// <summary>The ID, which is case-sensitive and unique among links.</summary>
    public string Id { get; }

    /// <summary>The ID of the start node.</summary>
    public string From { get; }

    /// <summary>The ID of the end node.</summary>
    public string To { get; }

    /// <summary>The bends between the two ends on the map.</summary>
    public ImmutableArray<MapPoint> Vertices { get => _notes.Vertices; internal init => _notes = _notes with { Vertices = value }; }

    /// <summary>What [TAGS] says of the link, often its material or zone; null if nothing.</summary>
    public string? Tag { get => _notes.Tag; internal init => _notes = _notes with { Tag = value }; }

    /// <summary>The comment at the end of the link's line; null if there is none.</summary>
    public string? Description { get => _notes.Description; internal init => _notes = _notes with { Description = value }; }

    /// <summary>Whether the link is shut at time zero.</summary>
    internal bool StartsClosed { get; init; }
}

/// <summary>A pipe, which may hold a check valve.</summary>
public sealed record Pipe : Link
{
    internal Pipe(string id, string from, string to, double length, double diameter, double roughness)
        : base(id, from, to)
    {
        (Length, Diameter, Roughness) = (Require.Positive(length), Require.Positive(diameter), Require.Positive(roughness));
    }

    /// <summary>In m.</summary>
    public double Length { get; }

    /// <summary>In m.</summary>
    public double Diameter { get; }

    /// <summary>Hazen-Williams C, Darcy-Weisbach roughness height in m, or Manning's n, as the network's formula has it.</summary>
    public double Roughness { get; }

    /// <summary>The minor loss coefficient K.</summary>
    internal double MinorLoss { get; init; }

    internal bool HasCheckValve { get; init; }

    /// <summary>The whole pipe's background leakage through fixed openings: c in q = c·p^0.5, with q in m³/s and p in m.</summary>
    internal double FixedAreaLeakage { get; init; }

    /// <summary>The same through openings that widen with pressure: c in q = c·p^1.5.</summary>
    internal double VariableAreaLeakage { get; init; }
}

/// <summary>A pump, which lifts water from its start node to its end node.</summary>
public sealed record Pump : Link
{
    /// <summary>The speed of a pump that stands still but that rules see as open, until it is closed or given a speed.</summary>
    /// <remarks>It is zero in any sum, yet no order gives it, so a simulation's settings show whether the pump has had one.</remarks>
    internal const double IdleSpeed = -double.Epsilon;

    internal Pump(string id, string from, string to, PumpCurve curve)
        : base(id, from, to)
    {
        Curve = curve;
    }

    internal PumpCurve Curve { get; }

    /// <summary>The relative speed at time zero; 0 and <see cref="IdleSpeed"/> are shut.</summary>
    internal double Speed { get; init; } = 1;

    /// <summary>Its factors are the speed itself, not multiples of <see cref="Speed"/>.</summary>
    internal Pattern? SpeedPattern { get; init; }
}
