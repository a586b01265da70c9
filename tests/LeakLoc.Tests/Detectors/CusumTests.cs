using LeakLoc.Detectors;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using static LeakLoc.Tests.Detectors.Records;

namespace LeakLoc.Tests.Detectors;

public sealed class CusumTests
{
    private static readonly Sensor[] Sensors = [Inlet with { Noise = 0.00008 }, Logger("J8"), Logger("J57"), Logger("J79")];
    private static readonly Network EveryMinute = District.WithPeriod(null, TimeSpan.FromMinutes(1));
    private static readonly ErrorModel Errors = ErrorModel.None with { DemandNoise = 0.2 };
    private static readonly ReadingSet LeakFree = Simulate(EveryMinute, Sensors, Errors, seed: 1);
    private static readonly ReadingSet Baseline = Simulate(EveryMinute, Sensors, Errors, seed: 2);
    private static readonly CusumDetector AsPublished = new() { Drift = [0.939e-3, 1.763e-3] };

    // Misiunas et al. 2006, Table 1. As there, a burst is a ramp that is added to the inflow.
    [Theory]
    [InlineData(4, 20, 3, 10)]
    [InlineData(6, 0, 2, 15)]
    [InlineData(9, 0, 8, 20)]
    [InlineData(20, 0, 5, 12)]
    [InlineData(22, 30, 1, 5)]
    public void The_published_bursts_are_timed_to_the_minute_and_sized_within_5_percent(int hour, int minute, int opening, double size)
    {
        var start = new TimeSpan(hour, minute, 0);
        var readings = WithBurst(LeakFree, start.TotalSeconds, opening, size);

        foreach (var result in (WatchResult[])[Detect(readings, AsPublished), Detect(readings, new(), Baseline), Detect(readings, new())])
        {
            var alarm = result.Alarms.Should().ContainSingle().Subject;
            (alarm.Onset, alarm.Opened).Should().Be((start, start + TimeSpan.FromMinutes(opening)));
            alarm.LeakFlow.Should().BeApproximately(size / 1000, 0.05 * size / 1000);
        }
    }

    [Fact]
    public void A_leak_free_day_raises_no_alarm()
    {
        Detect(LeakFree, AsPublished).Alarms.Should().BeEmpty();
        Detect(LeakFree, new(), Baseline).Alarms.Should().BeEmpty();
        Detect(LeakFree, new()).Alarms.Should().BeEmpty();
    }

    // By hand: with λ = 0.5 a step of 4 leaves errors of 4, 2, 1, 0.5, so with ν = 1.5 the sum is 2.5, 3, 2.5. It never passes h = 3.
    [Theory]
    [InlineData(3.9, 0)]
    [InlineData(4.1, 1)]
    public void The_filter_and_the_sum_follow_equations_3_and_4(double step, int alarms)
    {
        var result =
            Detect(AtInlet(Minute, 10 * Minute, time => time >= 5 * Minute ? 1 + step : 1), new() { Drift = [0.0015], Forgetting = 0.5 });

        result.Alarms.Should().HaveCount(alarms);
        result.Detections[0].Series[1].Points.Max(point => point.Value).Should().BeApproximately(((1.5 * step) - 3) / 1000, 1e-12);
    }

    [Fact]
    public void Neither_a_gap_nor_the_return_from_a_dip_is_a_burst()
    {
        var readings = LeakFree.Where((_, time) => time is < 4 * Hour or > 7 * Hour)
            .Changed((_, time, value) => time == 19 * Hour ? 1e-5 : value);

        Detect(readings, new() { Drift = [0.0005] }).Alarms.Should().BeEmpty();
    }

    [Fact]
    public void A_repair_ends_its_leak_and_the_next_burst_is_seen()
    {
        var readings = WithBurst(WithBurst(WithBurst(LeakFree, 3 * Hour, 2, 10), 8 * Hour, 1, -10), (8 * Hour) + 600, 2, 10);

        Detect(readings, AsPublished).Alarms.Select(alarm => alarm.End).Should().Equal(TimeSpan.FromHours(8), null);
        ShouldBeCausal(some => Detect(some, new()), readings);
    }

    [Fact]
    public void A_burst_is_located_by_the_ratios_of_its_pressure_changes()
    {
        var leak = Leak.AtNode("J45", 0.015) with { Start = TimeSpan.FromHours(1) };
        var readings =
            Simulate(District.WithPeriod(TimeSpan.FromHours(2), TimeSpan.FromMinutes(1)), Sensors, ErrorModel.None, seed: 3, leak);
        var watch = LeakWatch.For(District, new SearchOptions { Candidates = PlaceKind.Node });

        var answers = watch.Locate(watch.Detect(readings)).Alarms.Should().ContainSingle().Subject.Answers;

        answers.Select(answer => answer.Method).Should().Equal("ratio", "bayes");
        answers[0].Ranking.Candidates.Should().Contain(candidate => candidate.Id == "J45" && candidate.Rank == 1);
    }

    private static ReadingSet WithBurst(ReadingSet readings, double start, int minutes, double litres) =>
        readings.Changed(
            (sensor, time, value) => sensor == 0 ? value + (litres / 1000 * Math.Clamp((time - start) / (minutes * Minute), 0, 1)) : value);

    private static WatchResult Detect(ReadingSet readings, CusumDetector detector, ReadingSet? baseline = null) =>
        LeakWatch.For(District).Detect(readings, baseline, detector);
}
