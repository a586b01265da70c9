using System.Collections.Concurrent;
using LeakLoc.Model;
using MathNet.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>One step of a leak-free record.</summary>
/// <param name="Time">In seconds.</param>
/// <param name="Statuses">Equal for steps in which the same pumps run.</param>
/// <param name="Demand">The model's whole demand, in m³/s.</param>
/// <param name="Residuals">For each sensor; NaN where it has no reading.</param>
/// <param name="Counts">How many readings each residual averages; null if they count alike.</param>
internal sealed record BaselineStep(long Time, string Statuses, double Demand, double[] Residuals, double[]? Counts = null);

/// <summary>The residuals that a baseline leads one to expect, for the methods that subtract them. Safe to use from many threads.</summary>
/// <remarks>
/// The steps are stratified by the part of the day and the pumps that run. In each stratum a sensor's residual is a straight line
/// against the demand, or its mean where the steps are too few or too alike for a slope.
/// </remarks>
/// <param name="steps">The baseline.</param>
/// <param name="sensors">The number of sensors.</param>
/// <param name="width">The length of a part of the day, in seconds.</param>
/// <param name="leastSteps">A stratum with fewer steps of a sensor is pooled with its nearest neighbours.</param>
internal sealed class BaselineRegression(IEnumerable<BaselineStep> steps, int sensors, long width, int leastSteps)
{
    // A line through fewer steps, or through demands that scatter by less than this share of their mean, would follow the noise.
    private const int LeastStepsForSlope = 8;
    private const double LeastDemandVariation = 0.1;

    private readonly ILookup<Stratum, BaselineStep> _strata = steps.ToLookup(step => Stratum.Of(step.Time, step.Statuses, width));
    private readonly ConcurrentDictionary<Stratum, (double Intercept, double Slope)[]> _lines = new();

    /// <summary>Each sensor's expected residual; NaN for one of which the baseline has no reading.</summary>
    public double[] Expected(long time, string statuses, double demand) =>
        Array.ConvertAll(_lines.GetOrAdd(Stratum.Of(time, statuses, width), Lines), line => line.Intercept + (line.Slope * demand));

    private static (double Intercept, double Slope) Line(List<BaselineStep> pool, int sensor)
    {
        double weight = pool.Sum(WeightOf);
        double demand = pool.Sum(step => WeightOf(step) * step.Demand) / weight;
        double residual = pool.Sum(step => WeightOf(step) * step.Residuals[sensor]) / weight;
        bool hasSlope = pool.Count >= LeastStepsForSlope
            && Math.Sqrt(pool.Average(step => Math.Pow(step.Demand - demand, 2))) > LeastDemandVariation * Math.Abs(demand);
        double slope = hasSlope ? Fit.Line([.. pool.Select(step => step.Demand)], [.. pool.Select(step => step.Residuals[sensor])]).B : 0;
        return (residual - (slope * demand), slope);

        double WeightOf(BaselineStep step) => step.Counts?[sensor] ?? 1;
    }

    private (double Intercept, double Slope)[] Lines(Stratum wanted)
    {
        long parts = (TimeOptions.Day + width - 1) / width;
        var byDistance = _strata.GroupBy(stratum => Distance(stratum.Key)).OrderBy(equallyFar => equallyFar.Key).ToList();
        return [.. Enumerable.Range(0, sensors).Select(sensor => Line(Pool(sensor), sensor))];

        // Other pumps running change the residuals more than any other time of day does.
        long Distance(Stratum other) => Math.Min(Math.Abs(other.Part - wanted.Part), parts - Math.Abs(other.Part - wanted.Part))
            + (other.Statuses == wanted.Statuses ? 0 : parts);

        List<BaselineStep> Pool(int sensor)
        {
            var pool = new List<BaselineStep>();
            foreach (var equallyFar in byDistance.TakeWhile(_ => pool.Count < leastSteps))
            {
                pool.AddRange(equallyFar.SelectMany(stratum => stratum).Where(step => !double.IsNaN(step.Residuals[sensor])));
            }

            return pool;
        }
    }

    private readonly record struct Stratum(long Part, string Statuses)
    {
        public static Stratum Of(long time, string statuses, long width) => new(time % TimeOptions.Day / width, statuses);
    }
}
