using LeakLoc.Cli.Output;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Cli.Html;

/// <summary>What a page says first of one answer: the all-clear, the place to search, or each of several findings.</summary>
internal static class AnswerLead
{
    public static Lead Of(Answer answer, Network network, UnitSystem units)
    {
        var (ranking, verdict) = (answer.Ranking, new Verdict(answer, network, units));
        var (headline, tiles) = verdict.Numbered.Count > 0 ? (OfFindings(verdict, network, units), [])
            : verdict.IsClear ? ("No sign of a leak", AllClearTiles(ranking, units))
            : (OfLeak(ranking, units), LeakTiles(answer, units));
        return new Lead(headline, verdict.Sentences(), tiles)
        {
            Doubts = ranking.Warnings.Select(warning => FlagNames.Rewrite(warning.Message)).Prepend(verdict.Alternative).OfType<string>(),
            Cards = verdict.Numbered.Select(finding => CardOf(finding, new FindingText(finding, network, units))),
        };
    }

    private static Card CardOf(Finding finding, FindingText text) =>
        new(Format.Capitalized(text.Title), $"{Format.Chance(finding.Chance)} chance", text.Sentences(), finding.Alternative);

    private static string OfFindings(Verdict verdict, Network network, UnitSystem units)
    {
        string[] kinds =
        [
            .. verdict.Numbered.GroupBy(finding => finding.Cause).Select(same =>
                same.Count() == 1 ? $"a {new FindingText(same.First(), network, units).Noun}"
                : Wording.Count(same.Count(), AlarmText.Noun(same.Key))),
        ];
        string found = kinds.Length == 1 ? kinds[0] : $"{string.Join(", ", kinds[..^1])} and {kinds[^1]}";
        return verdict.IsClear ? $"No sign of a leak, but {found}"
            : verdict.TellsRanking ? $"Perhaps a leak, and {found}" : $"Found {found}";
    }

    private static string OfLeak(LeakRanking ranking, UnitSystem units)
    {
        var (best, area) = (ranking.Best, ranking.SearchArea);
        string search = ranking.NoLeakProbability >= 0.2 ? "If there is a leak, search" : "Search";
        return area.Count == 1 ? $"{search} {LeakText.Name(best)}"
            : area.Count > 1 ? $"{search} {Format.Distance(units, area.Length)} of pipe around {LeakText.Name(best)}"
            : best.Ties > 0 ? $"{Wording.Count(best.Ties + 1, LeakText.Noun(best))} fit the readings equally well"
            : $"The best fit is {LeakText.Name(best)}";
    }

    private static List<Tile> AllClearTiles(LeakRanking ranking, UnitSystem units)
    {
        List<Tile> tiles = [new("Chance of no leak", Format.Chance(ranking.NoLeakProbability ?? 1))];
        if (ranking.DetectableFlow is { } flows)
        {
            string noun = LeakText.Noun(ranking.Best);
            tiles.Add(new("Smallest leak that would show", Flow(flows.Min), $"at half of the {noun}s"));
            tiles.Add(new("Smallest leak that would show", Flow(flows.Max), $"at nine {noun}s in ten"));
        }

        return tiles;

        string Flow(double flow) => double.IsFinite(flow) ? Format.In(units.Flow, flow, 2) : "none";
    }

    private static List<Tile> LeakTiles(Answer answer, UnitSystem units)
    {
        var (best, area) = (answer.Ranking.Best, answer.Ranking.SearchArea);
        string noun = LeakText.Noun(best);
        string flows = best.LeakFlowInterval is { } range ? Format.Range(units.Flow, range) : "if it is there";
        List<Tile> tiles =
        [
            new($"Likeliest {noun}", best.Id, best.Probability is { } chance ? $"{Format.Chance(chance)} chance" : $"by {answer.Method}"),
            new("Leak flow", Format.In(units.Flow, best.LeakFlow), flows),
        ];
        if (area.Count > 0)
        {
            string parts = area.Clusters.Length > 1 ? $" in {area.Clusters.Length} parts" : "";
            tiles.Add(new("Search area", Format.Distance(units, area.Length), Wording.Count(area.Count, noun) + parts));
            tiles.Add(new("Chance inside", Format.Chance(area.Probability), "if there is a leak"));
        }

        return tiles;
    }
}
