using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Readings;

namespace LeakLoc.Detectors;

/// <summary>What a detector saw at one time, in SI.</summary>
/// <param name="Time">Since the model's time zero.</param>
/// <param name="Value">The reading or the statistic.</param>
/// <param name="Expected">The value that was foreseen from earlier readings; NaN if there is none.</param>
/// <param name="Threshold">The value above which the detector takes notice; NaN if there is none.</param>
public readonly record struct WatchedPoint(TimeSpan Time, double Value, double Expected = double.NaN, double Threshold = double.NaN);

/// <summary>A quantity that a detector watched, for a chart.</summary>
/// <param name="Name">What it is, such as <c>inflow</c>.</param>
/// <param name="Kind">The kind of reading whose unit it has; null for a pure number.</param>
/// <param name="Points">In the order of time. Gaps have none.</param>
public sealed record WatchedSeries(string Name, SensorKind? Kind, ImmutableArray<WatchedPoint> Points);

/// <summary>What a detector made of one record.</summary>
/// <param name="Alarms">In the order in which they were raised.</param>
public sealed record Detection(ImmutableArray<Alarm> Alarms)
{
    /// <summary>The times at which a loss stopped, whether or not it had raised an alarm.</summary>
    public ImmutableArray<TimeSpan> Repairs { get; init; } = [];

    /// <summary>What was watched: first the readings, then any statistic made from them.</summary>
    public ImmutableArray<WatchedSeries> Series { get; init; } = [];

    /// <summary>Why the alarms may not be trusted.</summary>
    public ImmutableArray<Warning> Warnings { get; init; } = [];

    /// <summary>The record's case, as a <see cref="LeakWatch"/> fills it in; empty where the readings have none.</summary>
    public string Case { get; internal init; } = "";
}
