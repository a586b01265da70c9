using System.Collections.Immutable;

namespace LeakLoc.Model;

/// <summary>Points joined by straight lines, with x strictly rising.</summary>
internal sealed class Curve
{
    public Curve(ImmutableArray<double> x, ImmutableArray<double> y)
    {
        ArgumentOutOfRangeException.ThrowIfZero(x.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(y.Length, x.Length);
        (X, Y) = (x, y);
    }

    public ImmutableArray<double> X { get; }

    public ImmutableArray<double> Y { get; }

    /// <summary>The y at an x, held level beyond the ends.</summary>
    public double At(double x) => Interpolate(X, Y, x);

    /// <summary>The x at a y, for a curve whose y rises too.</summary>
    public double Inverse(double y) => Interpolate(Y, X, y);

    /// <summary>
    /// The line that holds an x: the lower one at a break point, and the end ones beyond the ends.
    /// A curve of one point is the line from the origin through it.
    /// </summary>
    public (double Intercept, double Slope) Segment(double x)
    {
        if (X.Length == 1)
        {
            return X[0] == 0 ? (Y[0], 0) : (0, Y[0] / X[0]);
        }

        int upper = UpperEnd(X, x);
        double slope = (Y[upper] - Y[upper - 1]) / (X[upper] - X[upper - 1]);
        return (Y[upper - 1] - (slope * X[upper - 1]), slope);
    }

    private static double Interpolate(ImmutableArray<double> from, ImmutableArray<double> to, double value)
    {
        if (value <= from[0] || value >= from[^1])
        {
            return value <= from[0] ? to[0] : to[^1];
        }

        int upper = UpperEnd(from, value);
        return double.Lerp(to[upper - 1], to[upper], (value - from[upper - 1]) / (from[upper] - from[upper - 1]));
    }

    private static int UpperEnd(ImmutableArray<double> values, double value)
    {
        int upper = 1;
        while (upper < values.Length - 1 && values[upper] < value)
        {
            upper++;
        }

        return upper;
    }
}
