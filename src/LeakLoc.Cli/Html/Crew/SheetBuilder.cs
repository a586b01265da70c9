using System.Globalization;
using LeakLoc.Cli.Output;
using LeakLoc.Fieldwork;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Html;

/// <summary>Turns an answer into a sheet for each thing that a crew should look for.</summary>
internal sealed class SheetBuilder(Network network, IReadOnlyList<Sensor> sensors, UnitSystem units)
{
    // No further answer is begun after this many stops, which keeps the files of hundreds of cases to some megabytes.
    private const int MostStops = 10_000;

    /// <summary>The sheets of the first answers, or of all if they are not too many.</summary>
    public List<(Answer Answer, List<Sheet> Sheets)> Of(IEnumerable<Answer> answers)
    {
        var built = new List<(Answer Answer, List<Sheet> Sheets)>();
        int stops = 0;
        foreach (var answer in answers.TakeWhile(_ => stops < MostStops))
        {
            built.Add((answer, Of(answer)));
            stops += built[^1].Sheets.Sum(sheet => sheet.Stops.Count);
        }

        return built;
    }

    private static string[] Source(Answer answer)
    {
        string[] ends = [.. answer.Times.Take(1).Concat(answer.Times.TakeLast(1)).Select(Day).Distinct()];
        return ends.Length == 0 ? [] : [$"From the readings of {string.Join(" to ", ends)}."];

        string Day(TimeSpan time) => (answer.Start + time)?.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture) ?? Format.Time(time);
    }

    private List<Sheet> Of(Answer answer)
    {
        var verdict = new Verdict(answer, network, units);
        string[] source = Source(answer);
        List<Sheet> sheets = [.. verdict.Numbered.Select((finding, index) => OfFinding(finding, $"Finding {index + 1}", source))];
        if (verdict.TellsRanking)
        {
            string flow = Format.In(units.Flow, answer.Ranking.Best.LeakFlow);
            string title = answer.Ranking.NoLeakProbability >= 0.2 ? $"Perhaps a leak of {flow}" : $"A leak of {flow}";
            sheets.Add(OfLeak(answer.Ranking, title, [.. source], 1 - answer.Ranking.NoLeakProbability, verdict.Alternative));
        }

        return sheets.Count > 0 ? sheets
            : [new Sheet(new Lead("Nothing to search", [.. source, .. verdict.Sentences()], []), null, _ => "")];
    }

    private Sheet OfFinding(Finding finding, string name, string[] source)
    {
        var text = new FindingText(finding, network, units);
        if (finding.Ranking is { } ranking)
        {
            return OfLeak(ranking, $"{name}: {text.Title}", [.. source], finding.Chance, finding.Alternative);
        }

        string[] sentences = [.. source, $"The chance that it is real is {Format.Chance(finding.Chance)}.", .. text.Sentences()];
        var lead = new Lead($"{name}: {text.Title}", sentences, []) { Doubts = finding.Alternative is { } other ? [other] : [] };
        return new Sheet(
            lead, SearchRoute.For(network, finding, sensors), stop => Format.Capitalized(text.Name(new(stop.Kind, stop.Id, 0))));
    }

    private Sheet OfLeak(LeakRanking ranking, string title, List<string> sentences, double? chance, string? alternative)
    {
        var (area, route) = (ranking.SearchArea, SearchRoute.For(network, ranking));
        var stops = route.Stops;
        if (chance is { } real)
        {
            sentences.Add($"The chance that there is a leak is {Format.Chance(real)}.");
        }

        string which = ranking.Best.Kind == PlaceKind.Pipe ? "These are the pipes" : "These pipes meet at the junctions";
        sentences.Add(area.Count > 0
            ? $"{which} that hold it with a chance of {Format.Chance(area.Probability)}, in walking order."
            : $"{which} that fit the readings best, in walking order. This method cannot say how sure that is.");
        if (route.FirstRound < stops.Length)
        {
            sentences.Add($"The likeliest come first: up to stop {route.FirstRound} the chance is "
                + $"{Format.Chance(stops.Take(route.FirstRound).Sum(stop => stop.Probability ?? 0))}.");
        }

        double between = stops.Select(stop => stop.Approach).Where(double.IsFinite).Sum();
        Tile[] tiles = stops.IsEmpty ? [] :
        [
            new("Start at", $"Pipe {stops[0].Id}", $"from {stops[0].From} towards {stops[0].To}"),
            new("Pipe to search", Format.Distance(units, stops.Sum(stop => stop.Length)), $"in {Wording.Count(stops.Length, "pipe")}"),
            new("Extra walking", Format.Distance(units, between), "between stops, along the mains"),
            new("Likeliest", $"Stop {route.Likeliest + 1}", $"pipe {stops[route.Likeliest].Id}"),
        ];
        return new Sheet(new Lead(title, sentences, tiles) { Doubts = alternative is null ? [] : [alternative] }, route, stop => stop.Id);
    }
}
