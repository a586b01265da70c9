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
        csv.Row(Headers(units));
        foreach (var alarm in result.Alarms)
        {
            Cells(csv, AlarmRow.Of(alarm, result), units).EndRow();
        }
    }

    internal static string[] Headers(UnitSystem units) =>
    [
        "time", "method", "onset", CsvOutput.Header("leak_flow", units.Flow), "opened", "end", "gradual", "case", "kind", "id",
        "area_candidates", CsvOutput.Header("area_length", units.Length), "cause", "element",
    ];

    internal static CsvOutput Cells(CsvOutput csv, AlarmRow alarm, UnitSystem units)
    {
        Time(alarm.Time).Text(alarm.Method);
        Time(alarm.Onset).Number(alarm.LeakFlow / units.Flow.Size, 4);
        Time(alarm.Opened);
        Time(alarm.End).Flag(alarm.IsGradual).Text(alarm.Name).Text(alarm.Kind is { } kind ? SearchCsv.Name(kind) : null).Text(alarm.Id);
        return csv.Integer(alarm.AreaCount).Fixed(alarm.AreaLength / units.Length.Size, 1).Text(FindingsCsv.Word(alarm.Cause))
            .Text(alarm.Element);

        CsvOutput Time(long? time) => time is { } known ? csv.Time(known, alarm.Start) : csv.Text(null);
    }
}
