using LeakLoc.Hydraulics;
using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Pressures;

/// <summary>
/// The residuals of a leak of each size at each junction at one operating point (Shao et al. 2019, section 2.1). Immutable.
/// </summary>
internal sealed class LeakDatabase
{
    // Residuals that differ among the loggers by less than this many metres have no direction but that of round-off.
    private const double LeastSpread = 1e-7;

    private readonly DirectionTree _directions;

    /// <param name="residuals">A row for each leak. They are left centred and scaled.</param>
    public LeakDatabase(Matrix residuals)
    {
        for (int row = 0; row < residuals.Rows; row++)
        {
            Normalize(residuals[row]);
        }

        _directions = new DirectionTree(residuals);
    }

    /// <summary>The database for leak flows that are spread evenly, on a logarithmic scale, over those that are looked for.</summary>
    public static LeakDatabase Simulate(WatchContext context, OperatingPoint point, int sizes, CancellationToken cancellation)
    {
        var range = context.Search.LeakFlow;
        LeakSpec[] leaks =
        [
            .. from junction in Enumerable.Range(0, context.Search.Network.JunctionCount)
               from size in Enumerable.Range(0, sizes)
               select new LeakSpec(
                   PlaceKind.Node, junction, range.Min * Math.Pow(range.Max / range.Min, sizes > 1 ? size / (sizes - 1.0) : 0.5)),
        ];
        return new LeakDatabase(point.LeakResiduals(leaks, cancellation));
    }

    /// <summary>
    /// The largest correlation (eq. 4) of any leak's residuals with some measured ones, which are left centred and scaled.
    /// </summary>
    public double LargestCorrelation(Span<double> measured)
    {
        Normalize(measured);
        return _directions.LargestProduct(measured);
    }

    // A missing value counts as the mean of the rest, and so adds nothing to a correlation.
    private static void Normalize(Span<double> values)
    {
        double mean = Dense.MeanOfNumbers(values);
        foreach (ref double value in values)
        {
            value = double.IsNaN(value) ? 0 : value - mean;
        }

        double length = Math.Sqrt(Dense.Dot(values, values));
        Dense.Scale(values, length > LeastSpread ? 1 / length : 0);
    }
}
