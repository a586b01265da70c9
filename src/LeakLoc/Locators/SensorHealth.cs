using System.Collections.Immutable;
using LeakLoc.Inference;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Locators;

/// <summary>How well one sensor has worked, and what was done about its faults.</summary>
public sealed record SensorHealth
{
    // Clocks and swaps are sought in so much of a record's end.
    private const long ScreenedSeconds = 7 * TimeOptions.Day;

    private SensorHealth(Sensor sensor) => Sensor = sensor;

    /// <summary>The sensor.</summary>
    public Sensor Sensor { get; }

    /// <summary>The share of the record for which it has readings that could be used.</summary>
    public double Coverage { get; private init; }

    /// <summary>How long it read zero where there should have been pressure or flow.</summary>
    public TimeSpan Dead { get; private init; }

    /// <summary>How long it stayed on one value while the model moved.</summary>
    public TimeSpan Frozen { get; private init; }

    /// <summary>How fast its clock is; zero unless that was found to be off by whole hours.</summary>
    public TimeSpan Clock { get; private init; }

    /// <summary>For a logger that is compared with the model, its median reading less the model's, in m; otherwise null.</summary>
    public double? Offset { get; private init; }

    /// <summary>A phrase for each thing that was done about it; none if it was used as it is.</summary>
    public ImmutableArray<string> Treatments { get; private init; } = [];

    /// <summary>The health of each sensor of a check, and of each that its sensor file lists and its readings lack.</summary>
    /// <param name="check">The model beside its readings.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static ImmutableArray<SensorHealth> Of(ReadingCheck check, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(check);
        var context = check.Comparison.Context;
        var record = new ResidualBuilder(context, areResiduals: false, check.Comparison.Cases[0].Model.Timeline.Schedule)
            .Average("", check.Comparison.Cases[0], TimeOptions.Hour, cancellation);
        var last = record.HasReadings ? record.Between(record.Timeline.Times[^1] - ScreenedSeconds, long.MaxValue) : record;
        var settings = new FitSettings(
            context, [last], context.Threads, cancellation)
        { Resolution = Resolution.Baseline, IsBaseline = true };
        return Of([check.Comparison], last.HasReadings ? Estimator.Mixups(settings) : []);
    }

    /// <param name="comparisons">Readings of the same sensors. Offsets are from the last.</param>
    /// <param name="mixups">What was found in them.</param>
    internal static ImmutableArray<SensorHealth> Of(IReadOnlyList<Comparison> comparisons, IReadOnlyList<Mixup> mixups)
    {
        var layout = comparisons[0].Context.Layout;
        var unread = comparisons[0].Screened.Unread;
        return
        [
            .. layout.All.Index().Where(each => !each.Item.IsInferred || unread.Any(sensor => sensor.Name == each.Item.Name))
                .Select(each => Of(each.Index, comparisons, mixups)),
            .. unread.ExceptBy(layout.All.Select(sensor => sensor.Name), sensor => sensor.Name).Select(sensor => new SensorHealth(sensor)),
        ];
    }

    private static SensorHealth Of(int index, IReadOnlyList<Comparison> comparisons, IReadOnlyList<Mixup> mixups)
    {
        var layout = comparisons[0].Context.Layout;
        var (sensor, column) = (layout.All[index], Array.IndexOf(layout.Compared, index));
        var cases = comparisons.SelectMany(
            each => each.Screened.Cases.Zip(each.Cases, (read, run) => (Series: read.Series[index], Run: run)))
            .Where(each => each.Run.Grid.Times.Length > 0).ToList();
        double interval = cases.Where(each => each.Series.Count > 1).Select(each => (double)ReadingGrid.TypicalInterval(each.Series))
            .DefaultIfEmpty(cases.Max(each => each.Run.Grid.Interval)).Median();
        double expected = cases.Sum(each => 1 + Math.Floor((each.Run.Grid.Times[^1] - each.Run.Grid.Times[0]) / Math.Max(interval, 1)));
        var lost = comparisons.SelectMany(each => each.Screened.LeftOut).Where(each => each.Sensor == sensor.Name)
            .ToLookup(each => each.Fault, each => each.Count);
        var own = mixups.Where(mixup => mixup.Sensors.Contains(column)).ToList();
        double offset = column < 0 || !ErrorModel.IsLogger(sensor) ? double.NaN : Misfits(comparisons[^1], index, column).Median();
        int overruled = cases.Sum(each => each.Run.Conditions.Overruled.Count(each => each.Sensor == index));
        bool isInferred = cases.Exists(each => each.Run.Conditions.Inferred.Any(each => each.Sensor == index));
        return new SensorHealth(sensor)
        {
            Coverage = Math.Min(cases.Sum(each => (long)each.Series.Count) / expected, 1),
            Dead = TimeSpan.FromSeconds(lost[Fault.Dead].Sum() * interval),
            Frozen = TimeSpan.FromSeconds(lost[Fault.Frozen].Sum() * interval),
            Clock = TimeSpan.FromSeconds(own.Select(mixup => mixup.Lead).FirstOrDefault(lead => lead != 0)),
            Offset = double.IsNaN(offset) ? null : offset,
            Treatments =
            [
                .. lost.Select(alike => $"{Wording.Count(alike.Sum(), "reading")} left out as {Word(alike.Key)}"),
                .. own.Select(mixup => mixup.IsStray ? "left out of a search, being far from the model"
                    : mixup.Lead != 0 ? "a search puts its clock right"
                    : $"a search swaps it back with '{layout.Sensors[mixup.Sensors.First(other => other != column)].Name}'").Distinct(),
                .. overruled > 0 ? [$"not followed at {Wording.Count(overruled, "reading")}"] : Array.Empty<string>(),
                .. isInferred ? ["inferred where it is silent"] : Array.Empty<string>(),
            ],
        };
    }

    private static IEnumerable<double> Misfits(Comparison comparison, int sensor, int column) => comparison.Screened.AreResiduals ? []
        : comparison.Cases.SelectMany(each => ReadingCheck.Compare("", each, sensor, column)).Select(each => each.Measured - each.Modelled);

    private static string Word(Fault fault) => fault switch
    {
        Fault.Spike => "spikes",
        Fault.OtherUnit => "in another unit",
        _ => fault.ToString().ToLowerInvariant(),
    };
}
