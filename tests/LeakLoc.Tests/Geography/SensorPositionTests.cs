using LeakLoc.Geography;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Tests.Geography;

// PROJ puts C at 51.75565588, -1.24370760, and the middle of P2 at 51.75203642, -1.24014641.
public sealed class SensorPositionTests
{
    [Theory]
    [InlineData("name,latitude,longitude|PT,51.755656,-1.243708")]
    [InlineData("Lon;Lat;ID|-1,243708;51,755656;PT")]
    [InlineData("name\tLatitude [°]\tLongitude [°]\nPT\t51.755656° N\tW 1.243708")]
    [InlineData("name;lat;lng|PT;51°45′20.36″N;1°14′37.35″W")]
    [InlineData("name,element,x,y,lat,long|PT,,,,N51 45.3394,-1 14.6225")]
    public void A_logger_is_put_on_the_nearest_junction(string text)
    {
        var sensors = Read(text, Oxford.Drawn(), Oxford.Grid);

        sensors.Should().Equal(new Sensor("PT", SensorKind.Pressure, "C"));
        sensors.Notes.Should().ContainSingle().Which.Should().MatchRegex(@"on C, 0(\.1)? m from its latitude and longitude");
        sensors.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void A_meter_is_put_on_the_nearest_pipe() =>
        Read("name,kind,latitude,longitude|FT,flow,51.752036,-1.240146", Oxford.Drawn(), Oxford.Grid)[0].Element.Should().Be("P2");

    // At 60° north, B's 0.0015° of longitude are 83 m, and A's 0.001° of latitude are 111 m.
    [Fact]
    public void On_a_map_in_degrees_the_nearest_is_that_on_the_ground() =>
        Read("lat,lon|60,10", Oxford.Drawn("R 9.99 60|A 10 60.001|B 10.0015 60|C 10 60.01"), CoordinateSystem.FromEpsg(4326))
            .Notes.Should().ContainSingle().Which.Should().Contain("on B, 83.");

    [Theory]
    [InlineData("-1.243708,51.755656", "swapped")]
    [InlineData("51.755656,1.243708", "west are negative")]
    [InlineData("206600,452300", "'206600' is no latitude")]
    [InlineData("51.755656,1.243708 O", "is no longitude")]
    [InlineData("51.755656,-1.243708 E", "is no longitude")]
    [InlineData("51 75 20,-1.243708", "is no latitude")]
    [InlineData("51.755656,", "has no element")]
    public void A_position_that_cannot_be_right_is_refused(string position, string cause) =>
        FluentActions.Invoking(() => Read($"name,latitude,longitude|PT,{position}", Oxford.Drawn(), Oxford.Grid))
            .Should().Throw<InputException>().WithMessage($"*:2: *{cause}*");

    [Fact]
    public void Only_a_sensor_without_an_element_needs_the_system()
    {
        Read("element,latitude,longitude|B,51.75,-1.24", Oxford.Drawn(), null)[0].Element.Should().Be("B");
        FluentActions.Invoking(() => Read("latitude,longitude|51.75,-1.24", Oxford.Drawn(), null))
            .Should().Throw<InputException>().WithMessage("*ReadingOptions.CoordinateSystem*");
    }

    private static SensorList Read(string text, Network network, CoordinateSystem? system)
    {
        using var folder = new TempFolder();
        return SensorsCsv.Read(folder.Write("sensors.csv", text.Replace('|', '\n')), network, new() { CoordinateSystem = system });
    }
}
