using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Studies;
using LeakLoc.Tests.Locators.Bayes;
using static LeakLoc.Tests.Detectors.Records;

namespace LeakLoc.Tests.Readings;

public sealed class OperationsTests : IDisposable
{
    private const string Header = "action,id,from,to,flow`";
    private const string Day = "time,PT [m]`2025-03-04 00:00,31`2025-03-04 01:00,32`2025-03-04 02:00,33`2025-03-04 03:00,34";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(Header + "shut,P12,2025-03-04 01:00,2025-03-04 01:30,`draw,J7,2025-03-04 02:00,,7.2 m3/h")]
    [InlineData(
        "Works log``ID;Action;From;To;Flow [L/s];Who`p12;Closed;2025-03-04T01:00;2025-03-04T01:30;;AB`J7;DRAW;2025-03-04 02:00;;2,0")]
    public void A_file_reads_the_same_however_it_is_saved_and_writes_back(string text)
    {
        var read = OperationsCsv.Read(File("a.csv", text), Town);
        using var written = new StringWriter();
        OperationsCsv.Write(written, read, UnitSystem.Si);

        foreach (var operations in new[] { read, OperationsCsv.Read(File("b.csv", written.ToString()), Town) })
        {
            operations.Select(each => (each.Kind, each.Id, each.From?.Date?.Hour, each.To?.Date?.Minute)).Should()
                .Equal((OperationKind.Shut, "P12", 1, 30), (OperationKind.Draw, "J7", 2, null));
            operations[1].Flow.Should().BeApproximately(0.002, 1e-7);
        }
    }

    [Theory]
    [InlineData("shot,P12,,,", "*:2: 'shot' is not an action*shut*")]
    [InlineData("shut,P9999,,,", "*:2: The network has no link 'P9999'*")]
    [InlineData("draw,P12,,,", "*:2: The network has no junction 'P12'*")]
    [InlineData("shut,P12,2025-03-04 02:00,2025-03-04 01:00,", "*:2: 'to' * is not later than 'from'*")]
    [InlineData("shut,P12,soon,,", "*:2: 'soon' is not a time*")]
    [InlineData("shut,P12,45720.11,,", "*:2: '45720.11' may be a spreadsheet's number for a date*")]
    [InlineData("shut,P12,,,3", "*:2: 'shut' has no flow*")]
    [InlineData("draw,J7,,,-3", "*:2: The flow is '-3'*")]
    [InlineData("mended,P12,,,", "*:2: A repair has one time*")]
    [InlineData("ignore,PX,,,", "*:2: There is no sensor 'PX'*")]
    [InlineData("shut,P12,04/03/2025 01:00,,", "*:2: A date here may be 2025-03-04 01:00 or 2025-04-03 01:00*DateFormat*")]
    [InlineData("shut,P12,,,`open,P12,2025-03-04 01:00,,", "*:3: Link 'P12' is open here while line 2 keeps it shut*")]
    public void A_mistake_gets_its_line_and_a_remedy(string rows, string message)
    {
        var read = () => Read("PT,pressure,J7,,").With(OperationsCsv.Read(File("ops.csv", Header + rows), Town));

        read.Should().Throw<InputException>().WithMessage(message);
    }

    [Fact]
    public void A_span_leaves_out_the_readings_up_to_but_not_at_its_end()
    {
        var operations = OperationsCsv.Read(File("ops.csv", Header + "ignore,PT,2025-03-04 01:00,2025-03-04 03:00,"), Town);

        Read("PT,pressure,J7,,").With(operations).Cases[0].Series[0].Values.ToArray().Should().Equal(31, 34);
    }

    [Fact]
    public void A_logger_with_a_row_for_each_place_is_one_sensor_that_reads_only_while_it_is_there()
    {
        var readings = Read("PT,pressure,J9,2025-03-04 02:00,`PT,pressure,J7,,2025-03-04 01:00");

        readings.Sensors.Should().ContainSingle().Which.Stays.Select(stay => stay.Element).Should().Equal("J7", "J9");
        readings.Cases[0].Series[0].Values.ToArray().Should().Equal(31, 33, 34);
        readings.Warnings.Should()
            .Contain(warning => warning.Message.Contains("left out 1 reading from outside", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(
        "PT,pressure,J7,,2025-03-04 02:00`PT,pressure,J9,2025-03-04 01:00,", "*:3: Sensor 'PT' is at 'J9' while it is still at 'J7'*")]
    [InlineData("PT,pressure,J7,,`PT,pressure,J9,2025-03-04 01:00,", "*:3: Sensor 'PT' is already on line 2*'from' or a 'to'*")]
    [InlineData("PT,flow,P7,,1:00`PT,flow,P9,1:00,", "*:3: *only a logger of pressure at junctions can move*")]
    public void A_logger_cannot_be_in_two_places(string rows, string message) =>
        FluentActions.Invoking(() => Read(rows)).Should().Throw<InputException>().WithMessage(message);

    // The expected values come from the same run without a schedule: with a control, a fixed leak and two loggers that stay.
    [Fact]
    public void A_simulation_works_valves_draws_water_and_moves_loggers_at_their_times()
    {
        ReadingTime At(int hour) => new(TimeSpan.FromHours(hour));
        var network = Hanoi.WithPeriod(TimeSpan.FromHours(5));
        var moving = Logger("13") with { Stays = [new("10", null, At(2)), new("13", At(2), null)] };
        Operation[] operations =
            [new(OperationKind.Shut, "15") { From = At(1), To = At(3) }, new(OperationKind.Draw, "17") { From = At(4), Flow = 0.05 }];

        var read = new Experiment(network) { Sensors = [moving], Operations = operations }.Run().Measurements.Cases[0].Series[0]
            .Values.ToArray();

        double[] Fixed(Network model, string node, params Leak[] leaks) =>
            [.. Simulate(model, [Logger(node)], LeakLoc.Sensitivity.ErrorModel.None, 1, leaks).Cases[0].Series[0].Values];
        var shut = network.With((Pipe)network.FindLink("15")! with { StartsClosed = true });
        double[] drawn = Fixed(network, "13", Leak.AtNode("17", 0.05));
        double[] expected =
            [Fixed(network, "10")[0], Fixed(shut, "10")[1], Fixed(shut, "13")[2], Fixed(network, "13")[3], drawn[4], drawn[5]];
        read.Should().Equal(expected, (one, other) => Math.Abs(one - other) < 1e-3);
    }

    private string File(string name, string text)
    {
        System.IO.File.WriteAllText(_folder.PathOf(name), text.Replace('`', '\n'));
        return _folder.PathOf(name);
    }

    private ReadingSet Read(string sensors) => ReadingsCsv.Read(
        File("day.csv", Day), Town,
        new ReadingOptions { Sensors = SensorsCsv.Read(File("sensors.csv", "name,kind,element,from,to`" + sensors), Town) });
}
