using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Readings;

/// <summary>Holds the times in a sensor file or a list of operations against some readings.</summary>
internal static class Logbook
{
    /// <summary>The readings that each sensor made while it was at an element.</summary>
    /// <exception cref="InputException">A sensor is in two places at once, or its times are not written as the readings' are.</exception>
    public static ReadingSet WithinStays(ReadingSet readings)
    {
        if (readings.Sensors.Concat(readings.Unread).All(sensor => sensor.Stays.IsEmpty))
        {
            return readings;
        }

        readings = readings.WithSensors([.. readings.Sensors.Select(sensor => Settled(sensor, readings))], each => each.Series) with
        {
            Unread = [.. readings.Unread.Select(sensor => Settled(sensor, readings))],
        };
        var kept = Without(readings, sensor => sensor.Stays.IsEmpty ? [] : Gaps(sensor, readings.Start));
        string[] names = [.. readings.Sensors.Where((_, i) => Count(kept, i) < Count(readings, i)).Select(sensor => sensor.Name)];
        return names.Length == 0 ? readings : kept with
        {
            Warnings = kept.Warnings.Add(new Warning(
                $"{Wording.Named("Sensor", names)}: left out {Wording.Count(kept.Dropped - readings.Dropped, "reading")} from outside " +
                "the times 'from' and 'to' of the sensor file.", readings.Source)),
        };
    }

    /// <inheritdoc cref="ReadingSet.With"/>
    public static ReadingSet With(ReadingSet readings, IEnumerable<Operation> given)
    {
        ImmutableArray<Operation> operations =
            [.. given.Select(each => each with { From = each.From?.In(readings.DateOrder), To = each.To?.In(readings.DateOrder) })];
        string[] names = [.. readings.Sensors.Concat(readings.Unread).Select(sensor => sensor.Name)];
        foreach (var each in operations)
        {
            var during = each.During(readings.Start);
            if (each.Kind == OperationKind.Ignore && !names.Contains(each.Id) && !Operation.NamesAlarm(each.Id))
            {
                throw each.Error(
                    $"There is no sensor {CsvInput.Quote(each.Id)}.",
                    $"{Wording.Suggest(each.Id, names)}'ignore' takes a sensor's name, or an alarm such as 'alarm 2'.");
            }

            if (each.Kind == OperationKind.Open && operations.FirstOrDefault(
                other =>
                    other.Kind == OperationKind.Shut && other.Id == each.Id && other.During(readings.Start).Overlaps(during)) is { } shut)
            {
                throw each.Error(
                    $"Link '{each.Id}' is open here while line {shut.Origin.Line} keeps it shut.",
                    "End the earlier of the two with a 'to'. A link then goes back to what the model says.");
            }
        }

        var ignored = operations.Where(each => each.Kind == OperationKind.Ignore)
            .ToLookup(each => each.Id, each => each.During(readings.Start));
        return Without(readings, sensor => [.. ignored[sensor.Name]]) with { Operations = readings.Operations.AddRange(operations) };
    }

    /// <summary>A baseline with those of the readings' operations that speak of it too. Elapsed times do only in one file.</summary>
    public static ReadingSet Shared(ReadingSet baseline, ReadingSet readings) => With(
        baseline with { Unread = [.. baseline.Unread, .. readings.Sensors, .. readings.Unread] },
        readings.Operations.Except(baseline.Operations).Where(each => (each.From ?? each.To) is not { } time
            || (time.Date is null ? baseline.Source == readings.Source : baseline.Start is not null))) with
    { Unread = baseline.Unread };

    /// <summary>The readings without those of some intervals for each sensor.</summary>
    public static ReadingSet Without(ReadingSet readings, Func<Sensor, Interval[]> intervalsOf)
    {
        Interval[][] intervals = [.. readings.Sensors.Select(intervalsOf)];
        var kept = readings.WithSensors(readings.Sensors, each =>
        [
            .. each.Series.Zip(intervals, (series, gaps) =>
                gaps.Length == 0 ? series : series.Where(time => !Array.Exists(gaps, gap => gap.Holds(time)))),
        ]);
        return kept with { Dropped = readings.Dropped + intervals.Select((_, i) => Count(readings, i) - Count(kept, i)).Sum() };
    }

    private static long Count(ReadingSet readings, int sensor) => readings.Cases.Sum(each => (long)each.Series[sensor].Count);

    private static Interval[] Gaps(Sensor sensor, DateTime? start)
    {
        var stays = sensor.Stays.Select(stay => stay.During(start)).ToList();
        return [.. stays.Select(stay => stay.To).Prepend(-Interval.Far).Zip(
            stays.Select(stay => stay.From).Append(Interval.Far), (left, came) => new Interval(left, came))];
    }

    private static Sensor Settled(Sensor sensor, ReadingSet readings)
    {
        SensorStay[] stays =
        [
            .. sensor.Stays.Select(stay => stay with { From = stay.From?.In(readings.DateOrder), To = stay.To?.In(readings.DateOrder) })
                .OrderBy(stay => stay.During(readings.Start).From),
        ];
        foreach (var (earlier, later) in stays.Zip(stays.Skip(1)))
        {
            if (earlier.During(readings.Start).Overlaps(later.During(readings.Start)))
            {
                var (file, line) = (later.From ?? later.To)?.Origin ?? ("", 0);
                throw new InputException(
                    file, line, $"Sensor '{sensor.Name}' is at '{later.Element}' while it is still at '{earlier.Element}'.",
                    "End each of its rows with a 'to' that is no later than the next one's 'from'.");
            }
        }

        return stays is [.., var last] ? sensor with { Stays = [.. stays], Element = last.Element, Elevation = last.Elevation } : sensor;
    }
}
