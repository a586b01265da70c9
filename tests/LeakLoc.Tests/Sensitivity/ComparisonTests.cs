using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using static LeakLoc.Tests.Sensitivity.Rig;

namespace LeakLoc.Tests.Sensitivity;

/// <summary>How readings meet the model. They come from a "real" network that differs from the model in a known way.</summary>
public sealed class ComparisonTests
{
    private const string Loggers = "A C E F";
    private const double Exact = 1e-5;

    private static readonly Network Gravity = Parse(Joined + Day);
    private static readonly Network Lifted = Parse(Pumped);
    private static readonly Network EarlyPump =
        Parse(Pumped.Replace("BELOW 2", "BELOW 3.5", StringComparison.Ordinal).Replace("T 50 3 ", "T 50 4 ", StringComparison.Ordinal));
    private static readonly Leak AtE = Leak.AtNode("E", 0.3 * Litre);
    private static readonly LeastSquaresLocator Fit = new();

    [Fact]
    public void A_measured_level_and_pump_replace_the_models_own()
    {
        var result = Fit.Search(Lifted, Observe(EarlyPump, $"{Loggers} flow:U level:T").Measurements);

        ShouldAllBe(result, 0);
        result.Readings.Imposed.Select(sensor => sensor.Name).Should().Equal("flow:U", "level:T");
        result.Answers[0].Fits.Select(fit => fit.Sensor.Name).Should().Equal("A", "C", "E", "F", "flow:U");
        result.Seen("flow:U").Should().Contain(double.NaN, "a stopped pump gives no residual")
            .And.Contain(value => Math.Abs(value) < Exact);
    }

    [Fact]
    public void A_pump_that_starts_early_does_not_drown_a_leak()
    {
        var ruled = Fit.Search(Lifted, Observe(EarlyPump, $"{Loggers} flow:U level:T", AtE).Measurements);
        var unruled = Fit.Search(Lifted, Observe(EarlyPump, Loggers, AtE).Measurements);

        ShouldFindTheLeak(ruled);
        unruled.Seen("A").Max(Math.Abs).Should().BeLessThan(3 * ruled.Seen("A").Max(Math.Abs), "the loggers show when it starts");
    }

    [Theory]
    [InlineData(Loggers, true)]
    [InlineData($"{Loggers} level:T", false)]
    public void A_tank_that_switches_a_pump_is_pointed_out_unless_its_level_is_read(string sensors, bool isPointedOut) =>
        Fit.Search(Lifted, Observe(Lifted, sensors).Measurements).Said()
            .Contains("no level readings of tank 'T'", StringComparison.Ordinal).Should().Be(isPointedOut);

    [Theory]
    [InlineData("A", true)]
    [InlineData(Loggers, false)]
    public void Too_few_sensors_to_infer_the_level_and_the_pumps_state_from_are_pointed_out(string sensors, bool isPointedOut) =>
        Fit.Search(Lifted, Observe(Lifted, sensors).Measurements).Said()
            .Contains("1 sensor cannot tell the 2 levels", StringComparison.Ordinal).Should().Be(isPointedOut);

    [Theory]
    [InlineData("head:R")]
    [InlineData("head:R pressure:R")]
    public void A_measured_source_head_replaces_the_models_even_through_a_gap(string sources)
    {
        var real = Parse(Joined.Replace("R 80", "R 83 tide", StringComparison.Ordinal) + Day + "[PATTERNS]|tide 1");
        var readings = Observe(real, $"{Loggers} {sources}").Measurements
            .Changed((name, hour, value) => (hour, name == "pressure:R" || (name == "head:R" && hour is < 2 or (> 5 and < 15))
                ? double.NaN
                : value));

        ShouldAllBe(Fit.Search(Gravity, readings), 0);
    }

    [Fact]
    public void A_level_that_is_read_seldom_is_interpolated()
    {
        var real = EarlyPump.WithPeriod(TimeSpan.FromMinutes(50), TimeSpan.FromMinutes(10));
        var readings = Observe(real, $"{Loggers} level:T").Measurements
            .Changed((name, hour, value) => (hour, name == "level:T" && hour is > 0 and < 0.8 ? double.NaN : value));

        ShouldAllBe(Fit.Search(Lifted, readings), 0, within: 1e-3);
    }

    [Fact]
    public void Readings_between_two_pump_states_are_left_out_with_a_warning()
    {
        var readings = Observe(EarlyPump.WithPeriod(null, TimeSpan.FromMinutes(15)), $"{Loggers} flow:U level:T").Measurements
            .Changed((name, hour, value) => (hour, name == "flow:U" && hour % 1 != 0 ? double.NaN : value));

        var result = Fit.Search(Lifted, readings);

        ShouldAllBe(result, 0);
        result.Said().Should().Contain("whether a pump had switched");
        result.Readings.Dropped.Should().BePositive();
    }

    [Fact]
    public void An_unmeasured_tank_is_inferred_weeks_after_the_models_start_and_named()
    {
        var readings = Observe(Lifted.WithPeriod(TimeSpan.FromDays(41)), Loggers).Measurements
            .Changed((_, hour, value) => (hour, hour < 40 * 24 ? double.NaN : value));

        var result = Fit.Search(Lifted, readings);

        result.Seen("A").Should().OnlyContain(residual => Math.Abs(residual) < 0.15);
        result.Said().Should().Contain("tank 'T'").And.Contain("inferred");
    }

    [Fact]
    public void Residuals_are_averaged_over_the_step_and_a_gap_costs_nothing()
    {
        var readings = Observe(Gravity.WithPeriod(TimeSpan.FromMinutes(225), TimeSpan.FromMinutes(15)), Loggers).Measurements
            .Changed((name, hour, value) => (hour, name == "C" && hour is > 0.1 and < 2 ? double.NaN : value - hour));

        var hourly = Fit.Search(Gravity, readings);
        var longer = Fit.Search(Gravity, readings, new SearchOptions { Step = TimeSpan.FromHours(2) });

        hourly.Seen("A").Should().Equal([-0.375, -1.375, -2.375, -3.375], Near);
        hourly.Seen("C").Should().Equal([0, double.NaN, -2.375, -3.375], Near);
        longer.Seen("A").Should().Equal([-0.875, -2.875], Near);
        (hourly.Readings.Step, hourly.Readings.Used, hourly.Readings.To).Should()
            .Be((TimeSpan.FromHours(1), 57, TimeSpan.FromMinutes(225)));
    }

    [Fact]
    public void Loggers_on_different_and_irregular_clocks_find_the_leak()
    {
        var readings = Observe(Gravity.WithPeriod(null, TimeSpan.FromMinutes(20)), Loggers, AtE).Measurements
            .Changed((name, hour, value) => (hour + ((name[0] - 'A') * 170 / 3600.0) + (Math.Abs(Math.Sin(7 * hour)) / 30), value));

        ShouldFindTheLeak(Fit.Search(Gravity, readings));
    }

    [Fact]
    public void A_stamp_seconds_before_the_hour_belongs_to_that_hour()
    {
        var readings = Observe(Gravity, Loggers).Measurements.Changed((_, hour, value) => (Math.Max(hour - (2 / 3600.0), 0), value));

        ShouldAllBe(Fit.Search(Gravity, readings), 0);
    }

    [Fact]
    public void A_baseline_cancels_offsets_and_the_models_daily_error()
    {
        var real = Parse(Joined.Replace("P3 A C 600", "P3 A C 700", StringComparison.Ordinal) + Day);
        var baseline = Observe(real.WithPeriod(TimeSpan.FromHours(47)), Loggers).Measurements.Changed(Offset);

        ShouldFindTheLeak(Fit.Search(Gravity, Observe(real, Loggers, AtE).Measurements.Changed(Offset), baseline: baseline));
        Fit.Search(Gravity, Observe(real, Loggers, AtE).Measurements.Changed(Offset)).Ranking.Best.Id.Should().NotBe("E");

        static (double, double) Offset(string name, double hour, double value) => (hour, value + (name == "C" ? -0.4 : 0.1));
    }

    [Fact]
    public void The_baseline_of_the_nearest_time_of_day_is_taken_off()
    {
        double[][] days = [.. Enumerable.Range(0, 48).Select(hour => new[] { hour switch { 2 => 1, 26 => 3, 9 => 7, _ => double.NaN } })];

        var result = Fit.Search(
            Gravity, Residuals(Sensors("A"), [.. Enumerable.Repeat(new[] { 0.0 }, 24)]), baseline: Residuals(Sensors("A"), days));

        result.Seen("A").Should().Equal(Enumerable.Range(0, 24).Select(hour => hour is >= 6 and <= 17 ? -7.0 : -2));
    }

    [Theory]
    [InlineData(15)]
    [InlineData(360)]
    [InlineData(1440)]
    public void A_record_less_itself_is_zero_at_any_step(int minutes)
    {
        var readings = Observe(Gravity.WithPeriod(null, TimeSpan.FromMinutes(15)), Loggers).Measurements
            .Changed((_, hour, value) => (hour, value + (hour / 10)));

        ShouldAllBe(Fit.Search(Gravity, readings, new SearchOptions { Step = TimeSpan.FromMinutes(minutes) }, readings), 0);
    }

    [Fact]
    public void The_baseline_is_taken_with_the_same_pumps_running()
    {
        const string Watched = $"{Loggers} flow:U level:T";

        ShouldAllBe(Fit.Search(Lifted, Skewed(EarlyPump), baseline: Skewed(Lifted)), 0);

        static ReadingSet Skewed(Network real)
        {
            var readings = Observe(real, Watched).Measurements;
            return readings.Changed(
                (name, hour, value) => (hour, value + (name == "A" && readings.Cases[0].Series[4].Values[(int)hour] > 0 ? 0.5 : 0)));
        }
    }

    [Fact]
    public void A_baseline_may_have_other_columns_in_another_order_but_not_none_in_common()
    {
        var readings = Residuals(Sensors("A C E"), [-1, -2, -3]);

        var result = Fit.Search(Gravity, readings, baseline: Residuals(Sensors("F E A"), [9, -0.5, 0.25]));

        result.Answers[0].Fits.Select(fit => fit.Measured[0]).Should().Equal(-1.25, -2, -2.5);
        result.Said().Should().Contain("no readings of 'C'");
        FluentActions.Invoking(() => Fit.Search(Gravity, readings, baseline: Residuals(Sensors("F"), [1]))).Should()
            .Throw<InputException>();
    }

    [Fact]
    public void A_logger_in_a_zone_without_water_is_left_out()
    {
        var result = Fit.Search(Parse(TwoLoops + "X B D 200 150 120 0 Closed"), Residuals(Sensors("A C F"), [-0.1, -0.2, -5]));

        result.Seen("F").Should().Equal(double.NaN);
        result.Said().Should().Contain("Left out 1 reading of 'F'");
    }

    [Fact]
    public void Levels_alone_leave_nothing_to_compare() =>
        FluentActions.Invoking(() => Fit.Search(Lifted, Observe(Lifted, "level:T").Measurements))
            .Should().Throw<InputException>().WithMessage("*only set the model's state*");

    private static bool Near(double found, double expected) =>
        double.IsNaN(expected) ? double.IsNaN(found) : Math.Abs(found - expected) < Exact;

    private static void ShouldAllBe(SearchResult result, double expected, double within = Exact) =>
        result.Answers[0].Fits.SelectMany(fit => fit.Measured).Where(double.IsFinite).Max(value => Math.Abs(value - expected)).Should()
            .BeLessThan(within);

    private static void ShouldFindTheLeak(SearchResult result)
    {
        result.Ranking.First().Should().Equal("E");
        result.Ranking.Best.LeakFlow.Should().BeApproximately(AtE.Flow, 0.05 * AtE.Flow, "signatures are linear and the leak is not");
    }
}
