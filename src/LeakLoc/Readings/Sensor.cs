using System.Collections.Immutable;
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

    /// <summary>Whether a pump, valve or pipe is running or open (1), or stopped or shut (0).</summary>
    Status,

    /// <summary>A pump's speed, relative to that of its curve.</summary>
    Speed,

    /// <summary>A valve's setting, as in the model but in SI: m for a PRV, PSV or PBV, m³/s for an FCV, else a bare number.</summary>
    Setting,

    /// <summary>What a metered customer or export draws at a junction, in m³/s. It replaces the junction's demand.</summary>
    Demand,
}

/// <summary>The span of time that one reading stands for.</summary>
public enum Sampling
{
    /// <summary>The instant of its time.</summary>
    Spot,

    /// <summary>The mean over the step that ends at its time.</summary>
    MeanBefore,

    /// <summary>The mean over the step that starts at its time.</summary>
    MeanAfter,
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

    /// <summary>The height of a pressure logger above the datum, in m; null if it stands at its node's elevation.</summary>
    public double? Elevation { get; init; }

    /// <summary>The ID of a link that this sensor rules: a pressure is what the link holds at its outlet, a flow what it passes.</summary>
    public string? Sets { get; init; }

    /// <summary>Whether a reading is of an instant or a mean.</summary>
    public Sampling Sampling { get; init; }

    /// <summary>Whether its volumes are those of each step, and not a running total; null to tell by the values.</summary>
    internal bool? IsSum { get; init; }

    /// <summary>What each number in a file is multiplied by when it is read. A <see cref="ReadingSet"/> holds the result.</summary>
    public double Scale { get; init; } = 1;

    /// <summary>What is added to each number in a file after <see cref="Scale"/>, in SI.</summary>
    public double Offset { get; init; }

    /// <summary>
    /// Where it was and when, in order; empty if it was always at its <see cref="Element"/>, which is otherwise that of the last.
    /// Only a logger of pressure or head at junctions may have several.
    /// </summary>
    public ImmutableArray<SensorStay> Stays { get; init; } = [];

    /// <summary>Whether it has no readings, and stands for a boundary that is inferred from the other sensors.</summary>
    internal bool IsInferred { get; init; }

    /// <summary>The unit in which a system of units gives this sensor's kind. A setting's <see cref="Unit"/> tells what it sets.</summary>
    public Unit UnitIn(UnitSystem units) => (Kind, Unit?.Dimension) switch
    {
        (SensorKind.Setting, Dimension.Flow) => units.Flow,
        (SensorKind.Setting, Dimension.Pressure or Dimension.Length) => units.Pressure,
        (SensorKind.Setting, Dimension.Ratio) => Unit!,
        _ => Kind.UnitIn(units),
    };
}
