using LeakLoc.Detectors;
using LeakLoc.Detectors.Pressures;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Statistics;
using static LeakLoc.Tests.Detectors.Records;

namespace LeakLoc.Tests.Detectors;

public sealed class PressureDetectorTests
{
    private static readonly ErrorModel Errors = ErrorModel.None with { SensorNoise = 0.02, DemandNoise = 0.005, SensorOffset = 0.2 };
    private static readonly ReadingSet Fortnight = Simulate(
        Hanoi.WithPeriod(TimeSpan.FromDays(14)), HanoiLoggers, Errors, seed: 1,
        Leak.AtNode("13", 0.1) with { Start = TimeSpan.FromHours(110), End = TimeSpan.FromHours(200) },
        Leak.AtNode("30", 0.08) with { Start = TimeSpan.FromHours(250) });

    private static readonly ReadingSet Baseline = Fortnight.Where((_, time) => time < 3 * Day);
    private static readonly ReadingSet Watched = Fortnight.Where((_, time) => time >= 3 * Day);

    [Theory]
    [InlineData("threshold")]
    [InlineData("scan")]
    public void Two_leaks_with_a_repair_between_are_two_alarms_with_their_sizes(string method)
    {
        var alarms = Detect(Watched, method).Alarms;

        alarms.Select(alarm => alarm.Onset.TotalHours).Should().Equal([110, 250], (found, real) => found >= real && found <= real + 6);
        alarms.Select(alarm => alarm.LeakFlow).Should().Equal([0.1, 0.08], (found, real) => Math.Abs((found / real) - 1 ?? 1) < 0.25);
        alarms.Select(alarm => alarm.End?.TotalHours).Should()
            .Equal([200.0, null], (double? found, double? real) => found == real || found - real is >= 0 and <= 6);
    }

    [Theory]
    [InlineData("threshold")]
    [InlineData("scan")]
    public void No_alarm_depends_on_a_later_reading(string method) =>
        ShouldBeCausal(
            readings => Detect(readings, method), Watched.Where((sensor, time) => time < 6 * Day && ((time / Hour) + sensor) % 11 != 0));

    [Fact]
    public void Gaps_a_spike_and_a_dead_logger_raise_no_alarm()
    {
        var readings = Watched.Where((_, time) => time is < 80 * Hour or (> 90 * Hour and < 110 * Hour))
            .Changed((sensor, time, value) => sensor == 2 && time > 95 * Hour ? 0 : sensor == 4 && time == 93 * Hour ? value - 20 : value);

        Detect(readings, "threshold").Alarms.Should().BeEmpty();
    }

    [Theory]
    [InlineData(-0.31, 1)]
    [InlineData(-0.29, 0)]
    public void A_given_threshold_must_be_passed_for_the_whole_window(double residual, int alarms)
    {
        var series = Series(Hour, 20 * Hour, time => time / Hour is 3 or 4 or >= 10 ? residual : 0);
        var readings = new ReadingSet([Logger("13")], [new ReadingCase("", [series])]) { AreResiduals = true };

        var result = LeakWatch.For(Hanoi).Detect(readings, detector: new ThresholdDetector { Threshold = 0.3 });

        result.Alarms.Select(alarm => (alarm.Onset.TotalHours, alarm.Time.TotalHours)).Should()
            .Equal(Enumerable.Repeat((10.0, 12.0), alarms));
    }

    [Fact]
    public void The_database_gives_the_largest_correlation_of_a_full_search()
    {
        var random = new RandomStream(1, 0, 0);
        double[] Draw() => [.. Enumerable.Range(0, 8).Select(_ => random.Normal())];
        double[][] leaks = [.. Enumerable.Range(0, 30).Select(_ => Draw())
            .SelectMany(way => Enumerable.Range(0, 90).Select(_ => way.Zip(Draw(), (a, b) => a + (0.1 * b)).ToArray()))];
        var residuals = new Matrix(leaks.Length, 8);
        foreach (var (row, leak) in leaks.Index())
        {
            leak.CopyTo(residuals[row]);
        }

        var database = new LeakDatabase(residuals);

        foreach (double[] measured in Enumerable.Range(0, 40).Select(_ => Draw()))
        {
            database.LargestCorrelation([.. measured]).Should()
                .BeApproximately(leaks.Max(leak => Correlation.Pearson(leak, measured)), 1e-9);
        }
    }

    // For independent uniform statistics, scan 1 flags 1 − C₁ of all samples, and scan 2 flags (C₁ − C₂)(1 − C₂).
    [Fact]
    public void The_thresholds_share_out_the_false_alarms_as_in_the_appendix()
    {
        var random = new RandomStream(2, 0, 0);
        float[] Draw() => [.. Enumerable.Range(0, 100_000).Select(_ => (float)random.Uniform())];

        var first = ScanThresholds.After(null, Draw(), 0.1);
        var second = ScanThresholds.After(first, Draw(), 0.12);

        first.Threshold.Should().BeApproximately(0.9f, 0.004f);
        second.Threshold.Should().BeApproximately(0.6f, 0.006f);
    }

    [Fact]
    public void Scan_refuses_too_few_loggers()
    {
        var readings = Simulate(Hanoi, HanoiLoggers[..2], ErrorModel.None, seed: 1);

        FluentActions.Invoking(() => LeakWatch.For(Hanoi).Detect(readings, detector: new ScanDetector()))
            .Should().Throw<InputException>().WithMessage("*at least 3 pressure loggers*");
    }

    private static WatchResult Detect(ReadingSet readings, string method) =>
        LeakWatch.For(Hanoi, new SearchOptions { Errors = Errors }).Detect(
            readings, Baseline, method == "scan" ? new ScanDetector { Samples = 2000, Split = [0, 0, 1] } : new ThresholdDetector());
}
