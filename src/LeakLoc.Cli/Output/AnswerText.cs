using System.Text.Json.Nodes;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Cli.Output;

/// <summary>The answers of a search, for the terminal and as JSON.</summary>
internal static class AnswerText
{
    private const int ListedOfEachFinding = 5;
    private const int ListedAnswers = 40;

    /// <summary>One answer in full, or several side by side.</summary>
    public static Summary Answers(this Summary summary, IReadOnlyList<Answer> answers, Network network, UnitSystem units) =>
        answers.Count == 1 ? summary.InFull(answers[0], network, units) : summary.SideBySide(answers, network, units);

    public static JsonObject Json(Answer answer, UnitSystem units)
    {
        var (ranking, area) = (answer.Ranking, answer.Ranking.SearchArea);
        return new JsonObject
        {
            ["case"] = answer.Case,
            ["method"] = answer.Method,
            ["no_leak_probability"] = Summary.Number(ranking.NoLeakProbability),
            ["onset"] = ranking.Onset is { } onset ? Format.Time(onset, answer.Start) : null,
            ["search_area"] = area.Count == 0 ? null : LeakText.Json(area, units),
            ["candidates"] = Summary.List(
                ranking.Candidates.Take(Math.Max(LeakText.ListedCandidates, area.Count)), candidate => LeakText.Json(candidate, units)),
            ["zones"] = Summary.List(ranking.Zones, zone => Summary.List(zone, id => id)),
            ["errors"] = ranking.Errors is { } errors ? ReadingsText.Json(errors, units) : null,
            ["warnings"] = Summary.List(ranking.Warnings, warning => FlagNames.Rewrite(warning.Message)),
            ["findings"] = Summary.List(ranking.Findings.Index(), each => FindingJson.Of(each.Index + 1, each.Item, units)),
            ["detectable_flow"] = ranking.DetectableFlow is not { } flows ? null : new JsonObject
            {
                ["at_half"] = Summary.Number(units.Flow.FromSi(flows.Min)),
                ["at_nine_in_ten"] = Summary.Number(units.Flow.FromSi(flows.Max)),
            },
        };
    }

    /// <summary>A row for each finding, and one for each answer that has none. A column that would be empty is left out.</summary>
    /// <returns>The headings, and each row with the index of its answer.</returns>
    public static (string[] Headings, List<(int Answer, string[] Cells)> Rows) Table(
        IReadOnlyList<Answer> answers, Network network, UnitSystem units)
    {
        string[] headings = ["Case", "Method", "Found", ">Chance", "Likeliest", ">Size", "Search area", "Next"];
        List<(int Answer, string[] Cells)> rows =
        [
            .. answers.SelectMany((answer, index) =>
                Rows(answer, network, units).Select(cells => (index, (string[])[answer.Case, answer.Method, .. cells]))),
        ];
        int[] shown = [.. Enumerable.Range(0, headings.Length).Where(column => rows.Exists(row => row.Cells[column].Length > 0))];
        return (Shown(headings), rows.ConvertAll(row => (row.Answer, Shown(row.Cells))));

        string[] Shown(string[] cells) => Array.ConvertAll(shown, column => cells[column]);
    }

    private static IEnumerable<string[]> Rows(Answer answer, Network network, UnitSystem units)
    {
        var (ranking, best, verdict) = (answer.Ranking, answer.Ranking.Best, new Verdict(answer, network, units));
        if (verdict.IsClear && ranking.Findings.IsEmpty)
        {
            yield return ["no leak", Format.Chance(ranking.NoLeakProbability ?? 1), "", "", "", ""];
        }
        else if (!verdict.IsClear && !ranking.Findings.Any(finding => finding.Cause == Cause.Leak))
        {
            yield return
            [
                ranking.NoLeakProbability is null ? "" : "leak",
                ranking.NoLeakProbability is { } none ? Format.Chance(1 - none) : "",
                LeakText.Name(best) + (best.Ties > 0 ? $" (tied with {best.Ties})" : ""),
                Format.In(units.Flow, best.LeakFlow),
                LeakText.Area(ranking, units),
                ranking.SearchArea.Count > 0 ? "" : string.Join(", ", ranking.Candidates.Skip(1).Take(3).Select(each => each.Id)),
            ];
        }

        foreach (var finding in ranking.Findings)
        {
            var (text, place) = (new FindingText(finding, network, units), finding.Places[0]);
            yield return [text.Noun, Format.Chance(finding.Chance), text.Name(place), text.Size(place), text.Area, ""];
        }
    }

    private static Summary InFull(this Summary summary, Answer answer, Network network, UnitSystem units)
    {
        var verdict = new Verdict(answer, network, units);
        summary.Lines([.. verdict.Sentences(), verdict.Alternative]);
        if (verdict.TellsRanking)
        {
            summary.Places(answer.Ranking, units, LeakText.ListedCandidates, "candidates.csv");
        }

        foreach (var (index, finding) in verdict.Numbered.Index())
        {
            var text = new FindingText(finding, network, units);
            summary.Line().Line($"Finding {index + 1}: {text.Title} (chance: {Format.Chance(finding.Chance)}).");
            summary.Lines([.. text.Sentences(), finding.Alternative]);
            if (finding.Ranking is { } ranking)
            {
                summary.Places(ranking, units, ListedOfEachFinding, "findings.csv");
            }
        }

        return verdict is { IsClear: true, Numbered: [] }
            ? summary.Line("If you know that there is a leak, candidates.csv under --out lists where it could hide.")
            : summary;
    }

    private static void Lines(this Summary summary, IEnumerable<string?> lines)
    {
        foreach (string line in lines.OfType<string>())
        {
            summary.Line(line);
        }
    }

    private static Summary SideBySide(this Summary summary, IReadOnlyList<Answer> answers, Network network, UnitSystem units)
    {
        var (headings, rows) = Table([.. answers.Take(ListedAnswers)], network, units);
        summary.Table(headings, rows.Select(row => row.Cells));
        return answers.Count > ListedAnswers
            ? summary.Line($"  and {answers.Count - ListedAnswers} more; summary.csv under --out lists all.")
            : summary;
    }
}
