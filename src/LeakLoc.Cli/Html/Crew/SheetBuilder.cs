using System.Globalization;
using LeakLoc.Cli.Maps;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Html;

/// <summary>Turns an answer into a sheet for each thing that a crew should look for.</summary>
internal sealed class SheetBuilder(Network network, IReadOnlyList<Sensor> sensors, UnitSystem units)
{
    // For a method that has no search area.
    private const int BestPlaces = 10;

    // In m. A larger area is more than a morning's work, so the pipes that hold most of its chance are walked first.
    private const double LongestSingleRound = 2000;
    private const double ShareOfFirstRound = 0.7;

    private readonly WalkingOrder _order = new(network);

    public List<Sheet> Of(Answer answer)
    {
        var verdict = new Verdict(answer, network, units);
        string source = Source(answer);
        List<Sheet> sheets = [.. verdict.Numbered.Select((finding, index) => OfFinding(finding, $"Finding {index + 1}", source))];
        if (verdict.TellsRanking)
        {
            string flow = Format.In(units.Flow, answer.Ranking.Best.LeakFlow);
            string title = answer.Ranking.NoLeakProbability >= 0.2 ? $"Perhaps a leak of {flow}" : $"A leak of {flow}";
            sheets.Add(OfLeak(answer.Ranking, title, [source], 1 - answer.Ranking.NoLeakProbability, verdict.Alternative));
        }

        return sheets.Count > 0 ? sheets : [new Sheet(new Lead("Nothing to search", [source, .. verdict.Sentences()], []), [], false)];
    }

    private static string Source(Answer answer)
    {
        string[] ends = [.. answer.Times.Take(1).Concat(answer.Times.TakeLast(1)).Select(Day).Distinct()];
        return ends.Length == 0 && answer.Case.Length > 0 ? $"For {answer.Case}."
            : $"From the readings of {string.Join(" to ", ends)}{(answer.Case.Length > 0 ? $" ({answer.Case})" : "")}.";

        string Day(TimeSpan time) => (answer.Start + time)?.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture) ?? Format.Time(time);
    }

    private static int FirstRound(List<(Pipe Pipe, double Probability)> pipes)
    {
        double left = ShareOfFirstRound * pipes.Sum(each => each.Probability);
        return pipes.Sum(each => each.Pipe.Length) > LongestSingleRound
            ? pipes.FindIndex(each => (left -= each.Probability) <= 0) + 1
            : pipes.Count;
    }

    private Sheet OfFinding(Finding finding, string name, string source)
    {
        var text = new FindingText(finding, network, units);
        if (finding.Ranking is { } ranking)
        {
            return OfLeak(ranking, $"{name}: {text.Title}", [source], finding.Chance, finding.Alternative);
        }

        string[] sentences = [source, $"The chance that it is real is {Format.Chance(finding.Chance)}.", .. text.Sentences()];
        var lead = new Lead($"{name}: {text.Title}", sentences, []) { Doubts = finding.Alternative is { } other ? [other] : [] };
        return new Sheet(lead, [.. finding.Places.Select(place => StopAt(place, Format.Capitalized(text.Name(place))))], IsWalk: false);
    }

    private Stop StopAt(FindingPlace place, string name)
    {
        var (id, isLink) = place.Kind == ElementKind.Sensor && sensors.First(sensor => sensor.Name == place.Id) is var faulty
            ? (faulty.Element, MapData.IsOnLink(faulty.Kind))
            : (place.Id, place.Kind != ElementKind.Node);
        var link = isLink ? network.FindLink(id) : null;
        return new Stop(name, link, link?.From ?? id, place.Probability);
    }

    private Sheet OfLeak(LeakRanking ranking, string title, List<string> sentences, double? chance, string? alternative)
    {
        var area = ranking.SearchArea;
        IReadOnlyList<Candidate> places = area.Count > 0 ? area : [.. ranking.Candidates.Take(BestPlaces)];
        var pipes = PipesOf(places);
        var chances = pipes.ToDictionary(each => each.Pipe.Id, each => each.Probability);
        Pipe[] all = [.. pipes.Select(each => each.Pipe)];
        int early = area.Count > 0 ? FirstRound(pipes) : all.Length;
        Pipe[] start = [.. PipesOf(area.Clusters.FirstOrDefault() ?? (IEnumerable<Candidate>)[ranking.Best])
            .Select(each => each.Pipe).Intersect(all[..early])];
        Stop[] stops = all.Length == 0 ? [] :
        [
            .. _order.Of(start.Length > 0 ? start : all[..1], all[..early], all[early..])
                .Select(each => new Stop(each.Pipe.Id, each.Pipe, each.From, area.Count > 0 ? chances[each.Pipe.Id] : null, each.Approach)),
        ];
        if (chance is { } real)
        {
            sentences.Add($"The chance that there is a leak is {Format.Chance(real)}.");
        }

        string which = ranking.Best.Kind == PlaceKind.Pipe ? "These are the pipes" : "These pipes meet at the junctions";
        sentences.Add(area.Count > 0
            ? $"{which} that hold it with a chance of {Format.Chance(area.Probability)}, in walking order."
            : $"{which} that fit the readings best, in walking order. This method cannot say how sure that is.");
        if (early < all.Length)
        {
            sentences.Add($"The likeliest come first: up to stop {early} the chance is "
                + $"{Format.Chance(pipes[..early].Sum(each => each.Probability))}.");
        }

        int likeliest = Array.FindIndex(stops, stop => stop.Name == pipes[0].Pipe.Id);
        double between = stops.Select(stop => stop.Approach).Where(double.IsFinite).Sum();
        Tile[] tiles = stops.Length == 0 ? [] :
        [
            new("Pipe to search", Format.Distance(units, stops.Sum(stop => stop.Length)), $"in {Wording.Count(stops.Length, "pipe")}"),
            new("Extra walking", Format.Distance(units, between), "between stops, along the mains"),
            new("Likeliest", $"Stop {likeliest + 1}", $"pipe {stops[likeliest].Name}"),
        ];
        return new Sheet(new Lead(title, sentences, tiles) { Doubts = alternative is null ? [] : [alternative] }, stops, IsWalk: true);
    }

    // The likeliest is first. A junction stands for the pipes that meet there, which share its chance by their lengths.
    private List<(Pipe Pipe, double Probability)> PipesOf(IEnumerable<Candidate> places) =>
    [
        .. from place in places
           let pipes = (place.Kind == PlaceKind.Pipe ? [network.FindLink(place.Id)!] : _order.LinksAt(place.Id)).OfType<Pipe>().ToList()
           from pipe in pipes
           group (Pipe: pipe, Share: (place.Probability ?? 0) * pipe.Length / pipes.Sum(each => each.Length)) by pipe.Id into same
           let probability = same.Sum(each => each.Share)
           orderby probability descending
           select (same.First().Pipe, probability),
    ];
}
