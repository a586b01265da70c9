using LeakLoc.Model;

namespace LeakLoc.Readings;

/// <summary>What a sensor measures.</summary>
public enum SensorKind
{
    /// <summary>A node's head above its elevation, in m.</summary>
    Pressure,

    /// <summary>A node's head above the datum, in m.</summary>
    Head,

    /// <summary>A link's flow at its start node, in m³/s.</summary>
    Flow,

    /// <summary>A tank's level above its floor, in m.</summary>
    Level,
}

/// <summary>A logger or meter on an element of the network.</summary>
/// <param name="Name">The name of its column in readings and reports.</param>
/// <param name="Kind">What it measures.</param>
/// <param name="Element">The ID of its node or link.</param>
public sealed record Sensor(string Name, SensorKind Kind, string Element)
{
    /// <summary>The standard deviation of one reading, in SI; null to take the error model's.</summary>
    public double? Noise { get; init; }

    /// <summary>The unit of its readings where their file names none; null for the default units.</summary>
    public Unit? Unit { get; init; }

    /// <summary>The unit in which a system of units gives this sensor's kind.</summary>
    public Unit UnitIn(UnitSystem units) => Kind.UnitIn(units);
}
