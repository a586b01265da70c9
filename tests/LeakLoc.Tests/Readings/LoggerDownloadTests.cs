using LeakLoc.Input;
using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

/// <summary>Files that hold one logger's channels, under its maker's labels.</summary>
public class LoggerDownloadTests
{
    private const string Six = "2024-03-14 06:00", Seven = "2024-03-14 07:00";

    // Ten metres of air keep the arithmetic plain.
    private static readonly ReadingOptions Options = new() { Sensors = [new Sensor("Mill", SensorKind.Pressure, "J2")], Atmosphere = 10 };

    [Theory]
    [InlineData("Mill.csv", $"Time,P1-P2,P1,P2`{Six},,41,`{Seven},,42,")]
    [InlineData("a.csv", $"Logger: Mill`Time,T1 [°C],P1 [m]`{Six},9,41`{Seven},9,42")]
    [InlineData("Mill.csv", $"#,Time,\"Temp, °C (No 7)\",\"Abs Pres, cm (No 7)\"`1,{Six},9,5100`2,{Seven},9,5200")]
    [InlineData("Mill.csv", $"Time,Absolute pressure (m)`{Six},51`{Seven},52")]
    [InlineData("a.csv", $"Logger:,Mill,Ch:,1`Time,Battery,Pressure`{Six},3.6,41`{Seven},3.6,42")]
    [InlineData("a.csv", "Logger,Mill,Ch,1`Date,Time,Pressure`14/03/2024,06:00,41`14/03/2024,07:00,42")]
    [InlineData("a.mon", $"Site =Mill`[Channel 1]`Id =Heat`[Channel 2]`Unit =cm`Id =PRESSURE`2`{Six}  9.1  4100`{Seven} 10.2  4200")]
    [InlineData("a.csv", $"Site,Mill,Serial,10`Channel,1,Units,cm`Time,Heat,Pressure`{Six},9,4100`{Seven},9,4200")]
    [InlineData("Mill.csv", $"Time,\"Gauge Pres, m (No 7)\",Heat`{Six},41,9`{Seven},42,9")]
    [InlineData("Mill.txt", "Made by : us`Read on Monday`# time pressure`6 41`7 42")]
    [InlineData("a.txt", $"Date Time Mill J1`{Six} 41,0 30,5`{Seven} 42,0 31,5")]
    [InlineData("a.sli", "'title','Mill'`'ch',1,'pressure','cm'`'time',14/03/24,06:00,60,'min',2`  4100`  4200")]
    public void The_loggers_own_channel_is_found(string name, string text)
    {
        var set = ReadNamed(name, text);

        set.Names()[0].Should().Be("Mill");
        set.Names().Should().NotContain(["flow:P1", "flow:P2", "level:T1"]);
        set.Hours().Should().Equal(6, 7);
        set.Values().Should().Equal([41, 42], (got, expected) => Math.Abs(got - expected) < 1e-9);
    }

    [Fact]
    public void Several_channels_that_are_named_like_elements_are_refused() =>
        FluentActions.Invoking(() => ReadNamed("Mill.csv", $"Time,P1,T1`{Six},41,9")).Should().Throw<InputException>()
            .WithMessage("*'P1' may be an element of the model, or a channel of 'Mill'*Layout*");

    [Fact]
    public void Where_nothing_names_the_logger_such_a_channel_gets_a_warning() =>
        ReadNamed("a.csv", $"Time,P1`{Six},41").Said().Should().Contain("If they number loggers or their channels");

    [Fact]
    public void An_id_with_its_kind_is_never_a_channel() =>
        ReadNamed("Mill.csv", $"Time,flow:P1`{Six},4").Names().Should().Equal("flow:P1");

    private static ReadingSet ReadNamed(string name, string text)
    {
        using var folder = new TempFolder();
        return ReadingsCsv.Read(folder.Write(name, text.Replace('`', '\n')), Town, Options);
    }
}
