using LeakLoc.Detectors.Pressures;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>
/// Alarms when one logger's pressure residual stays beyond its threshold for a window (Casillas et al. 2014, section II.A).
/// </summary>
/// <remarks>
/// The paper gives no thresholds. Ours are a multiple of each residual's leak-free standard deviation at that hour: by the error model,
/// or by the baseline where that is larger. A fall in pressure is an alarm, and a rise is a repair.
/// </remarks>
public sealed record ThresholdDetector : ILeakDetector
{
    // A normal error falls this many standard deviations short in one step of 4,000, and for a whole window hardly ever.
    private const double Deviations = 3.5;

    // Enough to give a standard deviation to 3%.
    private const int Samples = 512;

    /// <inheritdoc/>
    public string Name => "threshold";

    /// <summary>The number of steps on end for which the threshold must be passed.</summary>
    public int Window { get; init => field = (int)Require.Positive(value); } = 3;

    /// <summary>The threshold of every logger at every hour, in m; null to derive them.</summary>
    public double? Threshold { get; init => field = value is { } size ? Require.Positive(size, nameof(value)) : null; }

    /// <inheritdoc/>
    public Detection Detect(DetectionProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        problem.Context.RequireLoggers(Name, 1);
        return new Watch(this, problem, cancellation).Run("largest residual over its threshold");
    }

    private sealed class Watch(ThresholdDetector settings, DetectionProblem problem, CancellationToken cancellation)
        : PressureWatch(problem, settings.Window, cancellation)
    {
        protected override TestResult Test(IReadOnlyList<AdjustedStep> recent, LearntBaseline baseline)
        {
            double[][] ratios = [.. recent.Select(each => Normalized(each, baseline))];
            double largest = ratios[^1].Select(Math.Abs).Aggregate(double.MaxNumber);
            var (falls, rises) = (Beyond(-1), Beyond(1));
            return new TestResult(largest, 1, falls + rises > 0 ? settings.Window : 0, IsRise: rises > falls);

            int Beyond(int sign) => ratios.Length < settings.Window ? 0
                : Enumerable.Range(0, Context.Loggers.Length).Count(logger => Array.TrueForAll(ratios, step => sign * step[logger] > 1));
        }

        private double[] Normalized(AdjustedStep adjusted, LearntBaseline baseline)
        {
            if (settings.Threshold is { } threshold)
            {
                return Array.ConvertAll(adjusted.Values, value => value / threshold);
            }

            var (point, errors) = (adjusted.Step.OperatingPoint, ErrorsLeftBy(baseline));
            double[] expected = Context.Memo.Get((settings.Name, point, errors), () => StandardDeviations(point, errors));
            return [.. adjusted.Values.Select((value, i) => value / (Deviations * Math.Max(expected[i], baseline.Scatter[i])))];
        }

        private double[] StandardDeviations(OperatingPoint point, ErrorModel errors)
        {
            var drawn = new Matrix(Samples, Context.Loggers.Length);
            point.Sample(errors, Samples, seed: 0, (sample, residuals) => residuals.CopyTo(drawn[sample]), Cancellation);
            var byLogger = drawn.Transposed();
            return
            [
                .. Context.LoggerSensors.Select(
                    (sensor, i) => Math.Sqrt(Math.Max(Dense.Dot(byLogger[i], byLogger[i]) / Samples, errors.VarianceOf(sensor, 0)))),
            ];
        }
    }
}
