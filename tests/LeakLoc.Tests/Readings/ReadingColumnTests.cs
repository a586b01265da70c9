using LeakLoc.Model;
using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public class ReadingColumnTests
{
    [Theory]
    [InlineData("J1", "pressure:J1")]
    [InlineData("T1", "level:T1")]
    [InlineData("R1", "head:R1")]
    [InlineData("PU", "flow:PU")]
    [InlineData("10", "pressure:10")]
    [InlineData("10 (gpm)", "flow:10")]
    [InlineData("Flow:10", "flow:10")]
    [InlineData("HEAD: J1 [ft]", "head:J1")]
    [InlineData("J1 [mAOD]", "head:J1")]
    [InlineData("Node 10", "pressure:10")]
    [InlineData("Link 10", "flow:10")]
    [InlineData("35.0", "pressure:35")]
    [InlineData("T1.Level", "level:T1")]
    public void A_header_names_a_kind_and_an_element(string header, string name) =>
        Read($"time,{header}`0:00,3").Names().Should().Equal(name);

    [Fact]
    public void A_number_that_could_be_a_channel_or_an_ID_gets_a_warning() =>
        Read("time,Pressure 10`0:00,3").Said().Should().Contain("Pressure 10").And.Contain("ReadingOptions.Sensors");

    // EPANET's manual: 0.4333 psi to the foot of water, 448.831 gpm to the cubic foot a second.
    [Fact]
    public void A_unit_comes_from_the_header_then_the_sensor_file_then_the_network()
    {
        var network = With("UNITS GPM");
        var options = new ReadingOptions { Sensors = ReadSensors("name,element,unit`A,J1,ft`B,J2,ft", network) };

        var set = Read("time,A [m],B,10,P1`0:00,10,10,43.33,448.831", options, network);

        Enumerable.Range(0, 4).Select(sensor => set.Values(sensor)[0]).Should()
            .Equal([10, 3.048, 30.48, 0.028317], (a, b) => Math.Abs(a - b) < 1e-9);
        set.AssumedUnits.Keys.Should().BeEquivalentTo("pressure:10", "flow:P1");
        Read("time,J1`0:00,10", new ReadingOptions { Units = UnitSystem.Si }, network).Values().Should().Equal(10);
    }

    [Fact]
    public void A_denser_fluid_has_less_head_for_a_pressure() =>
        Read("time,J1 [psi]`0:00,43.33", network: With("SPECIFIC GRAVITY 1.25")).Values()[0].Should().BeApproximately(30.48 / 1.25, 1e-9);

    [Fact]
    public void A_column_named_by_its_element_takes_the_listed_sensor() =>
        Read("time,10`0:00,3", new ReadingOptions { Sensors = ReadSensors("name,kind,element`FT,flow,10") }).Names().Should().Equal("FT");

    [Theory]
    [InlineData("time,J1 [stone],J2`0:00,3,4")]
    [InlineData("time,pressure:J1 [L/s],J2`0:00,3,4")]
    [InlineData("time,J1,J2`,furlong,m`0:00,3,4")]
    [InlineData("time,tag,value,unit`0:00,J1,3,furlong")]
    public void A_unit_that_does_not_fit_is_refused(string text) =>
        Refusal(text).Problem.Should().Contain("J1").And.Contain("not a known unit");

    [Theory]
    [InlineData("time,J1,Battery`0:00,41,3.6", "Battery")]
    [InlineData("time,J1,J1 [°C]`0:00,41,12", "°C")]
    [InlineData("time,J1,level:J2`0:00,41,12", "not a tank")]
    [InlineData("time,J1,,J2`0:00,41,12,NaN", "no header")]
    [InlineData("time,tag,value,unit`0:00,J1,41,m`0:00,J1,3.6,V`0:00,Battery,3.6,V", "Battery")]
    public void An_unknown_column_is_left_out_with_a_warning(string text, string words)
    {
        var set = Read(text);

        set.Names().Should().Equal("pressure:J1");
        set.Values().Should().Equal(41);
        set.Said().Should().Contain(words);
    }

    [Fact]
    public void An_unknown_column_among_residuals_is_an_error() =>
        Refusal("time,J1,J99`0:00,-0.1,-0.2", new ReadingOptions { AreResiduals = true }).Problem.Should().Contain("J99");

    [Theory]
    [InlineData("")]
    [InlineData("NaN")]
    [InlineData("---")]
    [InlineData("#N/A")]
    [InlineData("I/O Timeout")]
    [InlineData("-9999")]
    [InlineData("-999.0")]
    [InlineData("3.4E+38")]
    [InlineData("1e999")]
    [InlineData("4O.1")]
    public void A_missing_value_is_left_out_and_its_sensor_named(string cell)
    {
        var set = Read($"time,J1,J2`0:00,41,38`1:00,40,{cell}`2:00,39,36");

        set.Hours(1).Should().Equal(0, 2);
        set.Values(0).Should().HaveCount(3);
        set.Dropped.Should().Be(1);
        set.Warnings.Should().ContainSingle().Which.Should()
            .Match<Input.Warning>(warning => warning.Line == 3 && warning.Message.Contains("J2"));
    }

    [Theory]
    [InlineData("Good", "Bad")]
    [InlineData("Good_LocalOverride", "UncertainLastUsableValue")]
    [InlineData("OK", "Comm failure")]
    [InlineData("192", "0")]
    [InlineData("216", "64")]
    [InlineData("0", "0x80000000")]
    [InlineData("0", "1")]
    [InlineData("100", "0")]
    public void Quality_is_read_as_words_or_codes(string good, string bad)
    {
        var set = Read($"tag,time,value,quality`J1,0:00,7,{bad}`J1,0:00,41,{good}`J1,1:00,40,{good}");

        set.Values().Should().Equal(41, 40);
        set.Said().Should().Contain("J1").And.Contain("quality");
    }

    [Fact]
    public void Rows_missing_from_a_long_file_are_reported() =>
        Read("tag,time,value`J1,0,1`J1,1,1`J1,2,1`J1,5,1`J1,6,1").Said().Should().Contain("J1").And.Contain("2 times").And.Contain("3:00");

    [Fact]
    public void A_footer_of_totals_is_not_a_reading()
    {
        var set = Read("time,J1`0:00,41`1:00,39`Average,40");

        set.Values().Should().Equal(41, 39);
        set.Said().Should().Contain("Average");
    }

    [Fact]
    public void A_file_with_nothing_usable_is_refused() => Refusal("time,J1`0:00,NaN`1:00,-9999").Problem.Should().Contain("J1");

    [Fact]
    public void The_time_may_come_last_under_a_header_with_units()
    {
        var set = Read("J1 [m],flow:P1 [L/s],time`30.5,2,0:00`31.5,3,1:00");

        set.Values().Should().Equal(30.5, 31.5);
        set.Hours(sensor: 1).Should().Equal(0, 1);
    }

    [Fact]
    public void Remarks_beside_residuals_are_left_out_with_a_warning()
    {
        var set = Read("time,J1,Remarks`0:00,-0.5,checked`1:00,-0.25,logger 2 moved", new ReadingOptions { AreResiduals = true });

        set.Values().Should().Equal(-0.5, -0.25);
        set.Said().Should().Contain("'Remarks'");
    }
}
