using LeakLoc.Model;

namespace LeakLoc.Detectors.Pressures;

/// <summary>
/// The residuals that are usual: what the model's lasting errors, and any leaks that are known already, leave. Immutable.
/// </summary>
/// <remarks>For each logger and each state of the pumps it is a straight line against the demand.</remarks>
internal sealed class Reference
{
    // A line through fewer steps would follow their noise.
    private const int LeastForSlope = 8;
    private const int LeastForState = 3;

    private readonly Dictionary<string, Line[]> _byState;
    private readonly Line[] _overall;

    public Reference(int loggers, IReadOnlyList<ResidualStep> steps)
    {
        _overall = Fit(steps);
        _byState = steps.GroupBy(step => step.OperatingPoint.Links).ToDictionary(state => state.Key, state => Fit([.. state]));
        Days = steps.Select(step => step.First / TimeOptions.Day).Distinct().Count() is > 2 and var days ? days : Math.Min(steps.Count, 1);
        double[][] left = [.. steps.Select(Subtract)];
        Scatter = [.. Enumerable.Range(0, loggers)
            .Select(i => Math.Sqrt(left.Select(row => row[i] * row[i]).Where(double.IsFinite).DefaultIfEmpty().Average()))];

        Line[] Fit(IReadOnlyList<ResidualStep> some) => [.. Enumerable.Range(0, loggers).Select(logger => Line.Through(some, logger))];
    }

    /// <summary>Whether it comes from readings. If not, it is the model as written.</summary>
    public bool IsLearnt => Days > 0;

    /// <summary>About how many days it was learnt from. Their own drift of demand is part of it.</summary>
    public int Days { get; }

    /// <summary>The root mean square of what it leaves of the steps that it was learnt from, for each logger.</summary>
    public double[] Scatter { get; }

    /// <summary>A step's residuals less the usual ones. They are NaN for a logger of which nothing was learnt.</summary>
    public double[] Subtract(ResidualStep step)
    {
        var lines = _byState.GetValueOrDefault(step.OperatingPoint.Links, _overall);
        return IsLearnt
            ? [.. step.Values.Select((value, i) => value - (lines[i].Count >= LeastForState ? lines[i] : _overall[i]).At(step.Demand))]
            : [.. step.Values];
    }

    private readonly record struct Line(int Count, double Intercept, double Slope)
    {
        public static Line Through(IReadOnlyList<ResidualStep> steps, int logger)
        {
            var points = steps.Where(step => !double.IsNaN(step.Values[logger]))
                .Select(step => (X: step.Demand, Y: step.Values[logger])).ToList();
            if (points.Count == 0)
            {
                return new Line(0, double.NaN, 0);
            }

            double x = points.Average(point => point.X), y = points.Average(point => point.Y);
            double spread = points.Sum(point => (point.X - x) * (point.X - x));
            bool varies = points.Count >= LeastForSlope && spread > 0.01 * points.Count * x * x;
            double slope = varies ? points.Sum(point => (point.X - x) * (point.Y - y)) / spread : 0;
            return new Line(points.Count, y - (slope * x), slope);
        }

        public double At(double demand) => Intercept + (Slope * demand);
    }
}
