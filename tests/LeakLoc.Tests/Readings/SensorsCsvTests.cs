using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public class SensorsCsvTests
{
    [Theory]
    [InlineData("name,kind,element,unit,noise`PT,pressure,J1,cm,2`FT,flow,10,,0.5")]
    [InlineData("Loggers, 2024``Noise;Element;Name;Kind`0,02;J1;PT;Pressure`# moved in May`0,5;10;FT;FLOW;")]
    [InlineData("Tag\tType\tID\tSigma`PT\t\tJ1\t20 mm`FT\tflow\t10\t30 L/min")]
    public void Noise_is_in_the_sensors_unit_whatever_the_form(string text)
    {
        var sensors = ReadSensors(text);

        sensors.Select(sensor => (sensor.Name, sensor.Kind, sensor.Element)).Should()
            .Equal(("PT", SensorKind.Pressure, "J1"), ("FT", SensorKind.Flow, "10"));
        sensors[0].Noise.Should().BeApproximately(0.02, 1e-12);
        sensors[1].Noise.Should().BeApproximately(0.0005, 1e-7);
        sensors.Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData("element`J1`T1`flow:10`J1")]
    [InlineData("J1`T1`flow:10")]
    public void Only_the_element_is_required(string text) =>
        ReadSensors(text).Select(sensor => sensor.Name).Should().Equal("pressure:J1", "level:T1", "flow:10");

    [Fact]
    public void Every_faulty_row_is_reported_with_its_line()
    {
        const string Text = "name,kind,element,unit,noise`A,pressure,J99`B,presure,J1`C,flow,J1`D,,J1,gpm`E,,J1,,-1`F,,J1`F,,J2`G,,,m";

        var errors = FluentActions.Invoking(() => ReadSensors(Text)).Should().Throw<InputException>().Which.Errors;

        errors.Select(error => error.Line).Should().Equal(2, 3, 4, 5, 6, 8, 9);
        errors[1].Fix.Should().Contain("Did you mean 'pressure'");
    }

    [Theory]
    [InlineData("")]
    [InlineData("name,kind,element")]
    [InlineData("name,kind`A,pressure")]
    public void A_file_without_sensors_is_refused(string text) =>
        FluentActions.Invoking(() => ReadSensors(text)).Should().Throw<InputException>();

    [Fact]
    public void A_mistyped_column_is_not_ignored_in_silence() =>
        ReadSensors("element,noice`J1,0.1").Warnings.Should().ContainSingle().Which.Message.Should().Contain("Did you mean 'noise'");

    [Fact]
    public void What_is_written_reads_back()
    {
        Sensor[] sensors =
            [new("=A, north", SensorKind.Head, "-5") { Noise = 0.3048, Unit = Unit.Foot }, new("flow:10", SensorKind.Flow, "10")];
        using var text = new StringWriter();

        SensorsCsv.Write(text, sensors, UnitSystem.Si);

        text.ToString().Should().Be("name,kind,element,unit,noise\n\"'=A, north\",head,'-5,ft,1\nflow:10,flow,10,L/s,\n");
        ReadSensors(text.ToString()).Should().Equal(sensors[0], sensors[1] with { Unit = Unit.Lps });
    }
}
