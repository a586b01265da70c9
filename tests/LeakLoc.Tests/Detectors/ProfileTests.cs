using LeakLoc.Detectors;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using static LeakLoc.Tests.Detectors.Records;

namespace LeakLoc.Tests.Detectors;

public sealed class ProfileTests
{
    private static readonly double[] Weekday =
        [2.9, 2.5, 2.4, 2.5, 3.3, 6.4, 12.9, 18.2, 16.9, 12.7, 11.2, 11.6, 12.1, 11.8, 11.2, 11, 11.9, 13.9, 15.6, 15.7, 13.4, 9.7, 6.3, 4];

    private static readonly double[] Weekend =
        [4.2, 3.1, 2.6, 2.5, 2.6, 3.3, 5.5, 9.5, 14.5, 17.5, 17, 15, 13.5, 12, 11, 11, 12, 13.5, 14.5, 14, 12, 9.5, 7, 5];

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void Weekends_seasons_holidays_hot_days_spikes_and_gaps_raise_no_alarm(int seed)
    {
        var readings = Inflow(seed, 140, time => (time / Hour) switch
        {
            700 or 1500 or 2222 => 30,
            (>= 900 and < 910) or (>= 1800 and < 2100) => double.NaN,
            _ => 0,
        });

        Detect(readings).Alarms.Should().BeEmpty();
    }

    [Fact]
    public void A_burst_is_one_alarm_with_its_onset_size_and_repair()
    {
        var alarm = Detect(Inflow(3, 50, time => Running(time, 20.6, 33.4) * 2)).Alarms.Should().ContainSingle().Subject;

        alarm.Onset.TotalDays.Should().BeApproximately(20.6, 0.09);
        (alarm.Time - alarm.Onset).Should().BeLessThan(TimeSpan.FromHours(6));
        alarm.LeakFlow.Should().BeApproximately(0.002, 0.0002);
        alarm.End?.TotalDays.Should().BeApproximately(33.4, 0.09);
        alarm.End.Should().NotBeNull();
    }

    [Fact]
    public void Neither_a_running_leak_nor_a_repair_hides_the_next_leak()
    {
        var alarms = Detect(
            Inflow(4, 45, time => (3 * Running(time, 18.3, 30.5)) + (1.5 * Running(time, 22.1, 99)) + (3 * Running(time, 31.6, 99))))
                .Alarms;

        alarms.Select(alarm => Math.Round(alarm.Onset.TotalDays, 1)).Should()
            .Equal([18.3, 22.1, 31.6], (found, real) => Math.Abs(found - real) < 0.11);
        alarms.Select(alarm => alarm.End is not null).Should().Equal(true, false, false);
    }

    [Fact]
    public void A_draw_of_a_few_hours_alarms_the_first_time_at_most()
    {
        var alarms = Detect(Inflow(11, 50, Draws)).Alarms;

        alarms.Should().NotContain(alarm => alarm.Onset.TotalDays > 17);
    }

    [Theory]
    [InlineData(9, 3, 6, 13)] // Like the draws, so it must outlast them.
    [InlineData(9, 12, 0, 3)] // Far larger than they are.
    public void A_burst_waits_only_if_it_looks_like_earlier_draws(int hour, double flow, int leastWait, int mostWait)
    {
        double start = 44 + (hour / 24.0);

        var alarms = Detect(Inflow(11, 48, time => Draws(time) + (flow * Running(time, start, 99)))).Alarms;

        var alarm = alarms.Should().ContainSingle(each => each.Time.TotalDays > 17).Subject;
        (alarm.Time.TotalHours - (24 * start)).Should().BeInRange(leastWait, mostWait);
        alarm.Onset.TotalDays.Should().BeApproximately(start, 0.09);
    }

    [Fact]
    public void The_return_from_a_dip_of_some_hours_raises_no_alarm() =>
        Detect(Inflow(12, 40, time => -4 * (Running(time, 17.3, 17.6) + Running(time, 30.35, 30.7)))).Alarms.Should().BeEmpty();

    [Fact]
    public void A_burst_that_opens_over_hours_is_one_alarm_of_its_whole_size()
    {
        var alarm = Detect(Inflow(5, 30, time => 20 * Math.Clamp((time - (20.0 * Day)) / (8 * Hour), 0, 1))).Alarms.Should()
            .ContainSingle().Subject;

        alarm.LeakFlow.Should().BeApproximately(0.02, 0.002);
    }

    [Fact]
    public void A_leak_that_grows_for_two_months_is_one_gradual_alarm()
    {
        var alarm = Detect(Inflow(6, 120, time => 2 * Math.Clamp(((double)time / Day - 40) / 60, 0, 1))).Alarms.Should()
            .ContainSingle(each => each.End == null).Subject;

        alarm.IsGradual.Should().BeTrue();
        alarm.Time.TotalDays.Should().BeInRange(45, 80);
        alarm.LeakFlow.Should().BeApproximately(0.002, 0.0006);
    }

    [Fact]
    public void A_leak_that_dwindles_away_ends_when_the_night_flow_is_back()
    {
        var alarms =
            Detect(Inflow(13, 90, time => 2 * Running(time, 20.6, 99) * Math.Clamp((80 - ((double)time / Day)) / 50, 0, 1))).Alarms;

        // Half of it is left on day 55, and three nights in a row must show less.
        alarms.Should().OnlyContain(alarm => alarm.End != null);
        alarms[0].End.Should().BeGreaterThan(TimeSpan.FromDays(48)).And.BeLessThan(TimeSpan.FromDays(66));
    }

    [Fact]
    public void A_rise_that_no_night_shows_is_not_left_running_and_does_not_end_before_its_alarm()
    {
        var alarms = Detect(Inflow(14, 40, time => 6 * Running(time, 20.3, 20.7))).Alarms;

        alarms.Should().ContainSingle().Which.End.Should().BeGreaterThanOrEqualTo(alarms[0].Time).And.BeLessThan(TimeSpan.FromDays(21.2));
    }

    [Fact]
    public void The_slow_return_from_a_fall_of_some_days_is_no_slow_leak() =>
        Detect(Inflow(15, 70, time => -Running(time, 30.2, 99) * Math.Clamp((36 - ((double)time / Day)) / 5, 0, 1))).Alarms
            .Should().NotContain(alarm => alarm.IsGradual || alarm.End == null);

    [Fact]
    public void A_holiday_in_the_first_week_raises_no_alarm_on_that_day_of_the_second() =>
        Detect(Inflow(16, 14, time => time / Day == 3 ? Weekend[time % Day / Hour] - Weekday[time % Day / Hour] : 0))
            .Alarms.Should().BeEmpty();

    [Theory]
    [InlineData(0.0)]
    [InlineData(0.003)]
    public void A_meter_that_is_dead_or_frozen_for_days_raises_no_alarm(double stuck)
    {
        var result = Detect(Inflow(7, 30, _ => 0).Changed((_, time, value) => Running(time, 20.1, 23.4) > 0 ? stuck : value));

        result.Alarms.Should().BeEmpty();
        result.Warnings.Should().Contain(warning => warning.Message.Contains("left out"));
    }

    [Fact]
    public void A_baseline_lets_it_watch_from_the_first_hour()
    {
        var readings = Inflow(8, 22, time => 2 * Running(time, 21.05, 99));

        var result =
            LeakWatch.For(District).Detect(readings.Where((_, time) => time >= 21 * Day), readings.Where((_, time) => time < 21 * Day));

        result.Detector.Name.Should().Be("profile");
        result.Alarms.Should().ContainSingle().Which.Onset.TotalDays.Should().BeApproximately(21.05, 0.05);
    }

    [Fact]
    public void No_alarm_depends_on_a_later_reading() => ShouldBeCausal(
        Detect,
        Inflow(9, 42,
            time => (2 * Running(time, 9.3, 15)) + (4 * Running(time, 18.1, 18.4)) + (4 * Running(time, 36.1, 99))
                + Math.Max(0, (0.06 * time / Day) - 1.2),
            step: 1200));

    [Fact]
    public void The_result_carries_the_inflow_beside_what_was_foreseen()
    {
        var series = Detect(Inflow(10, 28, _ => 0)).Detections[0].Series;

        series[0].Points.Should().HaveCount((28 * 24) + 1);
        series[0].Points.TakeLast(7 * 24).Average(point => Math.Abs((point.Expected / point.Value) - 1)).Should().BeLessThan(0.05);
        series[1].Points.Should().OnlyContain(point => point.Threshold == 4.5);
    }

    // A customer fills a tank at 3 L/s from 9:00 to 13:00, every ninth day from day 16.
    private static double Draws(int time) => time / Day >= 16 && time / Day % 9 == 7 && time % Day / Hour is >= 9 and < 13 ? 3 : 0;

    private static double Running(int time, double fromDay, double toDay) => time >= fromDay * Day && time < toDay * Day ? 1 : 0;

    private static WatchResult Detect(ReadingSet readings) => LeakWatch.For(District).Detect(readings, detector: new ProfileDetector());

    // A district of about 11 L/s with a season of 12%, weather of 3%, noise of 2%, a hot day and a holiday each month, and some loss in
    // L/s.
    private static ReadingSet Inflow(int seed, int days, Func<int, double> loss, int step = Hour)
    {
        var random = new RandomStream(seed, 0, 0);
        double weather = 0;
        return AtInlet(step, days * Day, time =>
        {
            int day = time / Day;
            weather = time % Day == 0 ? (0.7 * weather) + (0.02 * random.Normal()) : weather;
            double demand = (day % 7 > 4 || day % 28 == 24 ? Weekend : Weekday)[time % Day / Hour];
            demand *= 1 + (0.12 * Math.Sin((day / 58.0) + seed)) + weather + (day % 31 == 27 ? 0.15 : 0);
            return 1 + demand + (0.02 * Math.Sqrt(10 * demand) * random.Normal()) + loss(time);
        });
    }
}
