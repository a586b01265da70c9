using LeakLoc.Readings;

namespace LeakLoc.Tests.Readings;

public sealed class NightFlowTests
{
    [Fact]
    public void It_is_the_lowest_hourly_mean_before_six() =>
        Nights(0, (2, 5), (2.5, 1), (3, 4), (3.5, 4), (6, 0), (23, 0)).Should().Equal(new NightFlow(0, 3, IsReliable: true));

    [Fact]
    public void The_hour_that_a_clock_change_repeats_is_two_hours() =>
        Nights(0, (2, 5), (2, 3), (2.5, 5), (2.5, 1)).Should().Equal(new NightFlow(0, 2, IsReliable: true));

    [Fact]
    public void It_goes_by_the_clock_and_a_night_that_has_only_begun_is_not_reliable() =>
        Nights(22, (1, 1), (2, 7)).Should().Equal(new NightFlow(1, 7, IsReliable: false));

    private static List<NightFlow> Nights(int startHour, params (double Hour, double Flow)[] readings) =>
        NightFlow.Of(new TimeSeries(readings.Select(each => (TimeSpan.FromHours(each.Hour), each.Flow))), 3600 * startHour);
}
