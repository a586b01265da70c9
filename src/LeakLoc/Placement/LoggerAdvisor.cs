using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>Says where a moved logger would shrink a leak's search area most, given the readings so far.</summary>
public static class LoggerAdvisor
{
    // A crew walks this much, in m, or listens at this many places, sooner than it could log another day.
    private const double WalkableLength = 1000;
    private const int FewPlaces = 5;

    // A smaller cut, as a share of the area, is not worth a visit, and is within the error of the forecast.
    private const double LeastCut = 0.15;

    private const int MostMoves = 2;

    // Night and day, with a pump on and off.
    private const int Groups = 4;

    // These bound the work on a network of any size. Beyond a branch, all junctions see the leak alike, so few sites lie outside the area.
    private const int MostLikelyPlaces = 128;
    private const int MostOtherPlaces = 128;
    private const int MostNearSites = 64;
    private const int MostFarSites = 16;

    /// <summary>Finds the one or two junctions where up to a day's readings would leave the least pipe to search.</summary>
    /// <remarks>The present sensors stay. A moved logger has no baseline, so its offset and the model's errors there count.</remarks>
    /// <param name="result">A search.</param>
    /// <param name="ranking">The ranking of one of its answers, or of one of their findings; null for that of its only answer.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>Null if no leak shows, if the area is up to a kilometre or five places, or if no junction would cut it by 15%.</returns>
    /// <exception cref="ArgumentException">The ranking is not from this search.</exception>
    /// <exception cref="InvalidOperationException">No ranking is given, and the search has several answers.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public static LoggerAdvice? Advise(SearchResult result, LeakRanking? ranking = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(result);
        ranking ??= result.Ranking;
        var answer = result.Answers.FirstOrDefault(each => each.Ranking == ranking || each.Ranking.Findings.Any(f => f.Ranking == ranking))
            ?? throw new ArgumentException("The ranking is not one of this search's.", nameof(ranking));
        if (ranking.NoLeakProbability >= 0.5 || ranking.SearchArea is { Count: <= FewPlaces } or { Length: <= WalkableLength })
        {
            return null;
        }

        var whole = DayOf(result, answer, ranking.Places.Kind);
        var space = new SpatialSample(whole.PlacesOf(ranking.Places.Kind));
        var likely = new PosteriorSample(ranking, space, MostLikelyPlaces);
        int[] others = space.Sample(MostOtherPlaces);
        LeakPoint[] points = [.. likely.Points, .. others.Select(place => new LeakPoint(place)), .. likely.FarEnds];
        var sites = SitesFor(likely, space, whole.Network, result.Readings.Sensors);
        TimeSpan? baseline = result.Baseline is { } before ? before.To - before.From + before.Step : null;
        var folded = whole.With([.. sites, .. whole.Layout.All], sites.Length).Folded.With(whole.Layout.All);
        var period = DesignPeriod.Of(folded, baseline, cancellation, space);
        var present = period.Context.Layout.Sensors;
        using var storage = new Scratch();
        var covariance = new ErrorCovariance(
            new Observations(period, [.. present, .. sites], points, Groups, withErrors: true, cancellation, storage));
        covariance.Prepare(0, present.Length);
        var whitening = new SequentialWhitening(covariance, period.BaselineShare, present.Length);
        Matrix[] known = [.. present.Select((_, sensor) => whitening.Add(sensor))];
        var products = known.Aggregate(new Matrix(points.Length, points.Length), (sum, rows) => sum.AddTransposedProduct(1, rows, rows));
        var forecast = new AreaForecast(likely, products, result.Options.Confidence, MostMoves * Groups);

        List<LoggerMove> moves = [];
        int[] chosen = [];
        double length = ranking.SearchArea.Length;
        while (moves.Count < Math.Min(MostMoves, sites.Length) && length > WalkableLength)
        {
            double[] shares = ParallelLoop.Select(sites.Length, period.Context.Threads, site => chosen.Contains(present.Length + site)
                ? double.PositiveInfinity
                : forecast.ShareLeft(whitening.TryWithoutBaseline([.. chosen, present.Length + site])), cancellation);
            int best = Array.IndexOf(shares, shares.Min());
            double expected = shares[best] * ranking.SearchArea.Length;
            if (!(expected <= (1 - LeastCut) * length))
            {
                break;
            }

            moves.Add(new LoggerMove(sites[best].Element, expected));
            (chosen, length) = ([.. chosen, present.Length + best], expected);
            covariance.Prepare(chosen[^1]);
        }

        int[] loggers = [.. Enumerable.Range(0, present.Length).Where(sensor => ErrorModel.IsLogger(present[sensor]))];
        return moves.Count == 0 ? null : new LoggerAdvice([.. moves], loggers.Length < 2 ? null : present[loggers.MinBy(LookAlikeWithout)]);

        double LookAlikeWithout(int logger)
        {
            var lost = whitening.OnlyFrom(logger);
            return likely.LookAlikeLength(products.Copy().AddTransposedProduct(-1, lost, lost), others);
        }
    }

    // The next record is taken to be like the first day of this one, from the sensors that gave readings.
    private static SearchContext DayOf(SearchResult result, Answer answer, PlaceKind kind)
    {
        var (network, readings) = (result.Network, result.Readings);
        long step = Math.Max((long)readings.Step.TotalSeconds, TimeOptions.Hour);
        long first = (((long)answer.Times[0].TotalSeconds % TimeOptions.Day) + TimeOptions.Day) % TimeOptions.Day;
        long span = Math.Min((long)(answer.Times[^1] - answer.Times[0]).TotalSeconds, TimeOptions.Day - 1);
        var day = new Network(network)
        {
            Times = network.Times with { StatedReportStart = first, Duration = first + span, StatedReportStep = step },
        };
        var silent = answer.Fits.Where(fit => fit.Measured.All(double.IsNaN)).Select(fit => fit.Sensor).Except(readings.Imposed);
        var options = result.Options with
        {
            Candidates = kind,
            Signatures = SignatureMethod.Analytic,
            Errors = (answer.Ranking.Errors ?? result.Options.Errors).Or(ErrorModel.Default),
        };
        return new SearchContext(new PreparedNetwork(day), readings.Sensors.Except(silent), ruling: true, options);
    }

    private static Sensor[] SitesFor(PosteriorSample likely, SpatialSample space, Network network, IEnumerable<Sensor> present)
    {
        int[] taken = [.. present.Where(ErrorModel.IsLogger).Select(sensor => network.NodeIndex(sensor.Element))];
        var near = likely.Points.Select(point => space.Ends(point.Place)).SelectMany(ends => new[] { ends.From, ends.To });
        return [.. Spread(near, MostNearSites).Union(Spread(Enumerable.Range(0, network.JunctionCount), MostFarSites))];

        Sensor[] Spread(IEnumerable<int> nodes, int most) => space.Spread(
            [.. nodes.Except(taken).Where(node => node < network.JunctionCount).Select(At)], most);

        Sensor At(int junction) => SensorKind.Pressure.At(network.Nodes[junction].Id);
    }
}
