using System.Text.Json.Nodes;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Cli.Output;

/// <summary>Says where one leak is, in words and a table that need no manual.</summary>
internal static class LeakText
{
    public const int ListedCandidates = 10;

    private const int ListedClusters = 5;

    public static string Noun(Candidate candidate) => candidate.Kind == PlaceKind.Pipe ? "pipe" : "junction";

    public static string Name(Candidate candidate) => $"{Noun(candidate)} {candidate.Id}";

    /// <summary>Such as <c>404 m in 6 pipes</c>; empty for a method without a search area.</summary>
    public static string Area(LeakRanking ranking, UnitSystem units) => ranking.SearchArea is { Count: > 0 } area
        ? $"{Format.Distance(units, area.Length)} {(ranking.Best.Kind == PlaceKind.Pipe ? "in" : "around")} "
            + Wording.Count(area.Count, Noun(ranking.Best))
        : "";

    public static IEnumerable<string> Sentences(LeakRanking ranking, Network network, UnitSystem units)
    {
        var (best, area) = (ranking.Best, ranking.SearchArea);
        string along = best is { Kind: PlaceKind.Pipe } && network.FindLink(best.Id) is { } pipe
            ? $", between {pipe.From} and {pipe.To}"
            : "";
        string interval = best.LeakFlowInterval is { } range ? $" ({Format.Range(units.Flow, range)})" : "";
        yield return $"The likeliest place is {Name(best)}{along}, losing {Format.In(units.Flow, best.LeakFlow)}{interval}.";
        if (best.Ties > 0)
        {
            string[] tied = [.. ranking.Candidates.Skip(1).Take(best.Ties).Select(each => each.Id)];
            yield return $"The sensors cannot tell it from {Wording.List(tied)}.";
        }

        foreach (var zone in ranking.Zones.Where(zone => zone.Contains(best.Id)))
        {
            yield return $"It is in a zone of {zone.Length} places that this method often confuses: "
                + $"{Wording.List(zone, ListedCandidates)}.";
        }

        if (area.Count > 0)
        {
            string parts = area.Clusters.Length > 1 ? $" in {area.Clusters.Length} separate parts" : "";
            yield return $"Search {Wording.Count(area.Count, Noun(best))}{parts}: "
                + $"{Format.Distance(units, area.Length)} of pipe, with a {Format.Chance(area.Probability)} chance of holding the leak.";
        }
    }

    /// <summary>The parts of the search area, and a table of the first places.</summary>
    /// <param name="summary">Takes them.</param>
    /// <param name="ranking">The leak's places.</param>
    /// <param name="units">The units.</param>
    /// <param name="most">The most places to list.</param>
    /// <param name="file">The file that has the rest.</param>
    public static Summary Places(this Summary summary, LeakRanking ranking, UnitSystem units, int most, string file)
    {
        var area = ranking.SearchArea;
        foreach (var (index, part) in area.Clusters.Take(area.Clusters.Length > 1 ? ListedClusters : 0).Index())
        {
            summary.Line(
                $"  Part {index + 1}: {Format.Distance(units, part.Length)} around {Name(part[0])}, {Format.Chance(part.Probability)}");
        }

        string kind = Format.Capitalized(Noun(ranking.Best));
        var listed = ranking.Candidates.Take(most).Where(candidate => candidate.InSearchArea != false || candidate.Rank <= 3).ToList();
        summary.Line();
        if (area.Count == 0)
        {
            summary.Table(
                [">Rank", kind, ">Score", $">Leak [{units.Flow}]"],
                listed.Select(each => new[] { Rank(each), each.Id, Format.Number(each.Score, 4), Flow(each) }));
        }
        else
        {
            summary.Table([">Rank", kind, ">Chance", $">Leak [{units.Flow}]", "Search"], listed.Select(each =>
                new[] { Rank(each), each.Id, Format.Chance(each.Probability ?? 0), Flow(each), each.InSearchArea == true ? "yes" : "" }));
        }

        return area.Count > listed.Count ? summary.Line($"  and {area.Count - listed.Count} more to search; {file} under --out lists all.")
            : listed.Exists(candidate => candidate.Ties > 0) ? summary.Line("  = marks places that the sensors cannot tell apart.")
            : summary;

        string Flow(Candidate candidate) => Format.Number(units.Flow.FromSi(candidate.LeakFlow));
    }

    public static JsonObject Json(SearchArea area, UnitSystem units)
    {
        var json = Members(area);
        json["clusters"] = Summary.List(area.Clusters, Members);
        return json;

        JsonObject Members(SearchArea part) => new()
        {
            ["ids"] = Summary.List(part, candidate => candidate.Id),
            ["probability"] = Summary.Number(part.Probability),
            ["length"] = Summary.Number(units.Length.FromSi(part.Length)),
        };
    }

    public static JsonObject Json(Candidate candidate, UnitSystem units) => new()
    {
        ["rank"] = candidate.Rank,
        ["kind"] = Format.Word(candidate.Kind),
        ["id"] = candidate.Id,
        ["ties"] = candidate.Ties,
        ["score"] = Summary.Number(candidate.Score),
        ["leak_flow"] = Summary.Number(units.Flow.FromSi(candidate.LeakFlow)),
        ["leak_flow_low"] = Summary.Number(candidate.LeakFlowInterval?.Min / units.Flow.ToSi(1)),
        ["leak_flow_high"] = Summary.Number(candidate.LeakFlowInterval?.Max / units.Flow.ToSi(1)),
        ["position"] = Summary.Number(candidate.Position),
        ["probability"] = Summary.Number(candidate.Probability),
        ["in_search_area"] = candidate.InSearchArea,
    };

    private static string Rank(Candidate candidate) => $"{(candidate.Ties > 0 ? "=" : "")}{candidate.Rank}";
}
