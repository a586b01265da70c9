using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public class ReadingTimeTests
{
    private static readonly ReadingOptions Madrid = new() { TimeZone = TimeZoneInfo.FindSystemTimeZoneById("Europe/Madrid") };
    private static readonly string Weekly = $"[PATTERNS]`day {string.Join("`day ", Enumerable.Repeat("0.9", 167))}";

    [Theory]
    [InlineData("2024-03-14 13:30")]
    [InlineData("2024-03-14T13:30:00.000+01:00")]
    [InlineData("2024-03-14 13:30:00 -0500")]
    [InlineData("2024-03-14T13:30:00+01:00[Europe/Paris]")]
    [InlineData("2024/3/14 13:29:59.997")]
    [InlineData("20240314T133000Z")]
    [InlineData("202403141330")]
    [InlineData("2024-03-14_13-30-00")]
    [InlineData("14/03/2024 13:30")]
    [InlineData("14.03.24 13.30.00")]
    [InlineData("14/03/2024 13h30")]
    [InlineData("13:30 14-03-2024")]
    [InlineData("3/14/2024 1:30:00 PM")]
    [InlineData("3/14/24 1:30\u202Fp.m.")]
    [InlineData("14-Mar-24 13:30:00")]
    [InlineData("14MAR2024:13:30:00")]
    [InlineData("Thursday, March 14th, 2024 1:30 PM")]
    [InlineData("Thu Mar 14 13:30:00 CET 2024")]
    [InlineData("14. März 2024 13:30")]
    [InlineData("14 de marzo de 2024 13:30")]
    [InlineData("45365.5625")]
    [InlineData("1710423000")]
    [InlineData("1710423000000")]
    public void Dates_are_read_as_exports_write_them(string text)
    {
        var set = Read($"Timestamp;J1`{text};41.5");

        set.Start.Should().Be(new DateTime(2024, 3, 14));
        set.Hours().Should().Equal(13.5);
    }

    [Theory]
    [InlineData("Date,Time,J1`14/03/2024,1:30 PM,41.5")]
    [InlineData("Date,Time,AM/PM,J1`3/14/2024,1:30,PM,41.5")]
    [InlineData("Time,Date,J1`13:30,2024-03-14,41.5")]
    [InlineData("Date,Time,J1`2024-03-14 00:00:00,13:30:00,41.5")]
    [InlineData("Date,Time,J1`20240314,13:30,41.5")]
    [InlineData("Date,Hour,J1`2024-03-14,13.5,41.5")]
    [InlineData("UTC,Local time,J1`2024-03-14 12:30,2024-03-14 13:30,41.5")]
    public void Date_and_time_may_stand_in_two_columns(string text) => Read(text).Hours().Should().Equal(13.5);

    [Theory]
    [InlineData("time", "25:30")]
    [InlineData("time", "1 days 01:30:00")]
    [InlineData("time", "1.01:30:00")]
    [InlineData("time", "25.5")]
    [InlineData("time", "1530min")]
    [InlineData("Time (min)", "1530")]
    [InlineData("elapsed_s", "91800")]
    [InlineData("Days", "1.0625")]
    [InlineData("time", "91800")]
    [InlineData("Aika", "25.5")]
    public void Elapsed_time_takes_its_unit_from_the_header_or_the_cell(string header, string text)
    {
        var set = Read($"{header},J1`0,41`{text},40");

        set.Hours().Should().Equal(0, 25.5);
        set.Start.Should().BeNull();
    }

    [Fact]
    public void The_order_of_day_and_month_is_settled_from_the_whole_file()
    {
        string hours =
            string.Concat(Enumerable.Range(0, 13 * 48).Select(step => $"3/{1 + (step / 48)}/2024 {step % 48 / 2}:{step % 2 * 30:00},41`"));

        var set = Read("time,J1`" + hours);

        set.Start.Should().Be(new DateTime(2024, 3, 1));
        set.Hours().Should().Equal(Enumerable.Range(0, 13 * 48).Select(step => step / 2.0));
    }

    [Theory]
    [InlineData("dd/MM/yyyy HH:mm", 2005, 4, 3)]
    [InlineData("HH:mm MM/dd/yy", 2005, 3, 4)]
    [InlineData("%m/%d/%Y %H:%M", 2005, 3, 4)]
    [InlineData("day-first", 2005, 4, 3)]
    [InlineData("YY/MM/DD", 2003, 4, 5)]
    public void Dates_that_fit_both_orders_need_a_format(string format, int year, int month, int day)
    {
        const string Text = "time,J1`03/04/05 00:00,41";

        Refusal(Text).Fix.Should().Contain("ReadingOptions.DateFormat");
        Read(Text, new ReadingOptions { DateFormat = format }).Start.Should().Be(new DateTime(year, month, day));
    }

    [Fact]
    public void One_file_shows_the_order_for_another_with_a_warning()
    {
        var set = ReadAll(["time,J1`03/12/2024 00:00,41", "time,J1`03/13/2024 00:00,40"]);

        set.Hours().Should().Equal(0, 24);
        set.Said().Should().Contain("month first");
    }

    [Theory]
    [InlineData("time,J1`14/03/2024 00:00,41`03/15/2024 00:00,40", 3, "day first")]
    [InlineData("time,J1`2024-02-29 00:00,41`2024-02-30 00:00,40", 3, "not a date")]
    [InlineData("time,J1`2024-02-30 00:00,41`2024-03-01 00:00,40", 2, "not a date")]
    [InlineData("time,J1`2024-03-14 00:00,41`1:00,40", 3, "no date")]
    [InlineData("time,J1`2024-03-14 00:00,41`1970-01-01 00:00,40", 3, "jump")]
    [InlineData("time,J1`0:00,41`-1:00,40", 3, "not a date")]
    [InlineData("time,J1`2024-03-14 06:00,41`2024-03-14 06:00,40", 3, "2024-03-14 06:00: here and on line 2")]
    [InlineData("J1`41`40", 3, "case")]
    public void Times_that_contradict_are_refused(string text, int line, string words)
    {
        var error = Refusal(text);

        error.ToString().Should().Contain(words);
        error.Line.Should().Be(line);
    }

    [Fact]
    public void A_repeated_hour_needs_offsets_or_a_zone()
    {
        const string Bare = "time,J1`2024-10-27 01:00,1`2024-10-27 02:00,2`2024-10-27 02:00,3`2024-10-27 03:00,4";
        const string Offsets =
            "time,J1`2024-10-27T03:00+01:00,4`2024-10-27T02:00+01:00,3`2024-10-27T02:00+02:00,2`2024-10-27T01:00+02:00,1";
        const string Utc = "time (UTC),J1`2024-10-26 23:00,1`2024-10-27 00:00,2`2024-10-27 01:00,3`2024-10-27 02:00,4";

        Refusal(Bare).Fix.Should().Contain("ReadingOptions.TimeZone");
        Refusal(Bare + "`2024-10-27 02:00,5", Madrid).Line.Should().Be(6);
        foreach (var set in new[] { Read(Bare, Madrid), Read(Offsets), Read(Utc, Madrid) })
        {
            set.Hours().Should().Equal(1, 2, 2, 3);
            set.Values().Should().BeEquivalentTo([1, 2, 3, 4]);
            set.Said().Should().BeEmpty();
        }
    }

    [Fact]
    public void The_hour_that_a_clock_change_skips_is_no_gap()
    {
        var set = Read("time,J1`2024-03-31 00:00,1`2024-03-31 01:00,2`2024-03-31 03:00,3`2024-03-31 04:00,4", Madrid);

        set.Hours().Should().Equal(0, 1, 3, 4);
        set.Said().Should().BeEmpty();
    }

    [Fact]
    public void Files_in_different_zones_are_put_on_one_clock_or_refused()
    {
        string[] files = ["time,J1`2024-03-14T05:00Z,41", "time,J2`2024-03-14T06:00+01:00,38"];

        FluentActions.Invoking(() => ReadAll(files)).Should().Throw<Input.InputException>().WithMessage("*ReadingOptions.TimeZone*");
        ReadAll(files, Madrid).Hours(0).Should().Equal(6);
    }

    [Fact]
    public void Loggers_keep_their_own_clocks()
    {
        var set = Read("time,J1,J2`0:00,1,`0:15,,5`1:00,2,`1:15,,6`2:00,3,`2:15,,7");

        set.Hours(1).Should().Equal(0.25, 1.25, 2.25);
        (set.Said(), set.Dropped).Should().Be(("", 0));
        Read("time,J1`0:00:01.1,1`0:00:01.3,2`0:00:02,5").Values().Should().Equal(1.5, 5);
    }

    [Theory]
    [InlineData("08:00", 14, 2)]
    [InlineData("05:00", 13, 23)]
    public void Time_zero_is_the_models_start_clock_on_or_before_the_first_reading(string clock, int day, double hours)
    {
        var set = Read($"time,J1`2024-03-14 {clock},41", network: With("[TIMES]`START CLOCKTIME 6 AM"));

        set.Start.Should().Be(new DateTime(2024, 3, day, 6, 0, 0));
        set.Hours().Should().Equal(hours);
    }

    [Fact]
    public void Patterns_longer_than_a_day_call_for_a_start()
    {
        const string Text = "time,J1`2024-03-14 01:00,41";

        Read(Text, network: With(Weekly)).Said().Should().Contain("Thursday").And.Contain("ReadingOptions.Start");
        var set = Read(Text, new ReadingOptions { Start = new DateTime(2024, 3, 11) }, With(Weekly));
        (set.Hours()[0], set.Said()).Should().Be((73, ""));
    }

    [Fact]
    public void Readings_before_the_start_move_it_back_by_whole_cycles_if_the_model_repeats()
    {
        const string Text = "time,J1`2024-03-14 01:00,41";
        var options = new ReadingOptions { Start = new DateTime(2024, 3, 25) };

        var set = Read(Text, options, With(Weekly));

        (set.Start, set.Hours()[0]).Should().Be((new DateTime(2024, 3, 11), 73));
        Refusal(Text, options, With("[CONTROLS]`LINK PU CLOSED AT TIME 5")).Fix.Should().Contain("ReadingOptions.Start");
    }

    [Theory]
    [InlineData("12:00", "1d", 12, 24)]
    [InlineData("2024-03-15", "2024-03-15", 24, 36)]
    [InlineData("14/03/2024 12:00", "2024-03-15 00:00", 12, 24)]
    public void From_and_to_keep_both_ends_and_leave_time_zero(string from, string to, double first, double last)
    {
        const string Text = "time,J1`2024-03-14,NaN`2024-03-14 12:00,2`2024-03-15,3`2024-03-15 12:00,4`2024-03-16,5";

        var set = Read(Text, new ReadingOptions { From = At(from), To = At(to) });

        set.Hours().Should().Equal(first, last);
        set.Dropped.Should().Be(0);
    }

    [Fact]
    public void A_period_that_cannot_apply_is_refused()
    {
        Refusal("time,J1`0:00,41", new ReadingOptions { From = At("2:00") }).Fix.Should().Contain("ReadingOptions.From");
        Refusal("time,J1`0:00,41", new ReadingOptions { To = At("2024-03-14") }).Fix.Should().Contain("ReadingOptions.Start");
        ReadingTime.TryParse("03/04/2024", null, out _).Should().BeFalse();
    }
}
