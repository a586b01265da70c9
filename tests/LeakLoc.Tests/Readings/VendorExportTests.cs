using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public class VendorExportTests
{
    // Each holds 41.25 m and 40.125 m at J1, at 06:00 and 07:00 on 14 March 2024.
    internal static readonly string[] Exports =
    [
        "Site: J1`Units: cm`Time,Value`2024-03-14 06:00,4125`2024-03-14 07:00,4012.5",
        "Site,J1`Unit,cm`2024-03-14 06:00,4125`2024-03-14 07:00,4012.5",
        "# All pressures in cm`time,J1`2024-03-14 06:00,4125`2024-03-14 07:00,4012.5",
        "Pressure unit: cm`Flow unit: gpm`tag,time,value`J1,2024-03-14 06:00,4125`J1,2024-03-14 07:00,4012.5",
        "Units: bar`time,J1 [cm]`2024-03-14 06:00,4125`2024-03-14 07:00,4012.5",
        "\"text\",\"Site: J1\"`\"ch\",1,\"pressure\",\"cm\"`\"time\",14/03/24,06:00,60.0,\"min\",2`4125`4012.5",
        "Logger;J1`Start date;14.03.2024`Start time;06:00:00`Interval (min);60``Pressure (m)`41,25`40,125",
        "Site: J1`Start: 2024-03-14 05:00`Logging interval: 1 hour`NaN`41.25`40.125",
        "Start = 2024-03-14 06:00`Interval = 00:30:00`J1`41.25``40.125",
        "Start: 2024-03-14 06:00`Interval: 3600 s`No,J1,J2`1,41.25,3`2,40.125,4",
        "Start: 2024-03-14 06:00`time [s],J1`0,41.25`3600,40.125",
        "Start: 2024-03-14 06:00`time,J1`06:00,41.25`07:00,40.125",
        "time,J1 min,J1 mean,J1 max`2024-03-14 06:00,1,41.25,99`2024-03-14 07:00,1,40.125,99",
        "time,Max J1 [cm],Avg J1 [cm]`2024-03-14 06:00,9900,4125`2024-03-14 07:00,9900,4012.5",
        "time,J1 (min),J1 (avg)`2024-03-14 06:00,1,41.25`2024-03-14 07:00,1,40.125",
        ",J1,,,J2,,`time,Min,Mean,Max,Min,Mean,Max`2024-03-14 06:00,1,41.25,99,1,2,3`2024-03-14 07:00,1,40.125,99,1,2,3",
        "Tag,Time,MinValue,AvgValue,MaxValue`J1,2024-03-14 06:00,1,41.25,99`J1,2024-03-14 07:00,1,40.125,99",
        "Site: J1`Time,Min (cm),Average (cm),Max (cm)`2024-03-14 06:00,1,4125,9900`2024-03-14 07:00,1,4012.5,9900",
        "Tag,Time,Numeric value,Sequence`J1,2024-03-14 06:00,41.25,7`J1,2024-03-14 07:00,40.125,8",
        "tag,time,value`J1,2024-03-14 06:00,41.25`,2024-03-14 07:00,40.125`J2,2024-03-14 06:00,3`,2024-03-14 07:00,4",
        "tag,time,value`J1,,`,2024-03-14 06:00,41.25`,2024-03-14 07:00,40.125`J2,,`,2024-03-14 06:00,3",
        "sensor,unit,2024-03-14 06:00,2024-03-14 07:00`J1,cm,4125,4012.5`J2,m,3,4",
        "Daily report`Time,2024-03-14 06:00,2024-03-14 07:00`J1,41.25,40.125`J2,3,4",
        "site,date,06:00,07:00,08:00`J1,2024-03-14,41.25,40.125,",
        "03/14/2024,06:00,J1,41.25,m,G`03/14/2024,07:00,J1,40.125,m,G`03/14/2024,08:00,J1,7,m,B",
        "J1,2024-03-14 06:00,41.25,192`J1,2024-03-14 07:00,40.125,192`J1,2024-03-14 08:00,7.5,24",
        "Site: J1; Unit of measure: cm`Time,Value`2024-03-14 06:00,4125`2024-03-14 07:00,4012.5",
        "Site: J1`Channel 1 units: cm`Time,Value`2024-03-14 06:00,4125`2024-03-14 07:00,4012.5",
        "Site: J1`Channel: Pressure (cm)`Time,Value`2024-03-14 06:00,4125`2024-03-14 07:00,4012.5",
        "J1`[cm]`Time,Value`2024-03-14 06:00,4125`2024-03-14 07:00,4012.5",
        "Note: all values in cm`time,J1`2024-03-14 06:00,4125`2024-03-14 07:00,4012.5",
        "Title: J1`#,Time,\"Pressure, cm (S/N: 7)\"`1,2024-03-14 06:00,4125`2,2024-03-14 07:00,4012.5",
        "Site: J1`Start of log: 2024-03-14 06:00`Sampling period: 60 minutes`0,41.25`1,40.125",
        "Start: 2024-03-14 05:00`time [min],J1`60,41.25`120,40.125",
        "Date: 2024-03-14`time,J1`06:00,41.25`07:00,40.125",
        "date,time,J1`2024-03-14,06:00,41.25`,07:00,40.125",
        "tag,time,intvalue,result,floatvalue`J1,2024-03-14 06:00,,a,41.25`J1,2024-03-14 07:00,,a,40.125",
        "sensor,2024-03-14 06:00,2024-03-14 07:00,Mean`J1,41.25,40.125,40.7`J2,3,4,3.5",
        "Date,2024-03-14,,`Time,06:00,07:00,08:00`J1,41.25,40.125,`J2,3,4,5",
        "Logger,J1`Range (bar),16`Time,Value`2024-03-14 06:00,41.25`2024-03-14 07:00,40.125",
        "Site: J1`Units: cm`Time,Value`2024-03-14 06:00,4125`Site: J1`Units: cm`Time,Value`2024-03-14 07:00,4012.5",
        "ticks time,J1`638459928000000000,41.25`638459964000000000,40.125",
    ];

    public static TheoryData<string> ExportTexts => [.. Exports];

    [Theory]
    [MemberData(nameof(ExportTexts))]
    public void Every_export_gives_the_same_readings(string text)
    {
        var set = Read(text);

        set.Names()[0].Should().Be("pressure:J1");
        set.Start.Should().Be(new DateTime(2024, 3, 14));
        set.Hours().Should().Equal(6, 7);
        set.Values().Should().Equal(41.25, 40.125);
    }

    [Theory]
    [InlineData("Site: J1`Start: 2024-03-14 06:00`Interval: 1h`41`Start: 2024-03-19 06:00`40", "second title")]
    [InlineData("Site: J1`Start: 03/04/2024 06:00`Interval: 1h`41`40", "day or the month")]
    [InlineData("Site: J1`Start: 2024-03-14 06:00`Interval: 15`41`40", "no clear interval")]
    [InlineData("Site: J1`Start: 2024-03-14 06:00`Interval: 15:00`41`40", "no clear interval")]
    [InlineData("Site: J1`Interval: 15 min`41`40", "no clear start")]
    [InlineData("Site: J1`Time,Value`0:00,41`Site: J2`Time,Value`1:00,38", "second title")]
    [InlineData("# Units: m`time,J1`0:00,41`# Units: cm`1:00,4000", "second title")]
    [InlineData("time,J1 min,J1 max`0:00,1,99", "known sensor")]
    [InlineData("sensor,0:00,1:00`J1,41,40,39", "times in the header")]
    public void What_an_export_leaves_open_is_refused(string text, string problem) => Refusal(text).Problem.Should().Contain(problem);

    [Theory]
    [InlineData("Units: furlongs`time,J1`0:00,41", "furlongs")]
    [InlineData("Time zone: Narnia`time,J1`2024-03-14 06:00,41", "Narnia")]
    [InlineData("Site: J1`Start: 2024-03-14 06:00`Interval: 1h`Samples: 3`41`40", "promises 3 readings")]
    [InlineData("Site: J1`Start: 2024-03-14 06:00`End: 2024-03-14 10:00`Interval: 1h`41`40", "promises 4 readings")]
    [InlineData("tag,time,Ist,sequence`J1,0:00,41.5,7`J1,1:00,40,8", "'Ist' was read as the values")]
    [InlineData("time,J1`2024-03-14 06:00,41`All times are UTC", "below the readings")]
    [InlineData("0:00,J1,41.5,3.6`1:00,J1,40.5,3.5", "Column 4 has no header")]
    [InlineData("tag,time,value,quality`J1,0:00,41,0", "OPC UA")]
    public void What_is_in_doubt_gets_a_warning(string text, string words) => Read(text).Said().Should().Contain(words);

    [Fact]
    public void Accountants_minus_signs_and_full_width_digits_are_read() =>
        Read("time,P1 [m3/s]`0:00,(1.5)`1:00,2.5-`2:00,－３．５`3:00,4").Values().Should().Equal(-1.5, -2.5, -3.5, 4);

    [Theory]
    [InlineData("Date: 01/04/2024`time,J1`0,41`25,40")]
    [InlineData("Date: 01/04/2024`time,J1`0:00,41`25:00,40")]
    public void A_reports_date_does_not_date_elapsed_times(string text)
    {
        var set = Read(text);

        set.Start.Should().BeNull();
        set.Hours().Should().Equal(0, 25);
    }

    [Fact]
    public void A_calibration_file_of_epanet_is_read()
    {
        var set = Read(";Location  Time  Value`J1  0  41.25`\t1.5  40 ;after the test`J2  0:30  38");

        set.Names().Should().Equal("pressure:J1", "pressure:J2");
        set.Hours(0).Should().Equal(0, 1.5);
        set.Values(0).Should().Equal(41.25, 40);
        set.Hours(1).Should().Equal(0.5);
    }

    [Fact]
    public void A_header_or_the_other_record_settles_the_order_of_dates()
    {
        var readings = Read("time,J1`03/14/2024 06:00,41");

        Read("Date (MM/DD/YYYY),J1`03/04/2024 06:00,41").Start.Should().Be(new DateTime(2024, 3, 4));
        Read("time,J1`03/04/2024 06:00,41", new ReadingOptions { InStepWith = readings }).Start.Should().Be(new DateTime(2024, 3, 4));
    }
}
