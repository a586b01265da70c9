using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public class TimeZoneTests
{
    // Each row is noon on 10 July 2024 by the zone's clock, as the tz database has it.
    [Theory]
    [InlineData("time,J1`2024-07-10 12:00 CST,1", "Asia/Shanghai", false)]
    [InlineData("time,J1`2024-07-10 11:00 CST,1", "America/Chicago", true)]
    [InlineData("time,J1`2024-07-10 12:00 IST,1", "Europe/Dublin", false)]
    [InlineData("time,J1`2024-07-10 12:00 IST,1", "India Standard Time", false)]
    [InlineData("time,J1`2024-07-10 06:30Z,1", "asia/kolkata", true)]
    [InlineData("Time (GMT/BST),J1`2024-07-10 12:00,1", "Europe/London", false)]
    [InlineData("Time (GMT/BST),J1`2024-07-10 11:00,1", "W. Europe Standard Time", true)]
    [InlineData("Time (GMT),J1`2024-07-10 11:00,1", "Europe/London", true)]
    [InlineData("Time (EST),J1`2024-07-10 06:00,1", "Europe/London", true)]
    [InlineData("Time (UTC+01:00),J1`2024-07-10 11:00,1", "Europe/Rome", true)]
    [InlineData("Time zone: UTC`time,J1`2024-07-10 10:00,1", "Europe/Rome", true)]
    [InlineData("Time zone: UTC`Local time,J1`2024-07-10 12:00,1", "Europe/Rome", false)]
    [InlineData("All times are GMT-5`time,J1`2024-07-10 05:00,1", "Europe/Rome", true)]
    [InlineData("Time zone,America/New_York`time,J1`2024-07-10 06:00,1", "Europe/Rome", true)]
    [InlineData("Time zone: (UTC+01:00) Amsterdam, Berlin, Rome`time,J1`2024-07-10 12:00,1", "Europe/Rome", false)]
    [InlineData("Time zone: GMT Standard Time`time,J1`2024-07-10 12:00,1", "Europe/London", false)]
    [InlineData("Time zone: (UTC+00:00) Dublin, Lisbon, London`time,J1`2024-07-10 11:00,1", "Europe/Rome", true)]
    [InlineData("Time zone: (UTC) Coordinated Universal Time`time,J1`2024-07-10 11:00,1", "Europe/London", true)]
    [InlineData("Time zone: Central European Time`time,J1`2024-07-10 13:00,1", "Europe/London", true)]
    [InlineData("Note: all times are UTC`time,J1`2024-07-10 10:00,1", "Europe/Rome", true)]
    [InlineData("Timestamps,UTC`time,J1`2024-07-10 10:00,1", "Europe/Rome", true)]
    [InlineData("Daily report (UTC)`time,J1`2024-07-10 10:00,1", "Europe/Rome", true)]
    [InlineData("UTC offset (min): 120`time,J1`2024-07-10 11:00,1", "Europe/Helsinki", true)]
    [InlineData("GMT offset: 5.5`time,J1`2024-07-10 15:30,1", "Europe/Rome", true)]
    [InlineData("time,zone,J1`2024-07-10 10:00,UTC,1", "Europe/Rome", true)]
    [InlineData("time,UTC offset,J1`2024-07-10 11:00,+01:00,1", "Europe/Rome", true)]
    [InlineData("site,time,tz,value`J1,2024-07-10 06:00,EDT,1", "Europe/Rome", true)]
    [InlineData("site,time,zone,value`J1,2024-07-10 12:00,WEST,1", "Europe/Rome", false)]
    [InlineData("Times - 12 hour clock`time,J1`2024-07-10 12:00 PM,1", "Europe/Rome", false)]
    [InlineData("Exported: 2024-08-01 09:00 UTC`time,J1`2024-07-10 12:00,1", "Europe/Rome", false)]
    public void A_stated_clock_is_read_in_the_light_of_the_networks_zone(string text, string zone, bool isMoved)
    {
        var set = Read(text, new ReadingOptions { TimeZoneId = zone });

        set.Start.Should().Be(new DateTime(2024, 7, 10));
        set.Hours().Should().Equal(12);
        set.Notes.Any(note => note.Contains("moved", StringComparison.Ordinal)).Should().Be(isMoved);
        set.Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData("time", "Europe/Dublin", "01")]
    [InlineData("time", "Romance Standard Time", "02")]
    [InlineData("Date-time CET-CEST", null, "02")]
    public void A_zone_explains_the_hour_that_repeats(string header, string? zone, string hour) =>
        Read($"{header},J1`2024-10-27 {hour}:00,1`2024-10-27 {hour}:00,2", new ReadingOptions { TimeZoneId = zone })
            .Values().Should().Equal(1, 2);

    [Fact]
    public void Times_with_no_dates_cannot_be_moved() =>
        Read("time (UTC),J1`06:00,1", new ReadingOptions { TimeZoneId = "Europe/Rome" }).Said().Should().Contain("not moved");

    [Fact]
    public void A_counted_record_runs_on_evenly_when_the_clocks_go_forward() =>
        Read("Start: 2024-03-31 01:00`Interval: 1h`J1`1`2", new ReadingOptions { TimeZoneId = "Europe/Rome" }).Hours().Should().Equal(1, 3);

    // In July London is at UTC+1, Rome at +2, Riyadh at +3, Dhaka at +6, Denver and Regina at -6, Phoenix at -7 and Los Angeles too.
    [Theory]
    [InlineData("Time zone: BST`time", "Asia/Dhaka", 12)]
    [InlineData("Time zone: BST`time", "Europe/Rome", 13)]
    [InlineData("time (AST)", "Asia/Riyadh", 12)]
    [InlineData("Time zone: Mountain Standard Time`time", "America/Phoenix", 12)]
    [InlineData("Time zone: Central Standard Time`time", "America/Regina", 12)]
    [InlineData("Time zone: Mountain Standard Time`time", "America/Los_Angeles", 11)]
    [InlineData("Time zone: America/Denver`time", "America/Phoenix", 11)]
    [InlineData("\"Time (UTC+01:00) Amsterdam, Berlin, Rome\"", "Europe/Rome", 12)]
    [InlineData("\"Time [(UTC+01:00) Amsterdam, Berlin]\"", "Europe/London", 11)]
    [InlineData("Date (UTC+01:00) Time", "Europe/Rome", 13)]
    public void A_zones_own_name_does_not_move_its_readings(string heading, string zone, double hour) =>
        Read($"{heading},J1`2024-07-10 12:00,41", new() { TimeZoneId = zone }).Hours().Should().Equal(hour);

    [Theory]
    [InlineData(null, new double[] { 2, 2 })]
    [InlineData("UTC", new double[] { 0, 1 })]
    public void A_column_of_zones_explains_the_hour_that_repeats_for_each_tag(string? zone, double[] hours)
    {
        const string Twice = "`2024-10-27 02:00,Europe/Rome,";

        var set = Read($"time,Time zone,tag,value{Twice}J1,41{Twice}J2,30{Twice}J1,45{Twice}J2,35", new() { TimeZoneId = zone });

        set.Hours(1).Should().Equal(hours);
        set.Values(1).Should().Equal(30, 35);
    }

    [Fact]
    public void Two_polls_that_were_rounded_to_one_time_are_one_reading_unless_the_clocks_may_have_changed()
    {
        var set = Read("time,J1`2024-10-23 02:00,41.00`2024-10-23 02:00,41.02`2024-10-23 03:00,45");

        set.Values().Should().Equal(41, 45);
        set.Said().Should().Contain("rounds its times");
        Refusal("time,J1`2024-10-27 02:00,41.00`2024-10-27 02:00,41.02").Fix.Should().Contain("TimeZoneId");
        Refusal("time,J1`1:00,41.00`2:00,45`1:00,41.02").Problem.Should().Contain("two different values");
    }

    [Theory]
    [InlineData("0.0416666666666667", 1, "days")]
    [InlineData("0.0104166666666667", 0.25, "days")]
    [InlineData("0.0166666666666667", 1 / 60.0, "hours")]
    public void Fractions_are_of_a_day_where_no_logger_has_them_as_hours(string step, double hours, string word)
    {
        var set = Read($"time,J1`0,41`{step},42");

        set.Hours().Should().Equal(0, hours);
        set.Said().Should().Contain($"read as elapsed {word}");
    }
}
