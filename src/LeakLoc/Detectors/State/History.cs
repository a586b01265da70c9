using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Detectors;

/// <summary>A state's readings with those that have come since.</summary>
/// <param name="Readings">All of them, on the state's clock.</param>
/// <param name="Baseline">The state's, or else the one that is given now; null for none.</param>
/// <param name="First">The time of the first reading that there ever was.</param>
/// <param name="Count">How many there have been.</param>
internal sealed record History(ReadingSet Readings, ReadingSet? Baseline, long First, long Count)
{
    // A reading that is later than the last by more than this has a wrong date, and would make every true one seem old.
    private const long LongestGap = 360L * TimeOptions.Day;

    /// <exception cref="InputException">The readings cannot go on from the state.</exception>
    public static History Of(WatchState? state, ReadingSet readings, ReadingSet? baseline)
    {
        if (readings.Cases.Length != 1 || baseline?.Cases.Length > 1)
        {
            throw new InputException(
                readings.Source, 0, "A state follows one record, and the readings have several cases.", "Give one case.");
        }

        if (state is null)
        {
            return new History(readings, baseline, Filled(readings).Min(series => (int?)series.Seconds[0]) ?? 0, CountOf(readings));
        }

        var (content, old) = (state.Content, state.Content.Readings.ToSet());
        if (old.Start is null != readings.Start is null || old.AreResiduals != readings.AreResiduals)
        {
            throw new InputException(
                state.Source, 0, $"The state holds {Describe(old)}, and these are {Describe(readings)}.",
                "Give readings of the same kind, or a new state.");
        }

        var joined = Joined(old, readings, content.Ledger?.Done ?? 0);
        long seen = LastOf(old), latest = LastOf(joined);
        if (latest - seen > LongestGap)
        {
            throw new InputException(
                readings.Source, 0,
                $"The readings reach {CsvOutput.TimeText(latest, old.Start)}, a year or more after the state's last at "
                + $"{CsvOutput.TimeText(seen, old.Start)}.",
                "Check the logger's clock and ReadingOptions.DateFormat, or begin a new state.");
        }

        long added = CountOf(joined) - CountOf(old);
        Warning[] stale = added > 0 ? []
            : [new Warning(
                $"No reading is later than those that the state has seen, up to {CsvOutput.TimeText(seen, old.Start)}.", readings.Source)];
        return new History(
            Logbook.With(joined with { Warnings = [.. joined.Warnings, .. stale] }, Operations(content, readings, joined)),
            content.Baseline?.ToSet() ?? (content.Ledger is null ? baseline : null), content.First, content.Count + added);
    }

    /// <summary>The state to go on from.</summary>
    /// <param name="origin">What has made it.</param>
    /// <param name="ledger">What <c>track</c> has concluded, which decides the readings that are kept; null to keep all.</param>
    public WatchState ToState(StateOrigin origin, Ledger? ledger)
    {
        var needed = ledger is null ? [Interval.Always] : Tracker.Needed(ledger);
        var kept = Readings.WithSensors(
            Readings.Sensors, each => [.. each.Series.Select(
                series => ledger is null ? series : series.Where(time => Array.Exists(needed, part => part.Holds(time))))]);
        var baseline = ledger is null ? Baseline : ledger.Reference is null ? TrackDetector.Calibrating(Baseline) : null;
        return new WatchState(new StateContent(
            origin, StoredReadings.Of(kept), baseline is null ? null : StoredReadings.Of(baseline),
            [.. Readings.Operations.Select(each => StoredOperation.Of(each, Readings.Start))], First, Count, ledger));
    }

    private static IEnumerable<TimeSeries> Filled(ReadingSet readings) => readings.Cases[0].Series.Where(series => series.Count > 0);

    private static long LastOf(ReadingSet readings) => Filled(readings).Max(series => (int?)series.Seconds[^1]) ?? 0;

    private static long CountOf(ReadingSet readings) => readings.Cases[0].Series.Sum(series => (long)series.Count);

    private static string Describe(ReadingSet readings) =>
        $"{(readings.AreResiduals ? "residuals" : "measurements")} {(readings.Start is null ? "without" : "with")} dates";

    // A row that is given again replaces what was stored for the same thing at that time, so that a span can be ended or corrected.
    private static IEnumerable<Operation> Operations(StateContent content, ReadingSet given, ReadingSet joined)
    {
        Operation[] fresh =
            [.. given.Operations.Select(
                each => StoredOperation.Of(each, given.Start).ToOperation(given.Start) with { Origin = each.Origin })];
        return content.Operations.Select(each => each.ToOperation(joined.Start))
            .Where(old => !Array.Exists(fresh, each => each.Id == old.Id && each.IsHydraulic == old.IsHydraulic
                && (old.Kind == OperationKind.Mended ? each.From == old.From
                    : each.During(joined.Start).Overlaps(old.During(joined.Start)))))
            .Concat(fresh);
    }

    // The sensor file of the day has the last word on each sensor.
    private static ReadingSet Joined(ReadingSet old, ReadingSet fresh, long notBefore)
    {
        long shift = (long)(fresh.Start - old.Start ?? TimeSpan.Zero).TotalSeconds;
        var listed = fresh.Sensors.Concat(fresh.Unread).DistinctBy(sensor => sensor.Name).ToDictionary(sensor => sensor.Name);
        var added = fresh.Sensors.Zip(fresh.Cases[0].Series).DistinctBy(each => each.First.Name)
            .ToDictionary(each => each.First.Name, each => each.Second);
        var sensors = old.Sensors.Zip(old.Cases[0].Series)
            .Concat(fresh.Sensors.ExceptBy(old.Sensors.Select(each => each.Name), each => each.Name)
                .Select(each => (First: each, Second: TimeSeries.Empty)))
            .Select(each =>
            {
                var (sensor, series) = (listed.GetValueOrDefault(each.First.Name, each.First), each.Second);
                if (sensor.Kind != each.First.Kind
                    || (sensor.Element != each.First.Element && sensor.Stays.All(stay => stay.Element != each.First.Element)))
                {
                    throw new InputException(
                        fresh.Source, 0, $"The state knows sensor '{sensor.Name}' as a {each.First.Kind.Word()} at '{each.First.Element}'.",
                        "If it has moved, give it a row for each place with 'from' and 'to'. Otherwise give it a new name.");
                }

                long from = Math.Max(notBefore, series.Count > 0 ? series.Seconds[^1] + 1 : 0);
                var later = added.GetValueOrDefault(sensor.Name, TimeSeries.Empty)
                    .Within(new Interval(from - shift, int.MaxValue - Math.Max(shift, 0)));
                int[] seconds = [.. series.Seconds, .. later.Seconds.ToArray().Select(time => (int)(time + shift))];
                return (Sensor: sensor, Series: new TimeSeries(seconds, (double[])[.. series.Values, .. later.Values]));
            }).ToList();
        return fresh.WithSensors([.. sensors.Select(each => each.Sensor)], _ => [.. sensors.Select(each => each.Series)]) with
        {
            Start = old.Start,
            Operations = [],
            Unread = [.. fresh.Unread.ExceptBy(sensors.Select(each => each.Sensor.Name), each => each.Name)],
        };
    }
}
