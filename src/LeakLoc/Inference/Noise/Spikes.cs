using LeakLoc.Numerics;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Inference;

/// <summary>Finds, before anything is fitted, the single instants and pairs that are wildly unlike those on both sides of them.</summary>
/// <remarks>
/// A tank that is full in the model and not in the street moves every logger by metres, and no size could be fitted beside that.
/// </remarks>
internal static class Spikes
{
    private const int LeastInstants = 8;

    // A spike's χ² against its neighbours is at least this many times the usual.
    private const double Wild = 8;

    /// <summary>The factor on each instant's variance; null if there is no spike.</summary>
    public static double[]? Scales(Linearization linearization)
    {
        var (groups, residuals) = (linearization.Groups, linearization.Residuals);
        int count = residuals.Rows;
        if (count < LeastInstants)
        {
            return null;
        }

        var covariances = groups.ByRepresentative(instant => linearization.RandomErrorsAt(instant).Covariance(linearization.Point.Sizes));
        double[] next = [.. Enumerable.Range(0, count - 1).Select(instant => Apart(instant, instant + 1))];
        double usual = Math.Max(next.Median(), groups.Sensors);
        double[] scales = [.. Enumerable.Range(0, count).Select(instant =>
        {
            double before = next[Math.Max(instant - 1, 0)];
            double after = next[Math.Min(instant, count - 2)];
            double apart = Math.Min(before, after);
            if (Math.Max(before, after) > Wild * usual && instant >= 2 && instant < count - 2)
            {
                apart = Math.Max(
                    apart, Math.Min(Math.Max(before, Apart(instant, instant - 2)), Math.Max(after, Apart(instant, instant + 2))));
            }

            return apart > Wild * usual ? apart / usual * groups.Sensors : 1;
        })];
        return scales.Any(scale => scale > 1) ? scales : null;

        double Apart(int one, int other)
        {
            double[] change = [.. Enumerable.Range(0, groups.Sensors).Select(
                sensor => groups.Weight(sensor, one) * groups.Weight(sensor, other) > 0 ? residuals[one, sensor] - residuals[other, sensor]
                    : 0)];
            double[] whitened = new Cholesky(covariances[one].Copy().AddScaled(1, covariances[other])).Whiten(change);
            return Dense.Dot(whitened, whitened);
        }
    }
}
