using LeakLoc.Detectors;
using LeakLoc.Model;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using static LeakLoc.Tests.Detectors.Records;

namespace LeakLoc.Tests.Studies;

public sealed class DetectionStudyTests
{
    private static readonly DetectionStudy Scan = new(Hanoi, HanoiLoggers)
    {
        Detectors = [new ScanDetector { FalseAlarmRate = 0.1, Samples = 5000, LeakSizes = 3 }],
        Windows = [1, 3, 6],
        Search = new SearchOptions
        {
            Errors = ErrorModel.None with { SensorNoise = 0.2, DemandNoise = 0.015 },
            LeakFlow = new FlowRange(0.02, 0.5),
        },
        Trials = 2000,
    };

    // Three standard deviations of a share of 10% in 2,000 trials are 2 points.
    [Fact]
    public void Scan_alarms_at_the_asked_rate_on_fresh_samples_and_more_often_at_larger_leaks()
    {
        var methods = Scan.Run().Methods;

        methods.Select(method => method.Window).Should().Equal(1, 3, 6);
        methods.Should().AllSatisfy(method =>
        {
            method.FalseAlarms.Value.Should().BeApproximately(0.1, 0.02);
            method.BySize[^1].Rate.Detected.Low.Should().BeGreaterThan(method.BySize[0].Rate.Detected.High);
        });
    }

    // Thresholds from independent hours would let a long window alarm far too often.
    [Fact]
    public void Scan_keeps_its_rate_where_the_noise_persists()
    {
        var search = Scan.Search with { Errors = Scan.Search.Errors with { CorrelationTime = TimeSpan.FromHours(6) } };

        (Scan with { Search = search, Windows = [6] }).Run().Methods[0].FalseAlarms.Value.Should().BeApproximately(0.1, 0.02);
    }

    [Fact]
    public void A_large_burst_is_detected_by_cusum_at_the_next_reading()
    {
        var start = TimeSpan.FromSeconds(45);
        var study = new DetectionStudy(District.WithPeriod(null, TimeSpan.FromMinutes(1)), [Inlet])
        {
            Detectors = [new CusumDetector()],
            Windows = [1],
            Baseline = TimeSpan.FromMinutes(30),
            Leaks = new LeakPlan { Flows = [new FlowRange(0.01, 0.01)], Starts = [new TimeRange(start, start)] },
            Trials = 16,
        };

        var result = study.Run().Methods.Should().ContainSingle().Subject;

        (result.Overall.Detected.Value, result.Overall.Delay.Value, result.FalseAlarms.Value).Should().Be((1, 15, 0));
    }
}
