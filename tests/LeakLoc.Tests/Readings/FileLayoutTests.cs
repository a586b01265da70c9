using LeakLoc.Input;
using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public sealed class FileLayoutTests : IDisposable
{
    private const string Header = "file,item,value,sensor,unit,quality`";

    private static readonly ReadingOptions Listed = new()
    {
        Sensors = [new Sensor("PT-1", SensorKind.Pressure, "J1"), new Sensor("PT-2", SensorKind.Pressure, "J2")],
    };

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_stated_layout_reads_what_no_guess_could()
    {
        var set = ReadWith(
            "*,separator,semicolon`,header,2`,data,4`,dates,MM/dd/yyyy`,decimal,comma`,zone,UTC`,good,A`,time,Czas`,readings,CH2,PT-2,cm,S",
            Listed with { TimeZoneId = "Europe/Rome" },
            ("a.txt", "x;PT-1;y`Od;Czas;CH1;CH2;S`-;-;v;w;-`"
                + "01/01/2024 05:00;03/04/2024 06:00;7;4.125;A`01/01/2024 06:00;03/04/2024 07:00;7;1;B"));

        set.Names().Should().Equal("PT-2");
        set.Start!.Value.AddHours(set.Hours().Single()).Should().Be(new DateTime(2024, 3, 4, 7, 0, 0));
        set.Values().Should().Equal(41.25);
    }

    [Fact]
    public void One_layout_serves_every_logger_of_a_make_and_follows_columns_that_move()
    {
        var set = ReadWith(
            "*.dat,time,T,,min`,readings,Druck *,,ft",
            Listed,
            ("PT-1.dat", "T,Druck 4711,Akku`0,100,3.6`90,110,3.6"),
            ("PT-2.dat", "Akku,T,Druck 815`3.6,0,50`3.6,90,60"));

        set.Names().Should().Equal("PT-1", "PT-2");
        set.Hours(1).Should().Equal(0, 1.5);
        set.Values(1).Should().Equal([15.24, 18.288], (got, expected) => Math.Abs(got - expected) < 1e-9);
    }

    [Theory]
    [InlineData("time,J1 [bar],P1 [m3/h],Remark`0:00,4.1,36,a`1:00,4.2,72,b")]
    [InlineData("Tag;Zeit;Wert;Einheit;Status`J1;14.03.2024 06:00;4,125;bar;7`J1;14.03.2024 07:00;4,25;bar;7`;14.03.2024 08:00;9;;3")]
    [InlineData("Site: PT-1`Units: bar`Start: 2024-03-14 06:00`Interval: 15 min`4.05`4.03")]
    [InlineData(",PT-1,,,PT-2,,`Time,Min,Mean,Max,Min,Mean,Max`0:00,1,2,3,4,5,6`1:00,2,3,4,5,6,7")]
    [InlineData("case,seconds,J1,J2`,s,psi,m`a,0,60,41`a,900,61,42`b,0,62,43")]
    [InlineData("Date,Time,,J1,Date,Time,,J2`3/14/2024,6:00,PM,41,3/14/2024,6:05,PM,30`3/14/2024,7:00,PM,42,3/14/2024,7:05,PM,31")]
    [InlineData("Date Time  J1 [m]  J2 [m]`2024-03-14 06:00  41,5  30,5`2024-03-14 07:00  42,5  31,5")]
    [InlineData("Tag,0:00,1:00,2:00`J1,41,42,43")]
    [InlineData("J1 0 41`1 42")]
    public void What_was_understood_reads_the_file_the_same_way_again(string text)
    {
        var guessed = ReadWith(null, Listed, ("log.csv", text));

        var stated = ReadWith(Written(guessed)[Header.Length..], Listed, ("log.csv", text));

        stated.Sensors.Should().Equal(guessed.Sensors);
        stated.Start.Should().Be(guessed.Start);
        Readings(stated).Should().Equal(Readings(guessed));
        Written(stated).Should().Be(Written(guessed));

        static IEnumerable<(string, int, double)> Readings(ReadingSet set) => set.Cases.SelectMany(each => each.Series
            .SelectMany(series => series.Seconds.ToArray().Zip(series.Values.ToArray(), (time, value) => (each.Name, time, value))));
    }

    [Fact]
    public void It_fits_the_next_days_files_and_settles_dates_that_they_leave_in_doubt()
    {
        var first = ReadWith(
            null, Listed, ("PT-1_2024-03-14.csv", "Time;Pressure`14/03/2024 06:00;41,5"),
            ("scada 20240314.csv", "time,J2`2024-03-14 06:00,30"));

        Written(first).Should().StartWith(Header + "PT-1_*.csv,separator,semicolon,,,`PT-1_*.csv,decimal,comma,,,`PT-1_*.csv,header,1,,,`")
            .And.ContainAll("PT-1_*.csv,readings,Pressure,PT-1,,", "scada *.csv,readings,J2,PT-2,,");
        ReadWith(Written(first)[Header.Length..], Listed, ("PT-1_2024-04-01.csv", "Time;Pressure`01/04/2024 06:00;40,5"))
            .Start.Should().Be(new DateTime(2024, 4, 1));
    }

    [Theory]
    [InlineData("*,seperator,tab", "layout.csv:2: *Did you mean 'separator'?")]
    [InlineData("*,separator,:", "layout.csv:2: *comma, semicolon")]
    [InlineData("*,header,1`,data,two", "layout.csv:3: *number of a line")]
    [InlineData("*,zone,Mars", "layout.csv:2: *Europe/Rome")]
    [InlineData("*,time,time,,bar", "layout.csv:2: *d, h, min or s")]
    [InlineData("*,time,Zeit", "log.csv:1: *'Zeit', which fits 0 *'time', 'J1', 'J2'")]
    [InlineData("*,readings,J*", "log.csv:1: *fits 2 ")]
    [InlineData("*.txt,header,1", "log.csv: *no rows for a file of this name")]
    public void A_layout_that_does_not_fit_is_refused(string layout, string said) =>
        FluentActions.Invoking(() => ReadWith(layout, Listed, ("log.csv", "time,J1,J2`0:00,41,30")))
            .Should().Throw<InputException>().WithMessage($"*{said}*");

    [Theory]
    [InlineData("*,readings,J1`,readings,J9", "Column 'J9' of the layout: not in this file.")]
    [InlineData("*,data,4", "looks like readings")]
    [InlineData("*,readings,J1,,bar", "read in bar, as the layout says, but the file says psi")]
    public void A_file_that_has_changed_since_its_layout_was_written_gets_a_warning(string layout, string said) =>
        ReadWith(layout, new ReadingOptions(), ("log.csv", "Units: psi`time,J1`0:00,41`1:00,42")).Said().Should().Contain(said);

    private static string Written(ReadingSet set)
    {
        using var writer = new StringWriter();
        set.Layout!.Write(writer);
        return writer.ToString().Replace('\n', '`');
    }

    private ReadingSet ReadWith(string? layout, ReadingOptions options, params (string Name, string Text)[] files)
    {
        string Saved(string name, string text) => _folder.Write(name, text.Replace('`', '\n'));
        var stated = layout is null ? null : FileLayout.Read(Saved("layout.csv", Header + layout));
        return ReadingsCsv.Read([.. files.Select(file => Saved(file.Name, file.Text))], Town, options with { Layout = stated });
    }
}
