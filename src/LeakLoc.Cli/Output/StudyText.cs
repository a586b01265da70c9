using System.Text.Json.Nodes;
using LeakLoc.Cli.Commands;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Reports;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Output;

/// <summary>Reports a locating study, the same way whether it was run or merged.</summary>
internal static class StudyText
{
    public const int MostBands = 10;

    /// <summary>The files that are made from a study's trials.</summary>
    public static string[] Reports =>
        ["summary.csv", "sizes.csv", "locations.csv", "trials.csv", "calibration.csv", "surprises.csv", "report.html"];

    /// <summary>Passes on the warnings, writes the files, and starts the summary.</summary>
    public static Summary Begin(Job job, StudyResult result, UnitSystem units)
    {
        job.Terminal.Warn(result.Warnings);
        job.Files.Write("summary.csv", writer => StudyCsv.WriteSummary(writer, result, units));
        job.Files.Write("sizes.csv", writer => StudyCsv.WriteSizes(writer, result, units));
        job.Files.Write("locations.csv", writer => StudyCsv.WriteLocations(writer, result, units));
        job.Files.Write("trials.csv", writer => StudyCsv.WriteTrials(writer, result, units, job.Cancellation));
        if (result.Methods[0].Overall.QuietClear is not null)
        {
            job.Files.Write("calibration.csv", writer => StudyCsv.WriteCalibration(writer, result));
            job.Files.Write("surprises.csv", writer => StudyCsv.WriteSurprises(writer, result, units));
        }

        return new Summary(units, () => Json(result, units));
    }

    public static Summary Figures(this Summary summary, StudyResult result, UnitSystem units)
    {
        var first = result.Methods[0];
        var flows = new FlowRange(first.BySize.Min(band => band.Flows.Min), first.BySize.Max(band => band.Flows.Max));
        string shard = result.Shard.Count > 1 ? $" in shard {result.Shard}" : "";
        string place = result.LeakKind == PlaceKind.Pipe ? "on a pipe" : "at a junction";
        string unsolved = first.Overall.Unsolved > 0 ? $"; {first.Overall.Unsolved:N0} unsolved" : "";
        string leaking = first.Overall.Trials == result.Trials ? "each" : $"{first.Overall.Trials:N0} of them";
        summary.Fact("Trials", $"{result.Trials:N0}{shard}, {leaking} with a leak of {Format.Range(units.Flow, flows)} {place}{unsolved}");
        string near = Format.In(units.Length, result.NearDistance);
        summary.Line().Table(
            ["Method", ">Exact", $">Within {Wording.Count(result.NearHops, "hop")}", $">Within {near}", $">Mean [{units.Length}]",
                $">Largest [{units.Length}]", ">Median size error"],
            result.Methods.Select(method => Row(method.Method, method.Overall, units)));
        summary.Line("  Brackets and ± give the 95% confidence interval. Of places tied for first, one is drawn by lot.");
        if (LeadOf(result, units) is { } lead)
        {
            summary.Line($"  {lead}");
        }
        foreach (var (name, overall, _, _, _) in result.Methods)
        {
            if (overall is { AreaCoverage: { } coverage, AreaLength: { } length })
            {
                summary.Line(
                    $"  {name}: its {Format.Percent(result.Confidence, 3)} search area held the leak in {Share(coverage)} of trials, "
                    + $"with {Format.Distance(units, length.Value)} of pipe on average.");
            }

            if (overall.AmongTied.Value - overall.Exact.Value >= 0.02)
            {
                summary.Line(
                    $"  {name}: the leak's place was first in {Share(overall.AmongTied)} of trials, and alone there in "
                    + $"{Share(overall.Alone)}.");
            }
        }

        if (first.Overall.LeaksFound is not null)
        {
            string[] quiet = first.Overall.QuietClear is null ? [] : [">No leak, and none reported"];
            summary.Line("  With several leaks, all of this is about the largest.").Line().Table(
                ["Method", $">Leaks found within {near}", ">Leaks in a search area", ">False findings a trial", .. quiet],
                result.Methods.Select(method => FindingsRow(method.Method, method.Overall)));
        }

        if (!result.Calibration.IsEmpty)
        {
            summary.Line().Table(["Method", "Chance of", ">Stated", ">Times", ">Came true", "Verdict"], result.Calibration.Select(Row));
        }

        return first.BySize.Length is 1 or > MostBands ? summary : summary.Line().Table(
            [$"Exact by leak [{units.Flow}]", .. first.BySize.Select(band => $">{Band(band.Flows, units.Flow)}")],
            result.Methods.Select(
                method => (string[])[method.Method, .. method.BySize.Select(band => Percent(band.Accuracy.Exact.Value))]));
    }

    /// <summary>Which method comes nearest, and whether that is more than luck; null for one method.</summary>
    public static string? LeadOf(StudyResult result, UnitSystem units) => result.Lead is not { } lead ? null
        : LeadOf(lead, "mean distance", metres => (metres < 0 ? "-" : "") + Format.Distance(units, Math.Abs(metres)));

    public static string LeadOf(MethodLead lead, string measure, Func<double, string> say)
    {
        var (margin, low, high) = lead.Margin;
        string by = double.IsNaN(low) ? "" : $" by {say(margin)} (95% interval {say(low)} to {say(high)})";
        return $"In {measure}, {lead.Best} beats {lead.RunnerUp}{by}{(lead.IsClear ? "" : ", which is too close to call")}.";
    }

    private static string[] Row(StatedChance row) =>
    [
        row.Method, row.Claim == ClaimKind.Area ? "an area" : "a finding",
        row.From == row.To ? Format.Percent(row.From) : $"{100 * row.From:0}-{100 * row.To:0}%", $"{row.Count:N0}", Share(row.CameTrue),
        row.IsOverconfident ? "too sure" : "holds",
    ];

    private static string[] Row(string method, Accuracy accuracy, UnitSystem units)
    {
        var (mean, low, high) = accuracy.MeanDistance;
        string reach = double.IsNaN(low) ? "" : $" ±{Format.Number(units.Length.FromSi((high - low) / 2), 2)}";
        return
        [
            method, Share(accuracy.Exact), Share(accuracy.WithinNearHops), Share(accuracy.WithinNearDistance),
                Format.Number(units.Length.FromSi(mean)) + reach,
            Format.Number(units.Length.FromSi(accuracy.MaxDistance)),
                double.IsNaN(accuracy.MedianSizeError) ? "-" : Format.Percent(accuracy.MedianSizeError),
        ];
    }

    private static string[] FindingsRow(string method, Accuracy accuracy) =>
    [
        method,
        accuracy.LeaksFound is { } found ? Share(found) : "-",
        accuracy.LeaksInArea is { } held ? Share(held) : "-",
        accuracy.FalseFindings is { Value: >= 0 and var mean } ? $"{mean:0.00}" : "-",
        .. accuracy.QuietClear is { } clear ? [Share(clear)] : (string[])[],
    ];

    public static string Band(FlowRange flows, Unit unit) =>
        Format.Number(unit.FromSi(flows.Min), flows.Max > flows.Min ? 2 : 3)
            + (flows.Max > flows.Min ? $"-{Format.Number(unit.FromSi(flows.Max), 2)}" : "");

    public static string Percent(double share) => double.IsNaN(share) ? "-" : $"{100 * share:0.0}%";

    public static string Share(Figure share) =>
        double.IsNaN(share.Value) ? "-" : $"{Percent(share.Value)} ({100 * share.Low:0}-{100 * share.High:0})";

    private static JsonObject Json(StudyResult result, UnitSystem units) => new()
    {
        ["trials"] = result.Trials,
        ["shard"] = result.Shard.Number,
        ["shards"] = result.Shard.Count,
        ["confidence"] = result.Confidence,
        ["near_hops"] = result.NearHops,
        ["near_distance"] = Summary.Number(units.Length.FromSi(result.NearDistance)),
        ["methods"] = Summary.List(result.Methods, method =>
        {
            var json = Json(method.Overall, units, new JsonObject { ["method"] = method.Method });
            json["by_size"] = Summary.List(method.BySize, band => Json(band.Accuracy, units, new JsonObject
            {
                ["leak_flow_from"] = Summary.Number(units.Flow.FromSi(band.Flows.Min)),
                ["leak_flow_to"] = Summary.Number(units.Flow.FromSi(band.Flows.Max)),
            }));
            return json;
        }),
        ["lead"] = Json(result.Lead, units.Length.ToSi(1)),
        ["calibration"] = Summary.List(result.Calibration, row => new JsonObject
        {
            ["method"] = row.Method,
            ["claim"] = row.Claim == ClaimKind.Area ? "area" : "finding",
            ["stated_from"] = row.From,
            ["stated_to"] = row.To,
            ["stated"] = Summary.Number(row.Stated),
            ["count"] = row.Count,
            ["came_true"] = Summary.Number(row.CameTrue.Value),
            ["came_true_low"] = Summary.Number(row.CameTrue.Low),
            ["came_true_high"] = Summary.Number(row.CameTrue.High),
            ["overconfident"] = row.IsOverconfident,
        }),
    };

    public static JsonObject? Json(MethodLead? lead, double unit) => lead is null ? null : new()
    {
        ["best"] = lead.Best,
        ["runner_up"] = lead.RunnerUp,
        ["margin"] = Summary.Number(lead.Margin.Value / unit),
        ["margin_low"] = Summary.Number(lead.Margin.Low / unit),
        ["margin_high"] = Summary.Number(lead.Margin.High / unit),
        ["clear"] = lead.IsClear,
    };

    private static JsonObject Json(Accuracy accuracy, UnitSystem units, JsonObject json)
    {
        double length = units.Length.ToSi(1);
        (json["trials"], json["unsolved"], json["unanswered"]) = (accuracy.Trials, accuracy.Unsolved, accuracy.Unanswered);
        (string, Figure?, double)[] figures =
        [
            ("exact", accuracy.Exact, 1), ("among_tied", accuracy.AmongTied, 1), ("alone", accuracy.Alone, 1),
                ("within_2_hops", accuracy.WithinTwoHops, 1),
            ("within_300_m", accuracy.Within300Metres, 1), ("within_near_hops", accuracy.WithinNearHops, 1),
                ("within_near_distance", accuracy.WithinNearDistance, 1),
            ("mean_distance", accuracy.MeanDistance, length), ("size_error", accuracy.SizeError, 1),
                ("area_coverage", accuracy.AreaCoverage, 1),
            ("area_length", accuracy.AreaLength, length), ("area_candidates", accuracy.AreaPlaces, 1), ("warned", accuracy.Warned, 1),
        ];
        (string, Figure?, double)[] findings = accuracy.LeaksFound is null ? [] :
        [
            ("leaks_found", accuracy.LeaksFound, 1), ("leaks_in_area", accuracy.LeaksInArea, 1),
            ("false_findings", accuracy.FalseFindings, 1),
            .. accuracy.QuietClear is null ? [] : ((string, Figure?, double)[])[("quiet_clear", accuracy.QuietClear, 1)],
        ];
        foreach (var (name, figure, unit) in figures.Concat(findings))
        {
            json[name] = Summary.Number(figure?.Value / unit);
            json[$"{name}_low"] = Summary.Number(figure?.Low / unit);
            json[$"{name}_high"] = Summary.Number(figure?.High / unit);
        }

        json["max_distance"] = Summary.Number(accuracy.MaxDistance / length);
        json["median_size_error"] = Summary.Number(accuracy.MedianSizeError);
        return json;
    }
}
