using System.Text.Json;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Placement;

namespace LeakLoc.Cli.Html;

/// <summary>The report of <c>place</c>: where the loggers go, what each one buys, and what stays blind.</summary>
internal static class PlacePage
{
    public static void Write(Job job, LoggerPlan plan, string path, Summary summary, UnitSystem units) =>
        job.Files.Write(Page.FileName, writer =>
        new Page(writer, "Logger plan", Page.NameOf(plan.Network, path), job.Terminal.Warnings.Count)
            .Opening(LeadOf(plan, units))
            .End(summary, job.Terminal.Warnings, json => WriteData(json, plan, units), [.. MapData.Scripts, "place.js"]));

    private static Lead LeadOf(LoggerPlan plan, UnitSystem units)
    {
        string noun = plan.Options.Candidates == PlaceKind.Pipe ? "pipe" : "junction";
        string after = Format.Distance(units, plan.ExpectedDistance), before = Format.Distance(units, plan.ExpectedDistanceBefore);
        string kept = $"{Wording.Count(plan.Kept.Length, "sensor")} kept", without = plan.Kept.IsEmpty ? "for a guess" : $"with the {kept}";
        string sites = Wording.List([.. plan.Added.Select(logger => logger.Sensor.Element)], most: 8);
        string areas = plan.BlindAreas.IsEmpty ? "none" : $"in {Wording.Count(plan.BlindAreas.Length, "area")}";
        int blind = plan.Places.Count(place => place.IsBlind);
        string[] sentences =
        [
            plan.Added.IsEmpty ? "No logger is added."
                : $"Put {(plan.Added.Length > 1 ? "them" : "it")} at {sites}.",
            $"The mean distance from a leak to the likeliest place is then {after}"
                + (plan.Added.IsEmpty ? "." : $", against {before} {without}."),
            "That is an estimate; 'leakloc bench' measures it.",
        ];
        Tile[] tiles =
        [
            new("New loggers", $"{plan.Added.Length}",
                plan.Kept.IsEmpty ? $"among {Wording.Count(plan.SiteCount, "junction")}" : $"and {kept}"),
            new("Expected distance", after, plan.Added.IsEmpty ? "from a leak" : $"{before} before"),
            new($"Blind {noun}s", $"{blind:N0}", $"of {plan.Places.Length:N0}"),
            new("Blind length", Format.Distance(units, plan.BlindAreas.Sum(area => area.Length)), areas),
        ];
        string means = plan.Added.IsEmpty ? "the present sensors"
            : Wording.Count(plan.Added.Length, plan.Kept.IsEmpty ? "logger" : "more logger");
        return new Lead($"With {means}, a search starts about {after} from the leak", sentences, tiles)
        {
            Doubts = plan.Warnings.Select(warning => FlagNames.Rewrite(warning.Message)),
        };
    }

    private static void WriteData(Utf8JsonWriter json, LoggerPlan plan, UnitSystem units)
    {
        var map = new MapData(plan.Network, plan.Kept);
        json.Frame(units);
        map.Write(json, units);
        json.Optional("before", units.Length.FromSi(plan.ExpectedDistanceBefore));
        json.Optional("blindDistance", units.Length.FromSi(plan.BlindDistance));
        json.Objects("added", plan.Added, logger =>
        {
            json.WriteNumber("place", map.PlaceOf(logger.Sensor));
            json.Optional("distance", units.Length.FromSi(logger.ExpectedDistance));
            json.Optional("gain", units.Length.FromSi(logger.Gain));
        });
        json.Packed("places", plan.Places, PlaceOf);
        json.Packed("distances", plan.Places, place => units.Length.FromSi(place.ExpectedDistance));
        json.Packed("smallestLeaks", plan.Places, place => units.Flow.FromSi(place.SmallestLeak));
        json.Objects("blindAreas", plan.BlindAreas, area =>
        {
            json.Packed("places", area.Places, PlaceOf);
            json.WriteNumber("length", units.Length.FromSi(area.Length));
            json.Optional("distance", units.Length.FromSi(area.ExpectedDistance));
        });

        double PlaceOf(PlaceCoverage place) => map.PlaceOf(plan.Options.Candidates, place.Id);
    }
}
