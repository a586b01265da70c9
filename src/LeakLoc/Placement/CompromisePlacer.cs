using System.Buffers;
using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using MathNet.Numerics;

namespace LeakLoc.Placement;

/// <summary>Balances the loggers' summed sensitivity against the share of junction pairs that their ratios tell apart.</summary>
/// <remarks>
/// Misiunas et al. 2006, eqs. 7 to 9, on the period's mean sensitivities. Every layout is tried where that is feasible; otherwise the
/// choice is greedy, with exchanges. Kept pressure loggers count, and flow meters do not.
/// </remarks>
public sealed class CompromisePlacer : ILoggerPlacer
{
    // The pairs grow with the square of the leaks, and every site is tried against all of them. Larger networks are sampled.
    private const int MostLeaks = 320;
    private const int MostSites = 500;

    // Exchanges seldom gain after each logger has had this many turns.
    private const int Rounds = 4;

    // Below a micrometre per L/s a response is the solver's round-off, whose ratios would tell anything apart. In s/m².
    private const double LeastSensitivity = 1e-3;

    // The limits of a derived tolerance: exact loggers still have round-off, and beyond a tenth few ratios differ at all.
    private const double LeastTolerance = 1e-6;
    private const double MostTolerance = 0.1;

    // However few the pairs, setting up a layout costs about as much as comparing this many.
    private const int LayoutOverhead = 1000;

    // Layouts times pairs of junctions: a few seconds' work.
    private const double MostComparisons = 2e9;

    /// <inheritdoc/>
    public string Name => "compromise";

    /// <summary>w₁ of eq. 9, from 0 to 1. The share of pairs has the rest of the weight.</summary>
    public double SensitivityWeight
    {
        get;
        init =>
            field = value is >= 0 and <= 1 ? value : throw new ArgumentOutOfRangeException(nameof(value), value, "It must be from 0 to 1.");
    } = 0.8;

    /// <summary>
    /// β: by how much two ratios must differ. Null for a logger's resolution, or its noise if that is larger, over the mean change
    /// that the nominal leak makes, and at most 0.1.
    /// </summary>
    public double? RatioTolerance { get; init => field = value is { } tolerance ? Require.NotNegative(tolerance, nameof(value)) : null; }

    /// <inheritdoc/>
    public IReadOnlyList<Sensor> Place(
        PlacementProblem problem, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var (network, context, count) = (problem.Network, problem.DesignPeriod.Context, problem.Count);
        var sensitivity = Sensitivities(problem, cancellation);
        double[] sums = [.. Enumerable.Range(0, sensitivity.Rows).Select(junction => sensitivity[junction].ToArray().Sum())];
        double total = Math.Max(sums.Sum(), double.Epsilon);
        double errors = Math.Max(problem.Options.Errors.SensorResolution ?? 0, problem.Options.Errors.SensorNoise ?? 0);
        double tolerance = RatioTolerance
            ?? Math.Clamp(errors * sensitivity.Rows * sensitivity.Columns / total / context.NominalFlow, LeastTolerance, MostTolerance);

        // The sum draws loggers to the most sensitive sites and the pairs draw them apart, so a shortlist needs both kinds.
        var sites = problem.Sites.Length <= 2 * MostSites
            ? [.. problem.Sites]
            : problem.DesignPeriod.Space.Spread(problem.Sites, MostSites / 2)
            .Union(problem.Sites.OrderByDescending(site => sums[JunctionOf(site)]).Take(Math.Max(MostSites / 2, count))).ToArray();
        int[] junctions = [.. sites.Select(JunctionOf)];
        int[] kept = [.. context.Layout.Sensors.Where(ErrorModel.IsLogger).Select(JunctionOf).Distinct()];
        (int, int)[] pairs = [.. Enumerable.Range(0, sensitivity.Columns)
            .SelectMany(leak => Enumerable.Range(0, leak).Select(other => (leak, other)))];
        var search = new LayoutSearch(sites.Length, others =>
        {
            int[] loggers = [.. kept, .. others.Select(site => junctions[site])];
            (int, int)[] alike = [.. pairs];
            int left = alike.Length;
            for (int i = 1; i < loggers.Length; i++)
            {
                left = KeepAlike(alike.AsSpan(0, left), alike, loggers[i], loggers.AsSpan(0, i));
            }

            double sum = loggers.Sum(logger => sums[logger]);
            return tried => Array.ConvertAll(tried, site =>
            {
                var room = ArrayPool<(int, int)>.Shared.Rent(left);
                double confused = (double)KeepAlike(alike.AsSpan(0, left), room, junctions[site], loggers) / Math.Max(pairs.Length, 1);
                ArrayPool<(int, int)>.Shared.Return(room);
                double sensitivityShortfall = 1 - ((sum + sums[junctions[site]]) / total);
                return Math.Sqrt(
                    (SensitivityWeight * sensitivityShortfall * sensitivityShortfall) + ((1 - SensitivityWeight) * confused * confused));
            });
        }, context.Threads, cancellation);

        double comparisons =
            Combinatorics.Combinations(sites.Length, count) * Math.Max(pairs.Length, LayoutOverhead) * Math.Max(count - 2, 1);
        int[] layout = comparisons <= MostComparisons
            ? search.Exhaustive(count, progress)
            : search.GreedyWithExchanges(count, Rounds, progress);
        return [.. search.InOrderOfUse(layout).Select(site => sites[site])];

        int JunctionOf(Sensor sensor) => network.NodeIndex(sensor.Element);

        // Copies the pairs that no ratio of one logger with another tells apart, and counts them.
        int KeepAlike(ReadOnlySpan<(int, int)> from, Span<(int, int)> to, int logger, ReadOnlySpan<int> others)
        {
            foreach (int other in others)
            {
                // The less sensitive logger goes on top, so that the order of the two plays no part.
                var (weaker, stronger) = (sums[logger], logger).CompareTo((sums[other], other)) < 0 ? (logger, other) : (other, logger);
                from = to[..Filter(from, to, sensitivity[weaker], sensitivity[stronger], tolerance)];
            }

            return from.Length;
        }
    }

    // Eq. 7, with a row for each junction's head and a column for each leak.
    private static Matrix Sensitivities(PlacementProblem problem, CancellationToken cancellation)
    {
        var options = problem.Options with { Candidates = PlaceKind.Node, LeakType = problem.Options.LeakType ?? LeakType.Fixed };
        var kept = problem.DesignPeriod.Context;
        var period = DesignPeriod.Of(new SearchContext(kept.Model, kept.Layout.All, ruling: true, options), baseline: null, cancellation);
        Sensor[] everywhere = [.. period.Places.Ids.Select(id => SensorKind.Pressure.At(id))];
        LeakPoint[] leaks = [.. period.Space.Sample(MostLeaks).Select(place => new LeakPoint(place))];
        var sensitivity = new Observations(period, everywhere, leaks, mostGroups: 1, withErrors: false, cancellation).Leak;
        for (int junction = 0; junction < sensitivity.Rows; junction++)
        {
            foreach (ref double value in sensitivity[junction])
            {
                value = Math.Abs(value) < LeastSensitivity ? 0 : Math.Abs(value);
            }
        }

        return sensitivity;
    }

    // A ratio of 0 to 0 is NaN, and so tells nothing apart.
    [MethodImpl(Kernel.Hot)]
    private static int Filter(
        ReadOnlySpan<(int, int)> from, Span<(int, int)> to, ReadOnlySpan<double> above, ReadOnlySpan<double> below, double tolerance)
    {
        Span<double> ratios = stackalloc double[above.Length];
        for (int leak = 0; leak < ratios.Length; leak++)
        {
            ratios[leak] = above[leak] / below[leak];
        }

        int count = 0;
        foreach (var pair in from)
        {
            to[count] = pair;
            count += Math.Abs(ratios[pair.Item1] - ratios[pair.Item2]) > tolerance ? 0 : 1;
        }

        return count;
    }
}
