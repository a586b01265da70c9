using CsCheck;
using LeakLoc.Input;
using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public class ReadingScreenTests
{
    private const int Steps = 48;

    [Theory]
    [InlineData(20, 1, 8)]
    [InlineData(20, 2, -6)]
    [InlineData(0, 1, 300)]
    public void A_spike_in_one_sensor_is_left_out(int at, int length, double height)
    {
        double Spike(int hour) => hour >= at && hour < at + length ? height : 0;

        var set = Screened("J1,J2", (sensor, hour) => Wave(hour) + Noise(sensor, hour) + (sensor * Spike(hour)));

        set.Hours(1).Should().HaveCount(Steps - length).And.NotContain(at);
        set.Dropped.Should().Be(length);
        set.Said().Should().Contain("J2").And.Contain("spike").And.NotContain("J1");
    }

    [Fact]
    public void A_dip_that_two_sensors_see_is_an_event() =>
        Screened("J1,J2", (sensor, hour) => Wave(hour) + Noise(sensor, hour) - (hour != 20 ? 0 : sensor == 0 ? 8 : 1))
            .Dropped.Should().Be(0);

    [Fact]
    public void A_leaks_step_with_any_noise_and_rounding_is_kept() =>
        Gen.Select(Gen.Int[1, Steps - 1], Gen.Double[0, 12], Gen.Double[0, 1], Gen.OneOf(0.001, 0.1, 0.5, 1), Gen.Int).Draw(200).ForEach(
            drawn =>
            {
                var (onset, drop, noise, step, seed) = drawn;
                var random = new Random(seed);
                double Gauss() => MathNet.Numerics.Distributions.Normal.Sample(random, 0, noise);
                var set = Screened("J1 [m]", (_, hour) => step * Math.Round((Wave(hour) + Gauss() - (hour >= onset ? drop : 0)) / step));
                set.Said().Should().BeEmpty();
            });

    [Theory]
    [InlineData(0, 0, Steps, "zero")]
    [InlineData(0, 30, Steps - 30, "zero")]
    [InlineData(37.5, 0, Steps, "frozen")]
    [InlineData(37.5, 30, Steps - 31, "frozen")]
    public void A_dead_or_frozen_stretch_is_left_out(double value, int from, int dropped, string words)
    {
        var set = Screened("J1,J2", (sensor, hour) => sensor == 1 && hour >= from ? value : Wave(hour) + Noise(sensor, hour));

        set.Dropped.Should().Be(dropped);
        set.Warnings.Should().ContainSingle().Which.Message.Should().Contain("J2").And.Contain(words);
    }

    [Fact]
    public void What_is_steady_in_the_model_or_at_rest_is_data()
    {
        Screened("J1", (_, _) => 40, (_, hour) => 40 + (0.01 * Math.Sin(hour))).Said().Should().BeEmpty();
        Screened("T1", (_, _) => 3.5, (_, _) => double.NaN).Said().Should().BeEmpty();
        Screened("T1", (_, _) => 6, (_, hour) => Wave(hour) / 10).Said().Should().BeEmpty();
        Screened("PU", (_, hour) => hour == 20 ? 90 : 0, (_, hour) => hour % 24 < 8 ? 0.09 : 0).Dropped.Should().Be(0);
    }

    [Fact]
    public void A_pump_cannot_spike_to_many_times_its_flow() =>
        Screened("PU", (_, hour) => hour == 20 ? 5000 : hour < 8 ? 90 : 0, (_, hour) => hour < 8 ? 0.09 : 0).Dropped.Should().Be(1);

    [Theory]
    [InlineData(0.09806, "bar")]
    [InlineData(1.4216, "psi")]
    [InlineData(9.806, "kPa")]
    [InlineData(3.2808, "ft")]
    [InlineData(98.06, "mbar")]
    public void Bare_pressures_in_another_unit_are_refused_by_its_name(double perMetre, string unit) =>
        FluentActions.Invoking(() => Screened("J1,J2", (_, hour) => perMetre * (Wave(hour) - 1))).Should()
            .Throw<InputException>().WithMessage($"*only as {unit}:*");

    [Fact]
    public void Bare_flows_are_refused_only_if_their_swing_is_scaled_too()
    {
        FluentActions.Invoking(() => Screened("P1", (_, hour) => 3.6 * Wave(hour), (_, hour) => Wave(hour) / 1000))
            .Should().Throw<InputException>().WithMessage("*only as m3/h:*");
        Screened("P1", (_, hour) => Wave(hour) + 104, (_, hour) => Wave(hour) / 1000).Said().Should().BeEmpty();
    }

    [Fact]
    public void One_bare_sensor_in_another_unit_is_left_out()
    {
        var set = Screened("J1,J2", (sensor, hour) => Wave(hour) * (sensor == 1 ? 0.09806 : 1));

        set.Values(1).Should().BeEmpty();
        set.Said().Should().Contain("J2").And.Contain("bar");
    }

    [Fact]
    public void A_head_given_as_a_pressure_or_a_reversed_meter_gets_a_warning()
    {
        Screened("J1 [m]", (_, hour) => Wave(hour) + 60).Said().Should().Contain("head:J1");
        Screened("P1", (_, hour) => -Wave(hour), (_, hour) => Wave(hour) / 1000).Said().Should().Contain("direction");
    }

    [Fact]
    public void Impossible_levels_never_reach_the_model()
    {
        var set = Read("time,T1,J1`0,3,40`1,3.1,-99`2,0,41`3,3.3,42`4,98,41`5,3.4,40`6,6.5,40`7,3.5,41`8,3.6,40`9,3.7,41");

        var screened = ReadingScreen.ScreenWithoutModel(set, Town);

        screened.Values(0).Should().Equal(3, 3.1, 3.3, 3.4, 3.5, 3.6, 3.7);
        screened.Dropped.Should().Be(4);
    }

    [Fact]
    public void A_fault_in_many_cases_gives_one_warning()
    {
        var set = Read("case,J1,J2`" + string.Concat(Enumerable.Range(0, 50).Select(index => $"c{index},40,0`")));

        ReadingScreen.Screen(set, (_, _) => [40], Town).Warnings.Should().ContainSingle().Which.Message.Should().Contain("50 of 50");
    }

    private static double Wave(int hour) => 40 + (5 * Math.Sin(hour * Math.PI / 12));

    private static double Noise(int sensor, int hour) => 0.05 * Math.Sin((1 + sensor) * 12.9898 * hour * hour);

    private static ReadingSet Screened(string header, Func<int, int, double> reading, Func<int, int, double>? model = null)
    {
        var hours = Enumerable.Range(0, Steps);
        string Row(int hour) =>
            string.Join(',', header.Split(',').Select((_, sensor) => FormattableString.Invariant($"{reading(sensor, hour):F4}")));
        var set =
            ReadingScreen.ScreenWithoutModel(
                Read($"time,{header}`" + string.Concat(hours.Select(hour => $"{hour}:00,{Row(hour)}`"))), Town);
        return ReadingScreen.Screen(set, (_, sensor) =>
            [.. set.Hours(sensor).Select(hour => model?.Invoke(sensor, (int)hour) ?? Wave((int)hour))], Town);
    }
}
