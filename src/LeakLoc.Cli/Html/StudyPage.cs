using System.Text.Json;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Html;

/// <summary>The reports of <c>bench</c> and <c>merge</c>: how well each method does, and where or when it fails.</summary>
internal static class StudyPage
{
    public static Summary WithPage(this Summary summary, Job job, StudyResult result, UnitSystem units)
    {
        job.Files.Write(Page.FileName, writer => Begin(writer, job, "Study of locating", result.Trials, result.Shard)
            .Opening(LeadOf(result, units))
            .Tables("Accuracy", summary)
            .End(summary, job.Terminal.Warnings, json => WriteData(json, result, units), [.. MapData.Scripts, "study.js"]));
        return summary;
    }

    public static Summary WithPage(this Summary summary, Job job, DetectionStudyResult result, UnitSystem units)
    {
        job.Files.Write(Page.FileName, writer => Begin(writer, job, "Study of detection", result.Trials, result.Shard)
            .Opening(LeadOf(result))
            .Tables("Detections and false alarms", summary)
            .End(summary, job.Terminal.Warnings, json => WriteData(json, result, units), "detection-study.js"));
        return summary;
    }

    private static Page Begin(TextWriter writer, Job job, string subject, long trials, Shard shard) =>
        new(writer, subject, Wording.Count(trials, "trial") + (shard.Count > 1 ? $" in shard {shard}" : ""), job.Terminal.Warnings.Count);

    private static Lead LeadOf(StudyResult result, UnitSystem units)
    {
        var answering = result.Methods.Where(method => double.IsFinite(method.Overall.MeanDistance.Value));
        if (answering.MinBy(method => method.Overall.MeanDistance.Value) is not { } best)
        {
            return Lead.NoAnswer;
        }

        var accuracy = best.Overall;
        string near = Format.In(units.Length, result.NearDistance), noun = result.LeakKind == PlaceKind.Pipe ? "pipe" : "junction";
        string within = StudyText.Percent(accuracy.WithinNearDistance.Value), most = Format.Distance(units, accuracy.DistanceQuantile(0.9));
        string[] sentences =
        [
            $"Each of {Wording.Count(accuracy.Trials, "trial")} put "
                + (accuracy.LeaksFound is null
                    ? "one leak into a copy of the model with errors, and asked where it was."
                    : "leaks into a copy of the model with errors. These figures are of the largest."),
            StudyText.LeadOf(result, units) ?? "",
            result.Calibration.Any(row => row.IsOverconfident) ? "Some stated chances came true less often than they should: see below." : "",
        ];
        List<Tile> tiles =
        [
            new($"Exact {noun}", StudyText.Percent(accuracy.Exact.Value), Interval(accuracy.Exact)),
            new($"Within {near}", within, Interval(accuracy.WithinNearDistance)),
            new("Mean distance", Format.Distance(units, accuracy.MeanDistance.Value), $"nine in ten within {most}"),
        ];
        if (accuracy is { AreaCoverage: { } coverage, AreaLength: { } length })
        {
            tiles.Add(new(
                "Inside the search area", StudyText.Percent(coverage.Value), $"of {Format.Distance(units, length.Value)} on average"));
        }

        string mean = Format.Distance(units, accuracy.MeanDistance.Value);
        return new Lead(
            result.Lead is { IsClear: false } close
                ? $"Too close to call: {close.Best} and {close.RunnerUp} both land about {mean} from the leak"
                : $"The {best.Method} method lands {mean} from the leak on average",
            sentences, tiles);
    }

    private static Lead LeadOf(DetectionStudyResult result)
    {
        var best = result.Methods.MaxBy(method => method.Overall.Detected.Value - method.FalseAlarms.Value) ?? result.Methods[0];
        var (detected, alarms) = (best.Overall.Detected, best.FalseAlarms);
        string[] sentences =
        [
            $"Each of {Wording.Count(result.Trials, "trial")} ran a copy of the model with errors, once with a leak and once without.",
            result.Methods.Length > 1 ? "These figures are of the method and window whose detections most exceed their false alarms." : "",
            DetectionStudyText.LeadOf(result) ?? "",
        ];
        string share = StudyText.Percent(detected.Value);
        Tile[] tiles = [new("Detected", share, Interval(detected)), new("False alarms", StudyText.Percent(alarms.Value), Interval(alarms))];
        return new Lead(
            $"The {best.Method} method detects {share} of leaks within {Wording.Count(best.Window, "reading")}", sentences, tiles);
    }

    private static string Interval(Figure share) => $"95% interval {StudyText.Percent(share.Low)} to {StudyText.Percent(share.High)}";

    private static void WriteData(Utf8JsonWriter json, StudyResult result, UnitSystem units)
    {
        var map = new MapData(result.Map);
        json.Frame(units);
        map.Write(json, units);
        json.WriteString("noun", result.LeakKind == PlaceKind.Pipe ? "Pipe" : "Junction");
        json.WriteNumber("near", units.Length.FromSi(result.NearDistance));
        json.Objects("chances", result.Calibration, row =>
        {
            json.Text("method", row.Method);
            json.WriteBoolean("isArea", row.Claim == ClaimKind.Area);
            json.WriteNumber("stated", row.Stated);
            json.WriteNumber("seen", row.CameTrue.Value);
            json.WriteNumber("low", row.CameTrue.Low);
            json.WriteNumber("high", row.CameTrue.High);
        });
        json.Objects("methods", result.Methods, method =>
        {
            var (overall, tried) = (method.Overall, method.Places.Where(place => place.Answered > 0).ToList());
            json.Text("name", method.Method);
            json.Optional("mean", overall.MeanDistance.Value);
            json.WriteNumber("solved", overall.Trials - overall.Unsolved);
            json.Packed("distances", overall.Distances, each => units.Length.FromSi(each.Distance));
            json.Packed("counts", overall.Distances, each => each.Count);
            json.Packed("places", tried, place => map.PlaceOf(result.LeakKind, place.Id));
            json.Packed("answered", tried, place => place.Answered);
            json.Packed("exact", tried, place => place.Exact);
            json.Packed("means", tried, place => units.Length.FromSi(place.MeanDistance));
        });
    }

    private static void WriteData(Utf8JsonWriter json, DetectionStudyResult result, UnitSystem units)
    {
        json.Frame(units);
        json.Objects("methods", result.Methods, method =>
        {
            json.Text("name", method.Method);
            json.WriteNumber("window", method.Window);
            json.Optional("detected", method.Overall.Detected.Value);
            json.Optional("falseAlarms", method.FalseAlarms.Value);
            json.Packed("flows", method.BySize, band => units.Flow.FromSi((band.Flows.Min + band.Flows.Max) / 2));
            json.Packed("bySize", method.BySize, band => band.Rate.Detected.Value);
        });
    }
}
