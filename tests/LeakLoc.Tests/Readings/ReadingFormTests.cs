using System.Globalization;
using System.IO.Compression;
using System.Text;
using LeakLoc.Input;
using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public class ReadingFormTests
{
    private const string Plain = "time,J1,J2`0:00,41.25,38.5`1:00,40.125,37`";

    public static TheoryData<string> SameReadings =>
    [
        Plain,
        "time;J1;J2`0:00;41,25;38,5`1:00;40,125;37",
        "time\tJ1\tJ2\r`0:00\t41,25\t38,5\r`1:00\t40,125\t37\r`",
        "time|J1|J2\r0:00|41.25|38.5\r1:00|40.125|37\r",
        "time,J1,J2`0:00,\"41,25\",\"38,5\"`1:00,\"40,125\",37",
        "sep=;`time;J1;J2`0:00;41.25;38.5`1:00;40.125;37",
        "Survey; north, zone 4`Serial,35`Exported,2024-03-20 10:00``time,J1,J2``0:00,41.25,38.5`# checked`,,`1:00,40.125,37`End of report",
        "# time,J1,J2`0:00,41.25,38.5`1:00,40.125,37",
        " time , J1 , J2 ,,` 0:00 , 41.25 , \" 38.5\" ,,` 1:00 , +40.125 , 3.7E1 ,,",
        "J1,J2,when`41.25,38.5,0:00`40.125,37,1:00",
        "time,J1,J2`1:00,40.125,37`0:00,41.25,38.5`1:00,40.125,37.0",
        "time,J1,J2`0:00,41.25,38.5`time,J1,J2`1:00,40.125,37",
        "time,J1,J2`,cm,m`0:00,4125,38.5`1:00,4012.5,37",
        "time,J1,J2`,Pressure,Pressure`h:mm,[mH2O],(m)`0:00,41.25,38.5`1:00,40.125,37",
        "Node,J1,J2`Time,Pressure (cm),Pressure (m)`0:00,4125,38.5`1:00,4012.5,37",
        "\"TOA5\",\"site\"`\"TIMESTAMP\",\"RECORD\",\"J1\",\"J2\"`\"TS\",\"RN\",\"m\",\"m\"`\"\",\"\",\"Smp\",\"Smp\"`"
            + "0:00,0,41.25,38.5`1:00,1,40.125,37",
        "time,\"J1`(m)\",PRESSURE:j2 [M]`0:00,41.25,38.5`1:00,40.125,37",
        "time,J1 Pressure (m),J2_m`0:00,41.25,38.5`1:00,40.125 m,37m",
        ",time,J1,J2`0,0:00,41.25,38.5`1,1:00,40.125,37",
        "J1,J2`0:00,41.25,38.5`1:00,40.125,37",
        "time,J1,time,J2`0:00,41.25,1:00,37`1:00,40.125,0:00,38.5",
        "time,J1,J1 quality,J2,J2 quality`0:00,41.25,Good,38.5,192`1:00,40.125,Good,37,192",
        "time,sensor,value`0:00,J1,41.25`0:00,J2,38.5`1:00,J1,40.125`1:00,J2,37",
        "TagName;DateTime;Value;Unit;Quality`J1;0:00;4125;cm;192`J1;1:00;4012,5;;216`J2;0:00;38,5;m;192`J2;1:00;37;m;192",
        "Exported;10:00;pages;7`Tag;Time;Value`J1;0:00;41,25`J1;1:00;40,125`J2;0:00;38,5`J2;1:00;37",
        "a,b,c`J1,0:00,41.25`J1,1:00,40.125`J2,0:00,38.5`J2,1:00,37",
        "J1,0:00,41.25,Good`J1,1:00,40.125,Good`J2,0:00,38.5,Good`J2,1:00,37,Good",
        "id,site,hour,pressure_m`1,J1,0,41.25`2,J2,0,38.5`3,J1,1,40.125`4,J2,1,37",
        "time,node,parameter,value`0:00,J1,Pressure,41.25`0:00,J2,Pressure,38.5`1:00,J1,Pressure,40.125`1:00,J2,Pressure,37",
    ];

    [Theory]
    [MemberData(nameof(SameReadings))]
    public void Every_form_gives_the_same_readings_without_a_warning(string text) => ShouldBePlain(Read(text));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("latin1", false)]
    public void Encodings_are_told_apart_packed_or_not(string name, bool mark)
    {
        using var folder = new TempFolder();
        var encoding = Encoding.GetEncoding(name);
        byte[] bytes = [.. mark ? encoding.GetPreamble() : [], .. encoding.GetBytes("time,Presión 1 [m³/h]\n0:00,36\n")];
        var options = new ReadingOptions { Sensors = [new Sensor("Presión 1", SensorKind.Flow, "P1")] };

        foreach (byte[] content in new[] { bytes, Packed(bytes) })
        {
            ReadingsCsv.Read(folder.Write("log", content), Town, options).Values()[0].Should().BeApproximately(0.01, 1e-6);
        }
    }

    [Fact]
    public void A_packed_file_that_was_cut_short_is_refused()
    {
        using var folder = new TempFolder();
        byte[] packed =
            Packed(Encoding.UTF8.GetBytes("time,J1\n" + string.Concat(Enumerable.Range(0, 500).Select(hour => $"{hour}:00,4{hour}\n"))));

        FluentActions.Invoking(() => ReadingsCsv.Read(folder.Write("log.gz", packed[..^200]), Town)).Should()
            .Throw<InputException>().WithMessage("*whole*");
    }

    [Theory]
    [InlineData("de-DE")]
    [InlineData("tr-TR")]
    [InlineData("ar-SA")]
    [InlineData("sv-SE")]
    public void The_locale_changes_nothing(string name)
    {
        const string Text = "TIME,PRESSURE:J1 [PSI],FLOW:P1 [L/MIN]`14 APRIL 2024 1:30 PM,58.25,-1.5`14 APRIL 2024 2:30 PM,NaN,-9999";
        string expected = Outcome();
        var before = CultureInfo.CurrentCulture;
        try
        {
            CultureInfo.CurrentCulture = new CultureInfo(name);
            Outcome().Should().Be(expected).And.Contain("2024-04-14 13:30,");
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }

        static string Outcome() => ReadingWriteTests.Written(Read(Text)) + Read(Text).Said();
    }

    [Fact]
    public void Files_are_joined_on_time_whatever_their_forms() =>
        ShouldBePlain(ReadAll(["time,J1`1:00,40.125", "tag;time;value`J2;0:00;38,5`J2;1:00;37", "time,J1`0:00,41.25`1:00,40.125"]));

    [Theory]
    [InlineData("J2.csv", "Time,Pressure (m),Battery (V)\n0:00,38.5,3.6\n")]
    [InlineData("download.csv", "Site: J2\nSerial: 35\nTime,Value\n0:00,38.5\n")]
    public void A_loggers_own_download_is_named_by_its_title_or_its_file(string name, string text)
    {
        using var folder = new TempFolder();

        var set = ReadingsCsv.Read(folder.Write(name, text), Town);

        set.Names().Should().Equal("pressure:J2");
        set.Said().Should().Contain("read as sensor 'J2'");
    }

    [Theory]
    [InlineData("time,J1,10,35`0,35,10,35`1,10,35,10", 3, 2)]
    [InlineData("10,35`35,10", 2, 1)]
    [InlineData("Night test`J1`41.25", 1, 1)]
    [InlineData("node,value`10,35`35,10", 2, 1)]
    [InlineData("Zeit;Gerät;Druck`0:00;10;35`0:00;35;10`1:00;10;35`1:00;35;10", 2, 2)]
    public void Readings_that_equal_IDs_are_not_taken_for_the_header(string text, int sensors, int rows)
    {
        var set = Read(text);

        set.Sensors.Should().HaveCount(sensors);
        set.Hours().Should().Equal(Enumerable.Range(0, rows).Select(hour => (double)hour));
    }

    [Fact]
    public void A_number_that_the_files_end_may_have_cut_is_left_out() =>
        Read("time,J1,J2`0:00,41.25,38.5`1:00,4").Values().Should().Equal(41.25);

    [Fact]
    public void Cases_keep_the_order_of_their_first_rows()
    {
        var set = Read("case,time,J1`b,0:00,1`a,0:00,2`b,1:00,3");

        set.Cases.Select(readingCase => readingCase.Name).Should().Equal("b", "a");
        set.Values().Should().Equal(1, 3);
        Read("case,J1,J2`#1,-0.5,-0.1`#2,-0.2,-0.3").Values(1, caseIndex: 1).Should().Equal(-0.3);
    }

    [Theory]
    [InlineData("time,P1`0:00,\"1,234.5\"`1:00,\"1,200\"")]
    [InlineData("time;P1`0:00;1.234,5`1:00;1.200")]
    [InlineData("time;P1`0:00;1 234,5`1:00;1'200")]
    [InlineData("time,P1,J1`0:00,987,41.25`1:00,\"1,200\",41.5")]
    public void Thousands_are_told_from_decimals_by_the_whole_column(string text) =>
        Read(text).Values()[1].Should().BeApproximately(1.2, 1e-12);

    [Theory]
    [InlineData("", 0, "empty")]
    [InlineData("time,J1,J2`", 1, "no readings")]
    [InlineData("0:00,41.2,38.5`1:00,41.3,38.6", 0, "no header")]
    [InlineData("time,north,south`0:00,41.2,38.5", 1, "ReadingOptions.Sensors")]
    [InlineData("time,tag,value`0:00,north,41.2", 1, "ReadingOptions.Sensors")]
    [InlineData("time,value,volts`0:00,41.2,10`1:00,41.3,10", 1, "ReadingOptions.Sensors")]
    [InlineData("ID,time,pressure`10,0:00,41.2`11,1:00,41.3", 1, "ReadingOptions.Sensors")]
    [InlineData("time J1 J2`0:00 41.2 38.5`1:00 41.1 38.4`2:00 38.3", 4, "has 2 values, but most have 3")]
    [InlineData("time,J1,J2`0:00,41,25,38,5", 2, "semicolons")]
    [InlineData("time,J1,J2`0:00,41.25,38.5`time,J2,J1`1:00,37,40.1", 3, "second header")]
    [InlineData("time,J1,J2`0:00,41.25,38.5`1:00,\"40.1,37`2:00,40,37", 3, "quotation mark")]
    [InlineData("time,P1,J1`0:00,\"1,200\",41.25", 1, "decimals or thousands")]
    [InlineData("case,time,J1`a,0:00,41`,1:00,40", 3, "no case")]
    [InlineData("PK\u0003\u0004\0\0", 0, "save it as CSV")]
    [InlineData("<?xml version=\"1.0\"?><Workbook/>", 0, "save it as CSV")]
    public void What_cannot_be_read_one_way_is_refused_with_its_line(string text, int line, string words)
    {
        var error = Refusal(text);

        error.ToString().Should().Contain(words);
        error.Line.Should().Be(line);
    }

    [Fact]
    public void A_file_beyond_the_size_limit_is_refused_unread()
    {
        using var folder = new TempFolder();
        string path = folder.Write("huge.csv", Plain);

        FluentActions.Invoking(() => LeakLoc.Readings.Parsing.CsvInput.Open(path, null, maxBytes: 10))
            .Should().Throw<InputException>().WithMessage("*limit*");
    }

    [Fact]
    public void Reading_can_be_cancelled()
    {
        using var folder = new TempFolder();
        string path = folder.Write("log.csv", "time,J1\n0:00,41\n");

        FluentActions.Invoking(() => ReadingsCsv.Read([path], Town, cancellation: new CancellationToken(true)))
            .Should().Throw<OperationCanceledException>();
    }

    private static void ShouldBePlain(ReadingSet set)
    {
        set.Said().Should().BeEmpty();
        set.Names().Should().Equal("pressure:J1", "pressure:J2");
        set.Hours(0).Should().Equal(0, 1).And.Equal(set.Hours(1));
        set.Values(0).Should().Equal(41.25, 40.125);
        set.Values(1).Should().Equal(38.5, 37);
    }

    private static byte[] Packed(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }
}
