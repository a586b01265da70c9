using System.Text.Json.Nodes;
using LeakLoc.Cli.Commands;
using LeakLoc.Model;
using LeakLoc.Reports;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Output;

/// <summary>Reports a detection study, the same way whether it was run or merged.</summary>
internal static class DetectionStudyText
{
    private const double Hour = 3600;

    /// <summary>Passes on the warnings, writes the files, and starts the summary.</summary>
    public static Summary Begin(Job job, DetectionStudyResult result, UnitSystem units)
    {
        job.Terminal.Warn(result.Warnings);
        job.Files.Write("summary.csv", writer => DetectionStudyCsv.WriteSummary(writer, result));
        job.Files.Write("sizes.csv", writer => DetectionStudyCsv.WriteSizes(writer, result, units));
        job.Files.Write("trials.csv", writer => DetectionStudyCsv.WriteTrials(writer, result, units, job.Cancellation));
        return new Summary(units, () => Json(result, units));
    }

    public static Summary Figures(this Summary summary, DetectionStudyResult result, UnitSystem units)
    {
        var bands = result.Methods[0].BySize;
        var flows = new FlowRange(bands.Min(band => band.Flows.Min), bands.Max(band => band.Flows.Max));
        summary.Fact(
            "Trials", $"{result.Trials:N0}{(result.Shard.Count > 1 ? $" in shard {result.Shard}" : "")}, each with a leak of "
            + $"{Format.Range(units.Flow, flows)} and without")
            .Fact("Readings",
                $"every {Format.Time(result.Step)}, "
                + $"{(result.Baseline > TimeSpan.Zero ? $"after a baseline of {Format.Time(result.Baseline)}" : "with no baseline")}");
        summary.Line().Table(["Method", ">Window", ">Detected", ">False alarms", ">Mean delay"], result.Methods.Select(method => (string[])
        [
            method.Method, $"{method.Window}", StudyText.Share(method.Overall.Detected), StudyText.Share(method.FalseAlarms),
            double.IsNaN(method.Overall.Delay.Value) ? "-" : Format.Time(TimeSpan.FromSeconds(Math.Round(method.Overall.Delay.Value))),
        ]));
        summary.Line(
            "  A window is the number of readings, from the leak's start, within which an alarm counts. "
            + "Brackets give the 95% confidence interval.");
        if (LeadOf(result) is { } lead)
        {
            summary.Line($"  {lead}");
        }
        return bands.Length is 1 or > StudyText.MostBands ? summary : summary.Line().Table(
            [$"Detected by leak [{units.Flow}]", ">Window", .. bands.Select(band => $">{StudyText.Band(band.Flows, units.Flow)}")],
            result.Methods.Select(method =>
                (string[])[method.Method, $"{method.Window}",
                    .. method.BySize.Select(band => StudyText.Percent(band.Rate.Detected.Value))]));
    }

    /// <summary>Which method does best, and whether that is more than luck; null for one method.</summary>
    public static string? LeadOf(DetectionStudyResult result) =>
        result.Lead is { } lead ? StudyText.LeadOf(lead, "detections less false alarms", StudyText.Percent) : null;

    private static JsonObject Json(DetectionStudyResult result, UnitSystem units) => new()
    {
        ["trials"] = result.Trials,
        ["shard"] = result.Shard.Number,
        ["shards"] = result.Shard.Count,
        ["methods"] = Summary.List(result.Methods, method =>
        {
            var json = With(new JsonObject { ["method"] = method.Method, ["window"] = method.Window }, method.Overall);
            With(json, "false_alarm_rate", method.FalseAlarms, 1)["by_size"] = Summary.List(method.BySize, band => With(new JsonObject
            {
                ["leak_flow_from"] = Summary.Number(units.Flow.FromSi(band.Flows.Min)),
                ["leak_flow_to"] = Summary.Number(units.Flow.FromSi(band.Flows.Max)),
            }, band.Rate));
            return json;
        }),
        ["lead"] = StudyText.Json(result.Lead, 1),
    };

    private static JsonObject With(JsonObject json, DetectionRate rate)
    {
        json["trials"] = rate.Trials;
        return With(With(json, "detection_probability", rate.Detected, 1), "mean_delay_hours", rate.Delay, Hour);
    }

    private static JsonObject With(JsonObject json, string name, Figure figure, double unit)
    {
        (json[name], json[$"{name}_low"], json[$"{name}_high"]) =
            (Summary.Number(figure.Value / unit), Summary.Number(figure.Low / unit), Summary.Number(figure.High / unit));
        return json;
    }
}
