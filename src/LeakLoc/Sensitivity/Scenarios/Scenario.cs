using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>What a <see cref="Change"/> does.</summary>
internal enum ChangeKind
{
    /// <summary>Shuts a link or, if it has a size m, throttles it so that it loses a further m·q².</summary>
    ShutLink,

    OpenLink,

    /// <summary>Multiplies a pipe's diameter by its size.</summary>
    Diameter,

    /// <summary>Adds its size to one of the layout's inputs.</summary>
    Input,

    /// <summary>Adds its size to one compared sensor's readings.</summary>
    Sensor,

    /// <summary>Adds its size to the share by which one compared sensor reads too much.</summary>
    Gain,

    /// <summary>Takes its size, in m³/s, at a junction.</summary>
    Outflow,
}

/// <summary>Something other than a leak that holds from one time up to another, in seconds.</summary>
internal readonly record struct Change(ChangeKind Kind, int Index, double Size = 0, long Start = 0, long End = long.MaxValue);

/// <summary>How a network departs from the model as written. An empty array changes nothing, and none is written to once it runs.</summary>
internal sealed record Scenario
{
    public static Scenario AsWritten { get; } = new();

    /// <summary>How closely it is solved. Scenarios that run side by side have the same.</summary>
    public Tolerance Tolerance { get; init; } = Tolerance.Fine;

    /// <summary>The logarithm of each junction's demand factor.</summary>
    public double[] LogDemand { get; init; } = [];

    /// <summary>The logarithm of each link's roughness factor.</summary>
    public double[] LogRoughness { get; init; } = [];

    /// <summary>For each zone in turn, the weights of the <see cref="DailyHarmonics"/> in the logarithm of its demand factor.</summary>
    public double[] LogPattern { get; init; } = [];

    /// <summary>A steady outflow at each junction, in m³/s.</summary>
    public double[] Outflow { get; init; } = [];

    /// <summary>What is added to each of the layout's inputs.</summary>
    public double[] InputShift { get; init; } = [];

    /// <summary>What is added to each compared sensor's reading.</summary>
    public double[] SensorOffset { get; init; } = [];

    /// <summary>What is added to the reading of a portable logger at each site.</summary>
    public double[] SiteOffset { get; init; } = [];

    /// <summary>The share by which each compared sensor reads too much.</summary>
    public double[] SensorGain { get; init; } = [];

    /// <summary>By instant and zone, the net inflow that the zone's demands are scaled to meet; NaN where they are not.</summary>
    public Matrix? Inflows { get; init; }

    /// <summary>The factor on the demands that follow no inflow.</summary>
    public double DemandLevel { get; init; } = 1;

    public ImmutableArray<LeakSpec> Leaks { get; init; } = [];

    public ImmutableArray<Change> Changes { get; init; } = [];

    /// <summary>The model as written, with room in every array.</summary>
    public static Scenario Blank(InstrumentedNetwork context) => new()
    {
        LogDemand = new double[context.Prepared.JunctionCount],
        LogRoughness = new double[context.Prepared.LinkCount],
        LogPattern = new double[context.Zones.Count * DailyHarmonics.Count],
        Outflow = new double[context.Prepared.JunctionCount],
        InputShift = new double[context.Layout.Inputs.Length],
        SensorOffset = new double[context.Layout.Count],
        SiteOffset = new double[context.Layout.Sites.Length],
        SensorGain = new double[context.Layout.Count],
    };

    public Scenario With(LeakSpec leak) => this with { Leaks = Leaks.Add(leak) };

    public Scenario With(Change change) => this with { Changes = Changes.Add(change) };

    /// <summary>The same with a change that holds in each spell of a course.</summary>
    public Scenario With(Change change, Course course) =>
        this with { Changes = [.. Changes, .. course.Spells.Select(spell => change with { Start = spell.From, End = spell.To })] };
}
