using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;

namespace LeakLoc.Detectors.Pressures;

/// <summary>The residuals of a leak of each size at each junction in one condition (Shao et al. 2019, section 2.1). Immutable.</summary>
/// <remarks>
/// One junction's residuals point nearly the same way at all sizes. So a search looks at the middle one of each junction, and at the
/// rest only where they could beat the best so far. The answer is that of a full search.
/// </remarks>
internal sealed class LeakDatabase
{
    // Residuals that differ among the loggers by less than this many metres have no direction but that of round-off.
    private const double LeastSpread = 1e-7;

    private readonly Matrix _directions;
    private readonly Matrix _middles;
    private readonly double[] _reach;
    private readonly int _sizes;

    /// <param name="residuals">A row for each leak, junction by junction. It is taken over.</param>
    /// <param name="sizes">The number of rows for each junction.</param>
    public LeakDatabase(Matrix residuals, int sizes)
    {
        (_directions, _sizes, _reach) = (residuals, sizes, new double[residuals.Rows / sizes]);
        _middles = new Matrix(residuals.Columns, _reach.Length);
        for (int row = 0; row < residuals.Rows; row++)
        {
            Normalize(residuals[row]);
        }

        for (int junction = 0; junction < _reach.Length; junction++)
        {
            var middle = residuals[(junction * sizes) + (sizes / 2)];
            for (int logger = 0; logger < middle.Length; logger++)
            {
                _middles[logger, junction] = middle[logger];
            }

            for (int size = 0; size < sizes; size++)
            {
                var other = residuals[(junction * sizes) + size];
                double squared = Dense.Dot(other, other) + Dense.Dot(middle, middle) - (2 * Dense.Dot(other, middle));
                _reach[junction] = Math.Max(_reach[junction], Math.Sqrt(Math.Max(squared, 0)));
            }
        }
    }

    /// <summary>The database for leak flows that are spread evenly, on a logarithmic scale, over those that are looked for.</summary>
    public static LeakDatabase Simulate(WatchContext context, Condition condition, int sizes, CancellationToken cancellation)
    {
        var range = context.Search.LeakFlow;
        LeakSpec[] leaks =
        [
            .. from junction in Enumerable.Range(0, context.Search.Network.JunctionCount)
               from size in Enumerable.Range(0, sizes)
               select new LeakSpec(PlaceKind.Node, junction, range.Min * Math.Pow(range.Max / range.Min, sizes > 1 ? size / (sizes - 1.0) : 0.5)),
        ];
        return new LeakDatabase(condition.LeakResiduals(context, leaks, cancellation), sizes);
    }

    /// <summary>The largest correlation (eq. 4) of any leak's residuals with some measured ones, which are left centred and scaled.</summary>
    public double LargestCorrelation(Span<double> measured)
    {
        Normalize(measured);
        Span<double> correlations = _reach.Length <= 4096 ? stackalloc double[_reach.Length] : new double[_reach.Length];
        for (int logger = 0; logger < measured.Length; logger++)
        {
            Dense.AddScaled(correlations, measured[logger], _middles[logger]);
        }

        double best = -1;
        foreach (double correlation in correlations)
        {
            best = double.MaxNative(best, correlation);
        }

        for (int junction = 0; junction < _reach.Length; junction++)
        {
            for (int size = 0; size < _sizes && correlations[junction] + _reach[junction] > best; size++)
            {
                best = double.MaxNative(best, Dense.Dot(_directions[(junction * _sizes) + size], measured));
            }
        }

        return best;
    }

    // A missing value counts as the mean of the rest, and so adds nothing to a correlation.
    private static void Normalize(Span<double> values)
    {
        var (sum, count) = (0.0, 0);
        foreach (double value in values)
        {
            (sum, count) = double.IsNaN(value) ? (sum, count) : (sum + value, count + 1);
        }

        foreach (ref double value in values)
        {
            value = double.IsNaN(value) ? 0 : value - (sum / count);
        }

        double length = Math.Sqrt(Dense.Dot(values, values));
        Dense.Scale(values, length > LeastSpread ? 1 / length : 0);
    }
}
