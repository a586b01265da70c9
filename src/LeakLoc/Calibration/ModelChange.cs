using System.Collections.Immutable;

namespace LeakLoc.Calibration;

/// <summary>What a calibration has changed.</summary>
public enum ChangedProperty
{
    /// <summary>A pipe's roughness.</summary>
    Roughness,

    /// <summary>A pipe's diameter.</summary>
    Diameter,

    /// <summary>Whether a pipe is open (1) or shut (0).</summary>
    Status,

    /// <summary>A valve's setting, or a reservoir's head.</summary>
    Setting,

    /// <summary>A pump's speed.</summary>
    Speed,

    /// <summary>A junction's base demand.</summary>
    Demand,

    /// <summary>The factor on a zone's demands in one hour of the day.</summary>
    Pattern,

    /// <summary>A junction's emitter coefficient.</summary>
    Emitter,

    /// <summary>A sensor's offset.</summary>
    Offset,

    /// <summary>A sensor's scale.</summary>
    Scale,

    /// <summary>A pipe's minor loss coefficient, which stands for a valve that is partly shut.</summary>
    Loss,
}

/// <summary>One changed value. It is a line in the user's own file, so it is in that file's units and not in SI.</summary>
/// <param name="Property">What it is.</param>
/// <param name="Id">The element's ID, the sensor's name, or the zone and hour.</param>
/// <param name="Before">As it was.</param>
/// <param name="After">As it is now.</param>
/// <param name="Uncertainty">The standard deviation of that; null for a status.</param>
public sealed record ModelChange(ChangedProperty Property, string Id, double Before, double After, double? Uncertainty)
{
    /// <summary>For a single fault, the probability that there is one of its kind here or at a look-alike; otherwise null.</summary>
    public double? Chance { get; internal init; }

    /// <summary>The other elements at which that fault would give the same readings, likeliest first.</summary>
    public ImmutableArray<string> LookAlikes { get; internal init; } = [];

    /// <summary>Another kind of fault that would do so, in words; null if there is none worth naming.</summary>
    public string? Alternative { get; internal init; }
}
