using System.Text.Json.Nodes;
using LeakLoc.Detectors;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Cli.Output;

/// <summary>Says what was watched, and lists the leaks that were found.</summary>
internal static class AlarmText
{
    private const int ListedAlarms = 60;

    public static Summary Watch(this Summary summary, WatchResult result, UnitSystem units)
    {
        summary.Readings("Readings", result.Readings, units);
        if (result.Baseline is not null)
        {
            summary.Readings("Baseline", result.Baseline, units, withSensors: false);
        }

        if (result is { Inflow: { } inflow, Detector: not (ScanDetector or ThresholdDetector) })
        {
            string origin = inflow.Junctions is { } count
                ? $", taken from the network: these meters enclose {Wording.Count(count, "junction")}"
                : "";
            summary.Fact("Inflow", $"{inflow}{origin}");
        }

        summary.Fact("Method", result.Reason is null ? result.Detector.Name : $"{result.Detector.Name}, because {result.Reason}").Line();
        var alarms = result.Alarms;
        if (alarms.Count == 0)
        {
            return summary.Line("No alarm.");
        }

        summary.Line($"{Wording.Count(alarms.Count, "alarm")}:").Line();
        string[] headings = ["Case", "Raised", "Onset", $">Leak [{units.Flow}]", "Note", "Likeliest", "Search area"];
        List<string[]> rows = [.. alarms.Take(ListedAlarms).Select(alarm => Row(alarm, result.Readings.Start, units))];
        int[] shown = [.. Enumerable.Range(0, headings.Length).Where(column => rows.Exists(row => row[column].Length > 0))];
        summary.Table([.. shown.Select(column => headings[column])], rows.Select(row => shown.Select(column => row[column]).ToArray()));
        return alarms.Count > ListedAlarms
            ? summary.Line($"  and {alarms.Count - ListedAlarms} more; alarms.csv under --out lists all.")
            : summary;
    }

    public static JsonObject Json(WatchResult result, UnitSystem units)
    {
        string? Time(TimeSpan? time) => time is { } known ? Format.Time(known, result.Readings.Start) : null;
        return new JsonObject
        {
            ["readings"] = ReadingsText.Json(result.Readings, units),
            ["baseline"] = result.Baseline is { } baseline ? ReadingsText.Json(baseline, units) : null,
            ["method"] = result.Detector.Name,
            ["reason"] = result.Reason,
            ["inflow"] = result.Inflow?.ToString(),
            ["alarms"] = Summary.List(result.Alarms, alarm => new JsonObject
            {
                ["case"] = alarm.Name,
                ["time"] = Time(alarm.Time),
                ["onset"] = Time(alarm.Onset),
                ["opened"] = Time(alarm.Opened),
                ["end"] = Time(alarm.End),
                ["gradual"] = alarm.IsGradual,
                ["leak_flow"] = Summary.Number(alarm.LeakFlow / units.Flow.ToSi(1)),
                ["answers"] = Summary.List(alarm.Answers, answer => AnswerText.Json(answer, units)),
            }),
            ["repairs"] = Summary.List(result.Detections.SelectMany(detection => detection.Repairs), repair => Time(repair)),
        };
    }

    public static string[] Row(Alarm alarm, DateTime? start, UnitSystem units)
    {
        var (best, area) = (alarm.Ranking?.Best, alarm.Ranking?.SearchArea is { Count: > 0 } some ? some : null);
        string?[] notes =
        [
            alarm.IsGradual ? "grew slowly" : alarm.Opened is { } opened ? $"opened in {Format.Time(opened - alarm.Onset)}" : null,
            alarm.End is { } end ? $"ended {Format.Time(end, start)}" : null,
        ];
        return
        [
            alarm.Name,
            Format.Time(alarm.Time, start),
            Format.Time(alarm.Onset, start),
            Format.Number(alarm.LeakFlow / units.Flow.ToSi(1) ?? double.NaN),
            string.Join(", ", notes.OfType<string>()),
            best is null ? "" : $"{Format.Word(best.Kind)} {best.Id}"
                + (double.IsFinite(best.LeakFlow) ? $", losing {Format.In(units.Flow, best.LeakFlow)}" : ""),
            area is null ? "" : $"{area.Count}, {Format.Distance(units, area.Length)}",
        ];
    }
}
