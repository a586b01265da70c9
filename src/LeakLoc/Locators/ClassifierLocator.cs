using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Locators.Classifier;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>
/// Classifies the filtered pressure residuals, having been trained on simulated leaks and errors (Ferrandez-Gamot et al. 2015).
/// </summary>
/// <remarks>
/// Places that it confuses too often are merged into zones. A first round picks the zone and a second the place in it. The score is the
/// logarithm of the zone's probability, less how far the place's log-likelihood falls short of the best in that zone.
/// </remarks>
public sealed class ClassifierLocator : ILeakLocator
{
    /// <inheritdoc/>
    public string Name => "classifier";

    /// <summary>The paper's T: how many instants before the present one the filter takes in.</summary>
    public int FilterOrder
    {
        get;
        init => field = value >= 0 ? value : throw new ArgumentOutOfRangeException(nameof(value), value, "It must not be negative.");
    } = 20;

    /// <summary>
    /// The paper's S, above 1: the smaller, the more the present instant weighs. Null for its Table 2, by the nominal leak.
    /// </summary>
    public double? FilterRatio
    {
        get;
        init => field = value is null or (> 1 and <= double.MaxValue)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must be above 1.");
    }

    /// <summary>The paper's σ: classes are merged until each gets this share of its own leaks right. At 0 nothing is merged.</summary>
    public double Precision
    {
        get;
        init => field = value is >= 0 and <= 1
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must lie from 0 to 1.");
    } = 0.5;

    /// <inheritdoc/>
    public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        int[] sensors = FlowFit.PressureSensors(problem, Name);

        // Gaps change the filter, so only cases without any share their training.
        bool isWhole = Enumerable.Range(0, problem.InstantCount)
            .All(instant => Array.TrueForAll(sensors, sensor => IsRead(instant, sensor)));
        var trained = isWhole ? problem.Memo.Get((this, string.Join(',', sensors), problem.Baseline is null), Train) : Train();
        double[] filtered = new double[sensors.Length];
        for (int instant = 0; instant < problem.InstantCount; instant++)
        {
            trained.Filter.Add(filtered, instant, problem.Residuals(instant));
        }

        var (fits, flows) = trained.Classes.Score(filtered);
        return new LeakRanking(trained.Classes.Places, TwoRounds(fits, trained.ZoneOf), flows, ScoreOrder.HighestFirst)
        {
            Zones = trained.Zones,
            Warnings = fits.Length <= ClassMerging.MostPlaces || Precision == 0 ? trained.Warnings
                : [.. trained.Warnings, new Warning(
                    $"The classifier merges classes only among up to {Wording.Count(ClassMerging.MostPlaces, "place")}, "
                    + "so here each place stands alone.")],
        };

        bool IsRead(int instant, int sensor) => !double.IsNaN(problem.Residuals(instant)[sensor]);

        Trained Train()
        {
            var filter = new FirFilter(
                problem.InstantCount, sensors, IsRead, FilterOrder, FilterRatio ?? FirFilter.RatioFor(problem.Context.NominalFlow));
            var set = new TrainingSet(problem, filter, cancellation);
            var classes = new GaussianClasses(set, problem.LeakFlow);
            var ids = classes.Places.Ids;
            int[] zones = ids.Length <= ClassMerging.MostPlaces && Precision > 0
                ? ClassMerging.Zones(classes, Precision, problem.Threads, cancellation)
                : [.. Enumerable.Range(0, ids.Length)];
            var merged = ids.Index().GroupBy(place => zones[place.Index], place => place.Item).Select(zone => zone.ToImmutableArray())
                .Where(zone => zone.Length > 1);
            return new Trained(filter, classes, zones, [.. merged], set.Warnings);
        }
    }

    private static double[] TwoRounds(double[] fits, int[] zones)
    {
        double[] tops = new double[fits.Length], sums = new double[fits.Length], scores = new double[fits.Length];
        Array.Fill(tops, double.NegativeInfinity);
        for (int place = 0; place < fits.Length; place++)
        {
            tops[zones[place]] = Math.Max(tops[zones[place]], fits[place]);
        }

        double top = fits.Max(), total = 0;
        for (int place = 0; place < fits.Length; place++)
        {
            sums[zones[place]] += Math.Exp(fits[place] - tops[zones[place]]);
            total += Math.Exp(fits[place] - top);
        }

        for (int place = 0; place < fits.Length; place++)
        {
            scores[place] = fits[place] - top + Math.Log(sums[zones[place]] / total);
        }

        return scores;
    }

    private sealed record Trained(
        FirFilter Filter, GaussianClasses Classes, int[] ZoneOf, ImmutableArray<ImmutableArray<string>> Zones,
        ImmutableArray<Warning> Warnings);
}
