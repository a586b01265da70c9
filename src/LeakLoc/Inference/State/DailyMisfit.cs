using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>What the model misses at each time of day, day after day. Immutable.</summary>
/// <remarks>
/// A group of instants spans some hours, and a misfit that returns each day would pass for noise in their departures from its mean. So
/// each instant has the mean of its hour on other days taken off, times the share of that mean which is found to return.
/// </remarks>
internal sealed class DailyMisfit
{
    private const int LeastDays = 3;

    // From this share on, a case's instants are grouped as the baseline's were, so that the misfit cancels between them.
    private const double StrongShare = 0.5;

    private readonly Matrix _sums;
    private readonly Matrix _weights;
    private readonly int[] _groupOfHour;

    /// <summary>Learns from a linearization's own days.</summary>
    public DailyMisfit(Linearization linearization)
    {
        var groups = linearization.Groups;
        _sums = new Matrix(24, groups.Sensors);
        _weights = new Matrix(24, groups.Sensors);
        int[] hours = Array.ConvertAll(groups.Clock.Times, HourOf);
        foreach (var (instant, hour) in hours.Index())
        {
            double[] weights = WeightsAt(linearization, instant);
            Dense.AddScaled(_weights[hour], 1, weights);
            Dense.AddProduct(_sums[hour], 1, weights, linearization.Residuals[instant]);
        }

        _groupOfHour = [.. Enumerable.Range(0, 24).Select(hour => groups.GroupOf.Where((_, instant) => hours[instant] == hour)
            .CountBy(group => group).OrderByDescending(each => each.Value).Select(each => each.Key).FirstOrDefault(-1))];
        Share = hours.Length < LeastDays * hours.Distinct().Count() ? 0 : Regression(linearization);
    }

    /// <summary>The share, from 0 to 1.</summary>
    public double Share { get; }

    /// <summary>The group of each time on a <see cref="Clock"/>; null where the misfit is too weak to decide the groups.</summary>
    public Func<long, int>? Grouping => Share < StrongShare ? null : time => _groupOfHour[HourOf(time)];

    /// <summary>Some residuals less the misfit. <paramref name="areOwn"/> says that it was learnt from them.</summary>
    public Matrix TakeOff(Linearization linearization, bool areOwn) =>
        Share == 0 ? linearization.Residuals.Copy() : linearization.Residuals.Copy().AddScaled(-Share, OnOtherDays(linearization, areOwn));

    private static int HourOf(long time) => (int)(time % TimeOptions.Day / TimeOptions.Hour);

    private static double[] WeightsAt(Linearization linearization, int instant) =>
        [.. Enumerable.Range(0, linearization.Groups.Sensors).Select(
        sensor => linearization.Groups.Weight(sensor, instant) > 0 ? 1 / (linearization.Point.InstantScales?[instant] ?? 1) : 0)];

    private Matrix OnOtherDays(Linearization linearization, bool areOwn)
    {
        var means = new Matrix(linearization.Residuals.Rows, linearization.Residuals.Columns);
        foreach (var (instant, hour) in linearization.Groups.Clock.Times.Select(HourOf).Index())
        {
            foreach (var (sensor, weight) in WeightsAt(linearization, instant).Index().Where(each => each.Item > 0))
            {
                double own = areOwn ? weight : 0;
                double others = _weights[hour, sensor] - own;
                means[instant, sensor] = others > 1e-9 ? (_sums[hour, sensor] - (own * linearization.Residuals[instant, sensor])) / others
                    : 0;
            }
        }

        return means;
    }

    // The least-squares slope of the whitened residuals on those that other days foretell.
    private double Regression(Linearization linearization)
    {
        var seen = Centred(linearization.Residuals.Copy());
        var foretold = Centred(OnOtherDays(linearization, areOwn: true));
        var covariances = linearization.RandomCovariances(linearization.Point.Sizes);
        double slope = 0, square = 0;
        for (int instant = 0; instant < seen.Rows; instant++)
        {
            double[] weighed = covariances[instant].Solve(foretold[instant]);
            double weight = 1 / (linearization.Point.InstantScales?[instant] ?? 1);
            slope += weight * Dense.Dot(weighed, seen[instant]);
            square += weight * Dense.Dot(weighed, foretold[instant]);
        }

        return square > 0 ? Math.Clamp(slope / square, 0, 1) : 0;

        Matrix Centred(Matrix values)
        {
            double[] means = [.. Enumerable.Range(0, values.Columns)
                .Select(sensor => Dense.Sum(_sums.Column(sensor)) / (Dense.Sum(_weights.Column(sensor)) + 1e-9))];
            for (int instant = 0; instant < values.Rows; instant++)
            {
                Dense.AddProduct(values[instant], -1, means, [.. WeightsAt(linearization, instant).Select(weight => weight > 0 ? 1.0 : 0)]);
            }

            return values;
        }
    }
}
