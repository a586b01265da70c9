using MathNet.Numerics.Statistics;

namespace LeakLoc.Detectors.Profile;

/// <summary>An exponentially weighted variance: it is learnt as evidence comes, and forgets old evidence.</summary>
internal readonly record struct RunningVariance(double SumOfSquares, double Weight)
{
    // Of the mean flow: the noise of a small district, for a record in which no two days can be compared.
    private const double FallbackDeviation = 0.05;

    // Two days give one difference for each hour, so the hours this near are pooled with it.
    private const int PooledHours = 2;

    // The guess counts for two days, so that the first week's readings outweigh it.
    private const double GuessWeight = 2;

    public double Variance => SumOfSquares / Weight;

    public static RunningVariance Guess(double deviation, double weight) => new(weight * deviation * deviation, weight);

    /// <summary>A first guess at the noise in each hour of the day, from how each hour's change differs from the day before's.</summary>
    public static RunningVariance[] GuessByHour(IReadOnlyList<HourlyFlow> hours, double scale)
    {
        var flows = hours.ToDictionary(each => each.Hour, each => each.Flow / scale);
        double At(long hour) => flows.GetValueOrDefault(hour, double.NaN);
        var changes = flows.Keys.Select(hour => (Hour: hour, Size: Math.Abs(At(hour) - At(hour - 1) - At(hour - 24) + At(hour - 25))))
            .Where(change => !double.IsNaN(change.Size)).ToList();
        double overall = changes.Count > 0 ? changes.Select(change => change.Size).Median() : FallbackDeviation;
        return
        [
            .. from hour in Enumerable.Range(0, 24)
               let near = changes.Where(change => (change.Hour - hour + 24 + PooledHours) % 24 <= 2 * PooledHours)
               select Guess(near.Select(change => change.Size).Append(overall).Append(overall).Median(), GuessWeight),
        ];
    }

    /// <summary>Takes in a square that counts for some weight, and remembers about a given weight in all.</summary>
    public RunningVariance With(double square, double weight, double memory)
    {
        double kept = 1 - (weight / memory);
        return new RunningVariance((kept * SumOfSquares) + (weight * square), (kept * Weight) + weight);
    }
}
