using System.Runtime.CompilerServices;
using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Placement;

/// <summary>Picks the loggers with which <c>bayes</c> should miss by the least distance: a greedy choice, and then exchanges.</summary>
/// <remarks>It allows for the whole error model, the kept sensors, the baseline and the range of leak flows.</remarks>
public sealed class InformationPlacer : ILoggerPlacer
{
    // The period is resolved into this many states of the network, such as night and day with the pump on and off.
    private const int Groups = 4;

    // The cost of a layout takes the square of the places, for each site. Larger networks are sampled.
    private const int MostPlaces = 640;
    private const int MostSites = 800;
    private const int LeastSites = 200;

    // Sites are screened on a subset of at most this many places. One of more than a third of them would save too little.
    private const int MostScreeningPlaces = 128;
    private const int LeastStride = 3;

    // About the share of the time that the shortlist takes, before the sites around the chosen ones are tried.
    private const double ShortlistShare = 0.7;

    // The shortlist's responses to all errors are held at once. This many values take about 300 MB.
    private const int MostValues = 36_000_000;

    // A large layout gains little from moving its loggers again and again, and each turn costs more.
    private const int MostTurns = 80;

    /// <inheritdoc/>
    public string Name => "information";

    /// <inheritdoc/>
    public IReadOnlyList<Sensor> Place(
        PlacementProblem problem, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var (period, network, count) = (problem.DesignPeriod, problem.Network, problem.Count);
        int[] places = period.Space.Sample(MostPlaces);
        var distances = new Matrix(places.Length, places.Length);
        int threads = period.Context.Threads;
        ParallelLoop.ForEach(places.Length, threads, row => period.Space.From(places[row], places, distances[row]), cancellation);
        int stride = (places.Length + MostScreeningPlaces - 1) / MostScreeningPlaces;
        int[][] subsets = [.. Enumerable.Range(0, places.Length).GroupBy(place => place % stride, (_, subset) => subset.ToArray())];
        int room = Math.Max(
            2 * count, Math.Clamp(MostValues / Groups / ((2 * network.JunctionCount) + network.Links.Length), LeastSites, MostSites));
        int rounds = Math.Max(1, MostTurns / count);
        var sites = period.Space.Spread(problem.Sites, room);
        bool shortlisted = sites.Length < problem.Sites.Length;

        var search = SearchAmong(sites);
        int[] layout = search.GreedyWithExchanges(
            count, shortlisted ? (rounds + 1) / 2 : rounds, ProgressPart.Of(progress, 0, shortlisted ? ShortlistShare : 1));
        if (shortlisted)
        {
            // The shortlist found the right neighbourhoods. Each logger now tries the sites around it.
            Sensor[] chosen = [.. layout.Select(site => sites[site])];
            sites = [.. chosen.Union(chosen.SelectMany(logger => period.Space.Around(logger, problem.Sites, room / count)))];
            search = SearchAmong(sites);
            layout = search.Exchange([.. Enumerable.Range(0, count)], (rounds + 3) / 4, ProgressPart.Of(progress, ShortlistShare, 1));
        }

        return [.. search.InOrderOfUse(layout).Select(site => sites[site])];

        LayoutSearch SearchAmong(Sensor[] offered)
        {
            var kept = period.Context.Layout.Sensors;
            LeakPoint[] points = [.. places.Select(place => new LeakPoint(place))];
            var covariance = new ErrorCovariance(
                new Observations(period, [.. offered, .. kept], points, Groups, withErrors: true, cancellation));
            covariance.Prepare(offered.Length, kept.Length);
            var leak = covariance.Observations.Leak;
            var confusion = CostOf(leak, distances);
            ConfusionCost[] coarse = stride < LeastStride
                ? []
                : [.. subsets.Select(subset => CostOf(ColumnsAt(leak, subset), ColumnsAt(distances.RowsAt(subset), subset)))];
            return new LayoutSearch(offered.Length, others => confusion.Given(WithKept(others), cancellation), threads, cancellation)
            {
                // The subset changes with the layout, so that no street is overlooked at every turn.
                EstimateGiven = coarse is [] ? null : others => coarse[others.Sum() % stride].Given(WithKept(others), cancellation),
            };

            int[] WithKept(int[] others) => [.. Enumerable.Range(offered.Length, kept.Length), .. others];

            ConfusionCost CostOf(Matrix signatures, Matrix apart) => new(
                new SequentialWhitening(covariance, period.BaselineShare, kept.Length + count, signatures), apart, period.Context.LeakFlow,
                threads);
        }
    }

    [MethodImpl(Kernel.Hot)]
    private static Matrix ColumnsAt(Matrix matrix, int[] columns)
    {
        var chosen = new Matrix(matrix.Rows, columns.Length);
        for (int row = 0; row < chosen.Rows; row++)
        {
            for (int i = 0; i < columns.Length; i++)
            {
                chosen[row, i] = matrix[row, columns[i]];
            }
        }

        return chosen;
    }
}
