using LeakLoc.Numerics;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Inference;

/// <summary>
/// The heavy tail of the likelihood: an instant that fits far worse than the rest gets a larger variance, and counts for less.
/// </summary>
/// <remarks>
/// Under a Student distribution that factor would be the instant's χ² over the usual one. But an outlier strays in few of the sensors'
/// directions, so its variance must grow by more than its mean square has, and ordinary instants are best left alone.
/// </remarks>
internal static class Outliers
{
    private const int LeastInstants = 3;

    // An instant is an outlier from this many standard deviations of its χ² above the median one.
    private const double Deviations = 4;

    // Before any fit, events make instants differ too. Only one whose factor is above this is then set aside.
    private const double Wild = 30;

    // A change of a factor by less than this ratio is not worth another pass.
    private const double Noticed = 3;

    /// <summary>The factor on each instant's variance; null if none is an outlier.</summary>
    /// <param name="groups">The instants.</param>
    /// <param name="left">What is left at each that should be random, by instant and sensor.</param>
    /// <param name="covariances">The covariance of each one's random errors.</param>
    public static double[]? Scales(InstantGroups groups, Matrix left, Cholesky[] covariances)
    {
        int[] counts = [.. covariances.Select((_, i) => Enumerable.Range(0, groups.Sensors).Count(sensor => groups.Weight(sensor, i) > 0))];
        double[] squares = [.. covariances.Select((covariance, i) => covariance.Whiten(left[i]).Sum(value => value * value) / counts[i])];
        double usual = Math.Max(1, squares.Median());
        double[] scales = [.. squares.Zip(counts, (square, count) => Scale(square / usual, count))];
        return scales.Length >= LeastInstants && scales.Any(scale => scale > 1) ? scales : null;
    }

    /// <summary>The same before anything is fitted, from how each instant differs from the median of its neighbours.</summary>
    /// <remarks>
    /// A tank that is full in the model and not in the street moves every logger by metres, and nothing could be fitted beside that.
    /// </remarks>
    public static double[]? Spikes(Linearization linearization, bool[] isInCourse)
    {
        var (groups, residuals) = (linearization.Groups, linearization.Residuals);
        var left = new Matrix(residuals.Rows, residuals.Columns);
        for (int instant = 0; instant < left.Rows; instant++)
        {
            int[] near = [.. Enumerable.Range(Math.Clamp(instant - 2, 0, Math.Max(left.Rows - 5, 0)), Math.Min(5, left.Rows))
                .Where(other => isInCourse[other] == isInCourse[instant] && groups.Phases[other] == groups.Phases[instant])];
            foreach (int sensor in Enumerable.Range(0, left.Columns).Where(sensor => groups.Weight(sensor, instant) > 0))
            {
                left[instant, sensor] = residuals[instant, sensor]
                    - near.Where(other => groups.Weight(sensor, other) > 0).Select(other => residuals[other, sensor]).Median();
            }
        }

        double[]? scales = Scales(groups, left, linearization.RandomCovariances(linearization.Point.Sizes));
        return scales?.Max() > Wild ? Array.ConvertAll(scales, scale => scale > Wild ? scale : 1) : null;
    }

    /// <summary>Whether an instant has become an outlier or a worse one, or a wild one has ceased to be any.</summary>
    public static bool Differ(double[]? before, double[]? after) => Enumerable.Range(0, (before ?? after ?? []).Length)
        .Any(i => (before?[i] ?? 1, after?[i] ?? 1) is var (was, now) && (now > Noticed * was || (now == 1 && was > Wild)));

    private static double Scale(double ratio, int sensors) =>
        ratio > 1 + (Deviations * Math.Sqrt(2.0 / sensors)) + (Deviations * Deviations / 2 / sensors)
            ? 1 + ((ratio - 1) * Math.Sqrt(sensors)) : 1;
}
