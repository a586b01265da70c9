using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace LeakLoc.Studies.Trials;

/// <summary>Counts values that are not negative by their first two digits, so its size is bounded however many there are.</summary>
internal sealed class Histogram
{
    // Values that are smaller still count as zero.
    private const int MostDecimals = 4;

    private readonly Dictionary<double, long> _counts = [];

    /// <summary>The value that a share of those counted do not exceed; NaN if there are none.</summary>
    public static double Quantile(ImmutableArray<(double Value, long Count)> counts, double share)
    {
        double left = share * counts.Sum(each => each.Count);
        return counts.SkipWhile(each => (left -= each.Count) > 0).Select(each => each.Value).FirstOrDefault(double.NaN);
    }

    public void Add(double value)
    {
        if (!double.IsFinite(value))
        {
            return;
        }

        double unit = 1, parts = 1;
        while (value >= 100 * unit)
        {
            unit *= 10;
        }

        for (int decimals = 0; decimals < MostDecimals && value * parts < 10; decimals++)
        {
            parts *= 10;
        }

        CollectionsMarshal.GetValueRefOrAddDefault(_counts, Math.Round(value * parts / unit) * unit / parts, out _)++;
    }

    /// <summary>The smallest value first.</summary>
    public ImmutableArray<(double Value, long Count)> Counts() => [.. _counts.Keys.Order().Select(value => (value, _counts[value]))];
}

/// <summary>The sums from which a mean and its interval follow. What is not a number is left out.</summary>
internal struct Moments
{
    private double _sum;
    private double _squares;

    public long Count { get; private set; }

    public readonly Figure Mean => Figure.Mean(_sum, _squares, Count);

    /// <summary>The same for values of either sign.</summary>
    public readonly Figure SignedMean => Figure.Mean(_sum, _squares, Count, double.NegativeInfinity);

    public void Add(double value)
    {
        if (double.IsFinite(value))
        {
            _sum += value;
            _squares += value * value;
            Count++;
        }
    }
}
