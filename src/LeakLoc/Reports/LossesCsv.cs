using LeakLoc.Detectors;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Reports;

/// <summary>Writes what each leak lost as CSV.</summary>
public static class LossesCsv
{
    /// <summary>A row for each leak and day, with its mean flow over that day. Only <see cref="TrackDetector"/> follows leaks.</summary>
    public static void Write(TextWriter writer, WatchResult result, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        csv.Row("time", "case", "kind", "id", CsvOutput.Header("leak_flow", units.Flow));
        foreach (var alarm in result.Alarms)
        {
            var best = alarm.Ranking?.Best;
            foreach (var day in alarm.Losses)
            {
                csv.Time((long)day.Time.TotalSeconds, result.Readings.Start).Text(alarm.Name);
                csv.Text(best is null ? null : SearchCsv.Name(best.Kind)).Text(best?.Id).Number(units.Flow.FromSi(day.Value), 4).EndRow();
            }
        }
    }
}
