using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>Allows for a leak's being two, some streets apart, which the readings can hardly tell from one between them.</summary>
/// <remarks>
/// Each such pair is unlikely, so the search drops it, but there are thousands. They are summed here, and each of a pair's two places
/// counts like a single leak's. All signatures are linear ones, and what simulation added to the leak's own is taken off the readings.
/// A lone leak is nearly always one, and pairs would double its area, so this is only for a case that has shown several.
/// On trials with two or three leaks, areas then hold 2% more of them.
/// </remarks>
internal sealed class LeakPairs
{
    // The classes whose signatures are likest the leak's are paired. Those of a clear leak lie within a street or two, so beyond them
    // come some more places, each as one class.
    private const int MostClasses = 150;
    private const int MostPlaces = 200;

    // Each of a pair loses at least this share of the whole. A smaller one is a leak that has not shown, and no part of this finding.
    private const double LeastShare = 0.2;

    // Pairs whose odds are below a single leak's by more than e to this power add nothing.
    private const double Depth = 16;

    private readonly Dictionary<Hypothesis, double> _weights = [];

    /// <param name="search">The search that found the leak.</param>
    /// <param name="leak">The leak.</param>
    /// <param name="others">The other events.</param>
    public LeakPairs(EventSearch search, Event leak, EventPoint[] others)
    {
        var evidence = search.Evidence;
        var anchor = evidence.PointOf(leak);
        var whole = anchor.Sizes;
        var part = new SizePrior(Math.Max(whole.Least, LeastShare * leak.Size), Math.Min(whole.Most, (1 - LeastShare) * leak.Size));
        if (part.Most <= part.Least || others.Length + 2 > EventSearch.MostEvents)
        {
            return;
        }

        double[] likeness = evidence.Products(anchor);
        var likest = search.Classes.Where(each => each.Point.Hypothesis.Kind == leak.Hypothesis.Kind)
            .OrderByDescending(each => each.Point.At(likeness) / Math.Sqrt(each.Point.Precision + double.Epsilon)).ToList();
        EventClass[] classes =
        [
            .. likest.Take(MostClasses),
            .. likest.Skip(MostClasses).GroupBy(each => each.Point.Hypothesis).Take(MostPlaces).Select(AsOne),
        ];
        var table = evidence.Signatures;
        double[][] linear = ParallelLoop.Select(
            classes.Length, evidence.Threads, i => LinearSignature(classes[i].Point), CancellationToken.None);
        double[] residuals = [.. evidence.Residuals];
        Dense.AddScaled(residuals, -leak.Size, evidence.Signature(anchor));
        Dense.AddScaled(residuals, leak.Size, LinearSignature(anchor));
        var signatures = Matrix.OfRows([.. others.Select(evidence.Signature), .. linear], residuals.Length);
        var products = signatures.TimesOwnTranspose();
        double[] slopes = signatures.Times(residuals);
        EventPoint[] points =
        [
            .. others.Concat(classes.Select(each => each.Point))
                .Select((point, i) => point with { Precision = products[i, i], Slope = slopes[i] }),
        ];
        double logMass = Math.Log(Math.Log(part.Most / part.Least) / Math.Log(whole.Most / whole.Least));
        double[] weights = Weigh(
            points, products, others.Length, point => point with { Sizes = part, LogPrior = point.LogPrior + logMass }, evidence.Threads);
        foreach (var (each, weight) in classes.Zip(weights))
        {
            foreach (var member in each.Members)
            {
                _weights[member.Hypothesis] =
                    _weights.GetValueOrDefault(member.Hypothesis) + (weight * Math.Exp(member.LogPrior - each.Point.LogPrior));
            }
        }

        double[] LinearSignature(EventPoint point) =>
            evidence.Whiten(table.LinearEffect(new Event(point.Hypothesis, 1, point.Position)));
    }

    /// <summary>The probabilities of a single leak's places, with those of the pairs mixed in.</summary>
    public PlaceFit[] AddTo(PlaceFit[] single)
    {
        double logTotal = Math.Log(1 + _weights.Values.Sum());
        return Array.ConvertAll(single, fit => fit with
        {
            LogWeight = (_weights.GetValueOrDefault(fit.Hypothesis) is > 0 and double weight
                ? Math.Log(Math.Exp(fit.LogWeight) + weight)
                : fit.LogWeight) - logTotal,
        });
    }

    private static EventClass AsOne(IEnumerable<EventClass> classes)
    {
        List<EventClass> along = [.. classes.OrderBy(each => each.Point.Position)];
        return new EventClass(
            along[along.Count / 2].Point with { LogPrior = Math.Log(along.Sum(each => Math.Exp(each.Point.LogPrior))) },
            [.. along.SelectMany(each => each.Members)]);
    }

    // For each point after the background's, the odds of all pairs that it is in, against a single leak at any of the points.
    private static double[] Weigh(EventPoint[] points, Matrix products, int background, Func<EventPoint, EventPoint> asPart, int threads)
    {
        var alone = new EventFit(points[..background], (i, j) => products[i, j]);
        double[] singles = [.. points.Select((point, i) => alone.With(point, products[i][..background]).LogOdds).Skip(background)];
        double logSingle = Dense.LogSumExp(singles);
        EventPoint[] parts = [.. points.Select(asPart)];
        // For each point, the odds of its pairs with the later ones.
        double[][] odds = ParallelLoop.Select(singles.Length, threads, index =>
        {
            int first = background + index;
            var beside = new EventFit([.. points[..background], parts[first]], (i, j) => products[i < background ? i : first, j]);
            double[] row = new double[background + 1], later = new double[points.Length - first - 1];
            for (int second = first + 1; second < points.Length; second++)
            {
                products[second][..background].CopyTo(row);
                row[background] = products[first, second];
                later[second - first - 1] =
                    Math.Exp(Math.Min(beside.With(parts[second], row, logSingle - Depth).LogOdds - logSingle, 2 * Depth));
            }

            return later;
        }, CancellationToken.None);
        double[] weights = Array.ConvertAll(odds, later => Dense.Sum(later));
        for (int first = 0; first < odds.Length; first++)
        {
            Dense.AddScaled(weights.AsSpan(first + 1), 1, odds[first]);
        }

        return weights;
    }
}
