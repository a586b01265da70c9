using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Fieldwork;

/// <summary>The places of one finding, in the order in which a crew should go to them.</summary>
public sealed class SearchRoute
{
    // For a method that has no search area.
    private const int BestPlaces = 10;

    // In m. A larger area is more than a morning's work, so the pipes that hold most of its chance are walked first.
    private const double LongestSingleRound = 2000;
    private const double ShareOfFirstRound = 0.7;

    private SearchRoute(ImmutableArray<RouteStop> stops) => (Stops, FirstRound) = (stops, stops.Length);

    /// <summary>The stops, in order.</summary>
    public ImmutableArray<RouteStop> Stops { get; }

    /// <summary>Whether the stops are pipes in walking order. If not, the likeliest is first.</summary>
    public bool IsWalk { get; private init; }

    /// <summary>How many stops come before any less likely one. An area of over 2 km begins with 70% of its chance.</summary>
    public int FirstRound { get; private init; }

    /// <summary>The index of the likeliest stop, if there is any stop.</summary>
    public int Likeliest { get; private init; }

    /// <summary>A walk along a leak's search area or, for a method without one, along its ten best places.</summary>
    /// <param name="network">The network that was searched.</param>
    /// <param name="ranking">The leak's places. A junction stands for the pipes that meet there.</param>
    public static SearchRoute For(Network network, LeakRanking ranking)
    {
        ArgumentNullException.ThrowIfNull(network);
        ArgumentNullException.ThrowIfNull(ranking);
        var area = ranking.SearchArea;
        var pipes = PipesOf(network, area.Count > 0 ? area : ranking.Candidates.Take(BestPlaces));
        if (pipes.Count == 0)
        {
            return new SearchRoute([]) { IsWalk = true };
        }

        var chances = pipes.ToDictionary(each => each.Pipe.Id, each => area.Count > 0 ? each.Probability : (double?)null);
        Pipe[] all = [.. pipes.Select(each => each.Pipe)];
        int early = area.Count > 0 ? FirstRoundOf(pipes) : all.Length;
        var likeliestPart = area.Clusters.FirstOrDefault() ?? (IEnumerable<Candidate>)[ranking.Best];
        Pipe[] start = [.. PipesOf(network, likeliestPart).Select(each => each.Pipe).Intersect(all[..early])];
        List<RouteStop> stops =
        [
            .. new WalkingOrder(network).Of(start.Length > 0 ? start : all[..1], all[..early], all[early..]).Select(each =>
                new RouteStop(ElementKind.Pipe, each.Pipe.Id, each.Pipe, each.From, chances[each.Pipe.Id]) { Way = each.Way }),
        ];
        return new SearchRoute([.. stops]) { IsWalk = true, FirstRound = early, Likeliest = stops.FindIndex(stop => stop.Id == all[0].Id) };
    }

    /// <summary>A walk for a leak, and for any other finding its places, likeliest first.</summary>
    /// <param name="network">The network that was searched.</param>
    /// <param name="finding">What was found.</param>
    /// <param name="sensors">The sensors of the readings, which say where a faulty one is.</param>
    public static SearchRoute For(Network network, Finding finding, IEnumerable<Sensor> sensors)
    {
        ArgumentNullException.ThrowIfNull(network);
        ArgumentNullException.ThrowIfNull(finding);
        ArgumentNullException.ThrowIfNull(sensors);
        return finding.Ranking is { } ranking ? For(network, ranking) : new SearchRoute([.. finding.Places.Select(StopAt)]);

        RouteStop StopAt(FindingPlace place)
        {
            var (id, isLink) = ElementOf(place, sensors);
            var link = isLink ? network.FindLink(id) : null;
            return new RouteStop(place.Kind, place.Id, link, link?.From ?? id, place.Probability);
        }
    }

    /// <summary>The node or link that a place is or, for a sensor, that it is on.</summary>
    internal static (string Id, bool IsLink) ElementOf(FindingPlace place, IEnumerable<Sensor> sensors) =>
        place.Kind == ElementKind.Sensor && sensors.First(each => each.Name == place.Id) is var sensor
            ? (sensor.Element, sensor.Kind == SensorKind.Flow || sensor.Kind.IsControl())
            : (place.Id, place.Kind != ElementKind.Node);

    private static int FirstRoundOf(List<(Pipe Pipe, double Probability)> pipes)
    {
        double left = ShareOfFirstRound * pipes.Sum(each => each.Probability);
        return pipes.Sum(each => each.Pipe.Length) > LongestSingleRound
            ? pipes.FindIndex(each => (left -= each.Probability) <= 0) + 1
            : pipes.Count;
    }

    // The likeliest is first. The pipes that meet at a junction share its chance by their lengths.
    private static List<(Pipe Pipe, double Probability)> PipesOf(Network network, IEnumerable<Candidate> places) =>
    [
        .. from place in places
           let links = place.Kind == PlaceKind.Pipe ? [network.FindLink(place.Id)!] : new WalkingOrder(network).LinksAt(place.Id)
           let pipes = links.OfType<Pipe>().ToList()
           from pipe in pipes
           group (Pipe: pipe, Share: (place.Probability ?? 0) * pipe.Length / pipes.Sum(each => each.Length)) by pipe.Id into same
           let probability = same.Sum(each => each.Share)
           orderby probability descending
           select (same.First().Pipe, probability),
    ];
}
