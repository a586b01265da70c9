using System.Text.Json.Nodes;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Cli.Output;

/// <summary>Says where a leak is, in words and tables that need no manual.</summary>
internal static class AnswerText
{
    private const int ListedCandidates = 10;
    private const int ListedClusters = 5;
    private const int ListedAnswers = 40;

    /// <summary>The answer in a few sentences.</summary>
    public static IEnumerable<string> Sentences(Answer answer, Network network, UnitSystem units)
    {
        var (ranking, best, area) = (answer.Ranking, answer.Ranking.Best, answer.Ranking.SearchArea);
        if (ranking.NoLeakProbability is { } none)
        {
            yield return none switch
            {
                < 0.01 => $"There is a leak (chance of none: {Format.Chance(none)}).",
                < 0.2 => $"There is probably a leak (chance of none: {Format.Chance(none)}).",
                < 0.5 => $"The readings hint at a leak, but ordinary errors could explain them (chance of none: {Format.Chance(none)}).",
                _ => $"No leak shows in these readings (chance of none: {Format.Chance(none)}). What follows holds only if you know that there is one.",
            };
        }

        string along = best is { Kind: PlaceKind.Pipe } && network.FindLink(best.Id) is { } pipe
            ? $", between {pipe.From} and {pipe.To}"
            : "";
        string interval = best.LeakFlowInterval is { } range ? $" ({Format.Range(units.Flow, range)})" : "";
        yield return $"The likeliest place is {Place(best)}{along}, losing {Format.In(units.Flow, best.LeakFlow)}{interval}.";
        if (ranking.Onset is { } onset)
        {
            yield return $"It seems to have opened at about {Format.Time(onset, answer.Start)}.";
        }

        if (best.Ties > 0)
        {
            yield return $"The sensors cannot tell it from {Wording.List([.. ranking.Candidates.Skip(1).Take(best.Ties).Select(tied => tied.Id)])}.";
        }

        foreach (var zone in ranking.Zones.Where(zone => zone.Contains(best.Id)))
        {
            yield return $"It is in a zone of {zone.Length} places that this method often confuses: {Wording.List(zone, ListedCandidates)}.";
        }

        if (area.Count > 0)
        {
            string parts = area.Clusters.Length > 1 ? $" in {area.Clusters.Length} separate parts" : "";
            yield return $"Search {Wording.Count(area.Count, best.Kind == PlaceKind.Pipe ? "pipe" : "junction")}{parts}: "
                + $"{Format.Distance(units, area.Length)} of pipe, with a {Format.Chance(area.Probability)} chance of holding the leak.";
        }
    }

    /// <summary>One answer in full, or several side by side.</summary>
    public static Summary Answers(this Summary summary, IReadOnlyList<Answer> answers, Network network, UnitSystem units) =>
        answers.Count == 1 ? summary.Ranking(answers[0], network, units) : summary.SideBySide(answers, units);

    public static JsonObject Json(Answer answer, UnitSystem units)
    {
        var (ranking, area) = (answer.Ranking, answer.Ranking.SearchArea);
        return new JsonObject
        {
            ["case"] = answer.Case,
            ["method"] = answer.Method,
            ["no_leak_probability"] = Summary.Number(ranking.NoLeakProbability),
            ["onset"] = ranking.Onset is { } onset ? Format.Time(onset, answer.Start) : null,
            ["search_area"] = area.Count == 0 ? null : AreaJson(area, units, withClusters: true),
            ["candidates"] = Summary.List(ranking.Candidates.Take(Math.Max(ListedCandidates, area.Count)), candidate => new JsonObject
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
            }),
            ["zones"] = Summary.List(ranking.Zones, zone => Summary.List(zone, id => id)),
            ["errors"] = ranking.Errors is { } errors ? ReadingsText.Json(errors, units) : null,
            ["warnings"] = Summary.List(ranking.Warnings, warning => FlagNames.Rewrite(warning.Message)),
        };
    }

    private static JsonObject AreaJson(SearchArea area, UnitSystem units, bool withClusters)
    {
        var json = new JsonObject
        {
            ["ids"] = Summary.List(area, candidate => candidate.Id),
            ["probability"] = Summary.Number(area.Probability),
            ["length"] = Summary.Number(units.Length.FromSi(area.Length)),
        };
        if (withClusters)
        {
            json["clusters"] = Summary.List(area.Clusters, cluster => AreaJson(cluster, units, withClusters: false));
        }

        return json;
    }

    private static string Place(Candidate candidate) => $"{(candidate.Kind == PlaceKind.Pipe ? "pipe" : "junction")} {candidate.Id}";

    private static string Rank(Candidate candidate) => $"{(candidate.Ties > 0 ? "=" : "")}{candidate.Rank}";

    private static Summary Ranking(this Summary summary, Answer answer, Network network, UnitSystem units)
    {
        var ranking = answer.Ranking;
        foreach (string sentence in Sentences(answer, network, units))
        {
            summary.Line(sentence);
        }

        var area = ranking.SearchArea;
        foreach (var (index, cluster) in area.Clusters.Take(area.Clusters.Length > 1 ? ListedClusters : 0).Index())
        {
            summary.Line(
                $"  Part {index + 1}: {Format.Distance(units, cluster.Length)} around {Place(cluster[0])}, {Format.Chance(cluster.Probability)}");
        }

        string kind = ranking.Best.Kind == PlaceKind.Pipe ? "Pipe" : "Junction";
        var listed = ranking.Candidates.Take(ListedCandidates)
            .Where(candidate => candidate.InSearchArea != false || candidate.Rank <= 3).ToList();
        summary.Line();
        if (area.Count == 0)
        {
            summary.Table(
                [">Rank", kind, ">Score", $">Leak [{units.Flow}]"],
                listed.Select(
                    each => new[] { Rank(each), each.Id, Format.Number(each.Score, 4), Format.Number(units.Flow.FromSi(each.LeakFlow)) }));
        }
        else
        {
            summary.Table([">Rank", kind, ">Chance", $">Leak [{units.Flow}]", "Search"], listed.Select(each => new[]
            {
                Rank(each), each.Id, Format.Chance(each.Probability ?? 0), Format.Number(units.Flow.FromSi(each.LeakFlow)),
                    each.InSearchArea == true ? "yes" : "",
            }));
        }

        return area.Count > listed.Count
            ? summary.Line($"  and {area.Count - listed.Count} more to search; candidates.csv under --out lists all.")
            : listed.Exists(candidate => candidate.Ties > 0) ? summary.Line("  = marks places that the sensors cannot tell apart.")
            : summary;
    }

    private static Summary SideBySide(this Summary summary, IReadOnlyList<Answer> answers, UnitSystem units)
    {
        bool hasCases = answers.Any(answer => answer.Case.Length > 0),
            hasAreas = answers.Any(answer => answer.Ranking.SearchArea.Count > 0);
        Range columns = (hasCases ? 0 : 1)..(hasAreas ? 7 : 5);
        string[] headings = ["Case", "Method", "Likeliest", $">Leak [{units.Flow}]", "Next", "Search area", ">No leak"];
        summary.Table(headings[columns], answers.Take(ListedAnswers).Select(answer =>
        {
            var (ranking, best, area) = (answer.Ranking, answer.Ranking.Best, answer.Ranking.SearchArea);
            string[] row =
            [
                answer.Case,
                answer.Method,
                Place(best) + (best.Ties > 0 ? $" (tied with {best.Ties})" : ""),
                Format.Number(units.Flow.FromSi(best.LeakFlow)),
                string.Join(", ", ranking.Candidates.Skip(1).Take(3).Select(candidate => candidate.Id)),
                area.Count > 0 ? $"{area.Count}, {Format.Distance(units, area.Length)}" : "",
                ranking.NoLeakProbability is { } none ? Format.Chance(none) : "",
            ];
            return row[columns];
        }));
        return answers.Count > ListedAnswers
            ? summary.Line($"  and {answers.Count - ListedAnswers} more; summary.csv under --out lists all.")
            : summary;
    }
}
