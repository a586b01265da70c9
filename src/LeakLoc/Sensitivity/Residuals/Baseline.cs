using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>Leak-free records from the same sensors, set against the model.</summary>
internal sealed class Baseline(ImmutableArray<ResidualSeries> records)
{
    public ImmutableArray<ResidualSeries> Records { get; } = records;

    /// <summary>What locators learn from the baseline, once for all cases.</summary>
    public Memo Memo { get; } = new();

    /// <summary>A baseline's readings in the order of a search's sensors, with a warning for any sensor that it lacks.</summary>
    /// <exception cref="InputException">It has none of the sensors.</exception>
    public static ReadingSet Align(ReadingSet baseline, ImmutableArray<Sensor> sensors)
    {
        int[] columns = [.. sensors.Select(sensor => Find(baseline.Sensors, sensor))];
        string[] missing = [.. sensors.Where((sensor, i) => columns[i] < 0 && !sensor.IsInferred).Select(sensor => sensor.Name)];
        if (columns.Max() < 0)
        {
            throw new InputException(
                baseline.Source, 0, "The baseline has none of the sensors of the readings.",
                    "Give a leak-free record from the same sensors.");
        }

        var none = new TimeSeries(default, default);
        return new ReadingSet(
            sensors.Select((sensor, i) => columns[i] < 0 ? sensor : baseline.Sensors[columns[i]]),
            baseline.Cases.Select(each => each with { Series = [.. columns.Select(column => column < 0 ? none : each.Series[column])] }))
        {
            AreResiduals = baseline.AreResiduals,
            Start = baseline.Start,
            Operations = baseline.Operations,
            Dropped = baseline.Dropped,
            Source = baseline.Source,
            AssumedUnits = baseline.AssumedUnits,
            Warnings = missing.Length == 0 ? baseline.Warnings : baseline.Warnings.Add(
                new Warning($"The baseline has no readings of {Wording.List(missing)}, so no offset is taken off there.", baseline.Source)),
        };
    }

    /// <summary>
    /// A record's residuals less the baseline's at the nearest time of day, taken with the same pumps running where it has any.
    /// </summary>
    /// <remarks>The day is cut into parts as long as the longer of the two steps, so a daily mean loses a daily mean.</remarks>
    public Matrix Subtract(ResidualSeries record)
    {
        long width = Math.Min(Records.Aggregate(record.Step, (longest, each) => Math.Max(longest, each.Step)), TimeOptions.Day);
        int sensors = record.Residuals.Columns;
        var regression = Memo.Get(
            (nameof(BaselineRegression), width), () => new BaselineRegression(Records.SelectMany(Steps), sensors, width, leastSteps: 1));
        var result = record.Residuals.Copy();
        foreach (var (instant, step) in Steps(record).Index())
        {
            foreach (var (sensor, expected) in regression.Expected(step.Time, step.Statuses, step.Demand).Index())
            {
                result[instant, sensor] -= double.IsNaN(expected) ? 0 : expected;
            }
        }

        return result;
    }

    private static IEnumerable<BaselineStep> Steps(ResidualSeries record) =>
        record.Timeline.Times.Select((time, instant) => new BaselineStep(
            time, string.Join(',', record.Timeline.States(instant).ToArray()), record.Model.Demand[instant],
            [.. record.Residuals[instant]], [.. record.Counts[instant]]));

    // Two loggers may stand on one element, so the name decides where it can.
    private static int Find(ImmutableArray<Sensor> sensors, Sensor wanted) =>
        Enumerable.Range(0, sensors.Length)
            .Where(
                i => (sensors[i].Kind, sensors[i].Element) == (wanted.Kind, wanted.Element) && sensors[i].Stays.SequenceEqual(wanted.Stays))
            .OrderBy(i => sensors[i].Name != wanted.Name)
            .FirstOrDefault(-1);
}
