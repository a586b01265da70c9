using System.Text.Json.Nodes;
using LeakLoc.Detectors;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Reports;

namespace LeakLoc.Cli.Output;

/// <summary>Says what was watched, and lists the alarms.</summary>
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

        if (result is { Inflow: { } inflow, Detector: not (ScanDetector or ThresholdDetector or TrackDetector) })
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
        string[] headings = Headings("Case", units);
        List<string[]> rows = [.. alarms.Take(ListedAlarms).Select(alarm => Row(alarm, result, units))];
        int[] shown = [.. Enumerable.Range(0, headings.Length).Where(column => rows.Exists(row => row[column].Length > 0))];
        summary.Table([.. shown.Select(column => headings[column])], rows.Select(row => shown.Select(column => row[column]).ToArray()));
        if (alarms.Count > ListedAlarms)
        {
            summary.Line($"  and {alarms.Count - ListedAlarms} more; alarms.csv under --out lists all.");
        }

        return new LossText(result, units).Sentence() is { } lost ? summary.Line().Line(lost) : summary;
    }

    public static JsonObject Json(WatchResult result, UnitSystem units)
    {
        string? Time(TimeSpan? time) => time is { } known ? Format.Time(known, result.Readings.Start) : null;
        var text = new LossText(result, units);
        var losses = text.Losses.ToDictionary(loss => loss.Alarm.Name);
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
                ["cause"] = FindingsCsv.Word(alarm.Cause),
                ["finding"] = alarm.Finding is { } finding ? FindingJson.Of(1, finding, units) : null,
                ["last_flow"] = Summary.Number(losses.GetValueOrDefault(alarm.Name)?.Flow / units.Flow.ToSi(1)),
                ["lost_volume"] = Summary.Number(losses.GetValueOrDefault(alarm.Name)?.Volume * text.InVolumeUnit(1)),
            }),
            ["repairs"] = Summary.List(result.Detections.SelectMany(detection => detection.Repairs), repair => Time(repair)),
            ["volume_unit"] = text.VolumeUnit,
        };
    }

    public static string[] Headings(string name, UnitSystem units) =>
        [name, "Raised", "Onset", "Cause", $">Leak [{units.Flow}]", "Note", "Likeliest", "Search area"];

    /// <summary>A cause in a word or two.</summary>
    public static string Noun(Cause cause) => cause switch
    {
        Cause.Leak => "leak",
        Cause.ShutLink => "shut link",
        Cause.OpenedLink => "opened link",
        Cause.Setting => "changed setting",
        Cause.Draw => "draw",
        Cause.Repair => "repair",
        Cause.Unexplained => "change of unknown cause",
        _ => "faulty sensor",
    };

    /// <summary>The cause is empty unless the detector tells causes apart.</summary>
    public static string[] Row(Alarm alarm, WatchResult result, UnitSystem units)
    {
        var start = result.Readings.Start;
        var other = alarm is { Cause: not Cause.Leak, Finding: { } finding } ? new FindingText(finding, result.Network, units) : null;
        string?[] notes =
        [
            other?.Size(alarm.Finding!.Places[0]) is { Length: > 0 } change ? change : null,
            alarm.IsGradual ? "grew slowly" : alarm.Opened is { } opened ? $"opened in {Format.Time(opened - alarm.Onset)}" : null,
            alarm.End is { } end ? $"ended {Format.Time(end, start)}" : null,
        ];
        double? flow = alarm.LeakFlow ?? alarm.Ranking?.Best.LeakFlow;
        return
        [
            alarm.Name,
            Format.Time(alarm.Time, start),
            Format.Time(alarm.Onset, start),
            alarm.Finding is null ? "" : Noun(alarm.Cause),
            other is null ? Format.Number(flow / units.Flow.ToSi(1) ?? double.NaN) : "",
            string.Join(", ", notes.OfType<string>()),
            other?.Name(alarm.Finding!.Places[0]) ?? (alarm.Ranking is null ? "" : LeakText.Name(alarm.Ranking.Best)),
            other?.Area ?? (alarm.Ranking is null ? "" : LeakText.Area(alarm.Ranking, units)),
        ];
    }
}
