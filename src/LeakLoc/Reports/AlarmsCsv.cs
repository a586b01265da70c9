using LeakLoc.Detectors;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Reports;

/// <summary>Writes the outcome of a watch as CSV.</summary>
public static class AlarmsCsv
{
    /// <summary>A row for each alarm, with its likeliest place and search area if it was located.</summary>
    /// <remarks>The column <c>id</c> is where to dig, so the link or sensor of any other cause than a leak is in <c>element</c>.</remarks>
    public static void Write(TextWriter writer, WatchResult result, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        csv.Row(
            "time", "method", "onset", CsvOutput.Header("leak_flow", units.Flow), "opened", "end", "gradual", "case", "kind",
                "id", "area_candidates",
            CsvOutput.Header("area_length", units.Length), "cause", "element");
        foreach (var alarm in result.Alarms)
        {
            var (best, area) = (alarm.Ranking?.Best, alarm.Ranking?.SearchArea is { Count: > 0 } some ? some : null);
            Time(alarm.Time).Text(result.Detector.Name);
            Time(alarm.Onset).Number(alarm.LeakFlow / units.Flow.Size, 4);
            Time(alarm.Opened);
            Time(alarm.End).Flag(alarm.IsGradual).Text(alarm.Name).Text(best is null ? null : SearchCsv.Name(best.Kind)).Text(best?.Id);
            csv.Integer(area?.Count).Fixed(area?.Length / units.Length.Size, 1);
            csv.Text(FindingsCsv.Word(alarm.Cause)).Text(alarm.Cause == Cause.Leak ? null : alarm.Finding?.Places[0].Id).EndRow();
        }

        CsvOutput Time(TimeSpan? time) => time is { } known ? csv.Time((long)known.TotalSeconds, result.Readings.Start) : csv.Text(null);
    }
}
