using System.Collections.Immutable;
using LeakLoc.Detectors.Pressures;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>Alarms when the pressure residuals keep resembling those of some leak (Shao et al. 2019).</summary>
/// <remarks>
/// The statistic is the largest correlation with a database of simulated leaks, normalised for each hour. A window of k steps is scanned
/// k times, and scan i alarms when all of its i values pass its threshold. Leak-free Monte Carlo samples give the thresholds.
/// </remarks>
public sealed record ScanDetector : ILeakDetector
{
    // Fewer samples than this beyond a threshold leave its rate uncertain by more than a third.
    private const int LeastFlagged = 8;

    // Two loggers have a correlation of 1 or -1 with anything.
    private const int LeastLoggers = 3;

    /// <inheritdoc/>
    public string Name => "scan";

    /// <summary>The number of steps in a window.</summary>
    public int Window { get; init => field = (int)Require.Positive(value); } = 3;

    /// <summary>The share of leak-free windows that alarm. A window opens at every step, so a long record needs a small one.</summary>
    public double FalseAlarmRate
    {
        get;
        init => field = value is > 0 and < 1
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must lie between 0 and 1.");
    } = 0.001;

    /// <summary>The parts in which the scans share that rate, one for each step of the window; empty for equal parts.</summary>
    public ImmutableArray<double> Split
    {
        get;
        init => field = value.IsEmpty || value.Sum(part => Require.NotNegative(part)) > 0
            ? value
            : throw new ArgumentException("No part is above zero.", nameof(value));
    } = [];

    /// <summary>The number of leak sizes in the database, spread over the flows that are looked for.</summary>
    public int LeakSizes { get; init => field = (int)Require.Positive(value); } = 5;

    /// <summary>The number of leak-free samples for each hour.</summary>
    public int Samples { get; init => field = (int)Require.Positive(value); } = 10_000;

    /// <summary>The same seed gives the same thresholds.</summary>
    public long Seed { get; init; }

    /// <inheritdoc/>
    public Detection Detect(DetectionProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        problem.Context.RequireLoggers(Name, LeastLoggers);
        if (!Split.IsEmpty && Split.Length != Window)
        {
            throw new InputException(
                "", 0, $"The false-alarm rate is split in {Split.Length}, but a window has {Wording.Count(Window, "scan")}.",
                    "Give a part for each.");
        }

        var detection = new Watch(this, problem, cancellation).Run("largest correlation with a leak");
        return FalseAlarmRate * Samples >= LeastFlagged ? detection : detection with
        {
            Warnings = detection.Warnings.Add(new Warning(
                $"So low a false-alarm rate cannot be set from {Wording.Count(Samples, "sample")}. "
                + $"Raise ScanDetector.Samples to {(long)Math.Ceiling(LeastFlagged / FalseAlarmRate)} or more.")),
        };
    }

    private double RateOf(int scan) => FalseAlarmRate * (Split.IsEmpty ? 1.0 / Window : Split[scan] / Split.Sum());

    // One operating point's database, and its leak-free statistics over the largest of them (eqs. 9 and 10).
    private sealed class NullDistribution(LeakDatabase database, float[] statistics, double largest)
    {
        public float[] Statistics => statistics;

        public double StatisticOf(double[] residuals, int sign) =>
            database.LargestCorrelation(Array.ConvertAll(residuals, value => sign * value)) / largest;
    }

    private sealed class Watch(ScanDetector settings, DetectionProblem problem, CancellationToken cancellation)
        : PressureWatch(problem, settings.Window, cancellation)
    {
        private readonly Dictionary<AdjustedStep, (double Fall, double Rise)> _statistics = new(ReferenceEqualityComparer.Instance);
        private int _runningLeaks;

        protected override TestResult Test(IReadOnlyList<AdjustedStep> recent, LearntBaseline baseline)
        {
            var errors = ErrorsLeftBy(baseline);
            _statistics[recent[^1]] = StatisticsOf(recent[^1], errors);
            double fall = _statistics[recent[^1]].Fall;
            var result = new TestResult(fall, double.NaN);
            for (int first = 0; first < (Problem.IsOneWindow ? 1 : recent.Count); first++)
            {
                var scanned = recent.Skip(first).ToList();
                double threshold =
                    scanned.Aggregate((ScanThresholds?)null, (before, each) => Next(before, each.Step.OperatingPoint, errors))!.Threshold;

                // A scan with no part of the rate has a threshold that nothing passes.
                bool isIdle = threshold == float.MaxValue;
                result = result with { Threshold = double.MinNumber(result.Threshold, isIdle ? double.NaN : threshold) };
                bool fell = scanned.TrueForAll(each => _statistics[each].Fall > threshold);

                // The mirror image of a leak is a repair. It is looked for only while a leak runs, since each one costs a day's watch.
                if (fell || (_runningLeaks > 0 && scanned.TrueForAll(each => _statistics[each].Rise > threshold)))
                {
                    _runningLeaks += fell ? 1 : -1;
                    return new TestResult(fall, threshold, scanned.Count, IsRise: !fell);
                }
            }

            return result;
        }

        private (double Fall, double Rise) StatisticsOf(AdjustedStep adjusted, ErrorModel errors)
        {
            var distribution = DistributionAt(adjusted.Step.OperatingPoint, errors);
            if (adjusted.Values.Count(double.IsFinite) < Math.Max(LeastLoggers, adjusted.Values.Length / 2))
            {
                return (double.NaN, double.NaN);
            }

            double rise = _runningLeaks > 0 ? distribution.StatisticOf(adjusted.Values, -1) : double.NaN;
            return (distribution.StatisticOf(adjusted.Values, 1), rise);
        }

        private ScanThresholds Next(ScanThresholds? before, OperatingPoint point, ErrorModel errors)
        {
            var (distribution, rate) = (DistributionAt(point, errors), settings.RateOf(before?.Count ?? 0));
            return Context.Memo.Get((before, distribution, rate), () => ScanThresholds.After(before, distribution.Statistics, rate));
        }

        private NullDistribution DistributionAt(OperatingPoint point, ErrorModel errors) =>
            Context.Memo.Get((settings.Name, point, settings.LeakSizes, settings.Samples, settings.Seed, errors), () =>
            {
                var database = Context.Memo.Get(
                    (settings.Name, point, settings.LeakSizes), () =>
                        LeakDatabase.Simulate(Context, point, settings.LeakSizes, Cancellation));
                float[] statistics = new float[settings.Samples];
                point.Sample(
                    errors, statistics.Length, ~settings.Seed, (sample, drawn) =>
                        statistics[sample] = (float)database.LargestCorrelation(drawn), Cancellation);
                float largest = statistics.Max() is > 0 and var most ? most : 1;
                return new NullDistribution(database, Array.ConvertAll(statistics, value => value / largest), largest);
            });
    }
}
