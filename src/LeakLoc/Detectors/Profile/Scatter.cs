using MathNet.Numerics.Statistics;

namespace LeakLoc.Detectors.Profile;

/// <summary>A variance that is learnt as evidence comes, and that forgets old evidence.</summary>
internal readonly record struct Scatter(double Sum, double Weight)
{
    public double Variance => Sum / Weight;

    public static Scatter Guess(double deviation, double weight) => new(weight * deviation * deviation, weight);

    /// <summary>A first guess at the noise in each hour of the day, from how each hour's change differs from the day before's.</summary>
    public static Scatter[] GuessByHour(IReadOnlyList<HourlyFlow> hours, double scale)
    {
        var flows = hours.ToDictionary(each => each.Hour, each => each.Flow / scale);
        double At(long hour) => flows.GetValueOrDefault(hour, double.NaN);
        var changes = flows.Keys.Select(hour => (Hour: hour, Size: Math.Abs(At(hour) - At(hour - 1) - At(hour - 24) + At(hour - 25))))
            .Where(change => !double.IsNaN(change.Size)).ToList();
        double overall = changes.Count > 0 ? changes.Select(change => change.Size).Median() : 0.05;
        return
        [
            .. from hour in Enumerable.Range(0, 24)
               let near = changes.Where(change => (change.Hour - hour + 26) % 24 <= 4).Select(change => change.Size)
               select Guess(near.Append(overall).Append(overall).Median(), 2),
        ];
    }

    /// <summary>Takes in a square that counts for some weight, and remembers about a given weight in all.</summary>
    public Scatter With(double square, double weight, double memory)
    {
        double kept = 1 - (weight / memory);
        return new Scatter((kept * Sum) + (weight * square), (kept * Weight) + weight);
    }
}
