using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public class QualityTests
{
    // The quality bits of OPC DA and the status codes of OPC UA. 17 has a limit bit, and 262168 a historian's flag.
    [Theory]
    [InlineData("192 216 193 C0 262336 0x00000000 0x00000401 1025 256 0x00960000 GoodClamped OPC_QUALITY_GOOD Local_override", true)]
    [InlineData("4 8 12 16 17 262168 20 24 28 32 64 68 80 86 88 0x80320000 80320000 2150760448 -2144206848 0x40900400", false)]
    [InlineData("BadNoCommunication OPC_QUALITY_BAD Last_known_value Out_of_service", false)]
    [InlineData("Waiting_for_initial_data Sub-normal EGU_exceeded", false)]
    public void An_opc_quality_means_the_same_in_a_file_that_has_no_other(string codes, bool isGood)
    {
        foreach (string code in codes.Split(' '))
        {
            var set = ReadAll(["time,J2`0:00,3", $"tag,time,value,quality`J1,0:00,41,{code}"]);

            set.Names().Contains("pressure:J1").Should().Be(isGood, code);
            set.Said().Should().NotContain("not known", code);
        }
    }

    [Fact]
    public void Zero_is_bad_where_another_file_shows_the_codes_to_be_classic() =>
        ReadAll(["tag,time,value,quality`J1,0:00,41,0", "tag,time,value,quality`J2,0:00,38,192"]).Names().Should().Equal("pressure:J2");

    [Fact]
    public void Zero_is_good_for_a_tag_with_ua_codes_beside_one_with_classic_codes()
    {
        var set = Read("tag,time,value,quality`J1,0:00,41,0`J1,1:00,7,0x80000000`J2,0:00,7,0`J2,1:00,38,192");

        set.Values(0).Should().Equal(41);
        set.Values(1).Should().Equal(38);
    }

    // In each, J1 is good at 0:00 and bad at 1:00.
    [Theory]
    [InlineData("tag,time,value,Q`J1,0:00,41,192`J1,1:00,7,24")]
    [InlineData("tag,time,value,state`J1,0:00,41,192`J1,1:00,7,24")]
    [InlineData("tag,time,value,status,quality`J1,0:00,41,Normal,192`J1,1:00,7,Normal,24")]
    [InlineData("tag,time,value,validity`J1,0:00,41,1`J1,1:00,7,0`J1,2:00,7,0")]
    [InlineData("tag,time,value,questionable`J1,0:00,41,FALSE`J1,1:00,7,TRUE")]
    [InlineData("0:00,J1,41,192`1:00,J1,7,24")]
    [InlineData("0:00,J1,192,41.0`1:00,J1,24,7.5")]
    [InlineData("time,J1,J2,J1 quality,J2 quality`0:00,41,7,192,24`1:00,7,38,24,192")]
    [InlineData("time,J1.Quality,J1.Value,J2.Quality,J2.Value`0:00,192,41,24,7`1:00,24,7,192,38")]
    [InlineData("time,quality,J1,quality,J2`0:00,192,41,24,7`1:00,24,7,192,38")]
    [InlineData("time,J1,J1_Q`0:00,41,192`1:00,7,24")]
    [InlineData(",J1,,J2,`time,Value,Quality,Value,Quality`0:00,41,192,7,24`1:00,7,24,38,192")]
    [InlineData("J1 [cm],,,J2,,`time,Value,Quality,time,Value,Quality`0:00,4100,Good,0:00,7,Bad`1:00,700,Bad,1:00,38,Good")]
    [InlineData("Site: J1`time,Pressure,Pressure status`0:00,41,OK`1:00,7,Fault")]
    public void A_quality_is_found_wherever_it_stands(string text)
    {
        var set = Read(text);

        set.Names()[0].Should().Be("pressure:J1");
        set.Values().Should().Equal(41);
    }

    [Fact]
    public void Zero_is_good_where_most_readings_have_it_and_none_is_good_in_classic_opc()
    {
        var set = Read("time,J1,Quality`0:00,41,0`1:00,42,16`2:00,43,0");

        set.Values().Should().Equal(41, 43);
        set.Said().Should().Contain("The commonest, 0, was taken as good");
    }
}
