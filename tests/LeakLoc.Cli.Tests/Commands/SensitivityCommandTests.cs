namespace LeakLoc.Cli.Tests.Commands;

public sealed class SensitivityCommandTests : CommandTests
{
    private string Sensors => Csv("sensors.csv", "name,kind,element|tap,pressure,A|meter,flow,P2");

    // All of any leak passes through P1, whose loss goes as its flow to the power of 1.852.
    [Theory]
    [InlineData(false, "m per L/s", "L/s per L/s", 190)]
    [InlineData(true, "psi per gpm", "gpm per gpm", 190 * 0.4333)]
    public void A_row_for_each_instant_and_place_holds_the_derivatives(bool us, string pressure, string flow, double still)
    {
        string model = Model(us ? UsTree : Tree);
        ToolRun.Done("simulate", model, "--out", Out);
        double loss = still - Written("pressures.csv").Numbers($"pressure:A [{pressure.Split(' ')[0]}]")[0];

        ToolRun.Done("sensitivity", model, "--sensors", Sensors, "--candidates", "nodes", "--duration", "1:00", "--out", Out);

        var table = Written("sensitivity.csv");
        table.Header.Should().Equal("time", "id", $"tap [{pressure}]", $"meter [{flow}]");
        table.Rows.Select(row => $"{row[0]} {row[1]}").Should().Equal("0:00 A", "0:00 B", "0:00 C", "1:00 A", "1:00 B", "1:00 C");
        table.Numbers(table.Header[2])[..3].Should().AllSatisfy(value => value.Should().BeApproximately(-1.852 * loss / 35, 1e-5));
        table.Numbers(table.Header[3])[..3].Should().Equal([0, 1, 0], (a, b) => Math.Abs(a - b) < 1e-9);
    }

    [Fact]
    public void Perturbation_gives_the_chord_of_the_nominal_leak()
    {
        ToolRun.Done("sensitivity", Model(), "--sensors", Sensors, "--out", Out);
        double tangent = Written("sensitivity.csv").Numbers("tap [m per L/s]")[1];

        var json = ToolRun.Done(
            "sensitivity", Model(), "--sensors", Sensors, "--by", "perturbation", "--leak-flow", "35", "--out", Out, "--json").Json;

        Written("sensitivity.csv")["id"][..3].Should().Equal("P1", "P2", "P3");
        Written("sensitivity.csv").Numbers("tap [m per L/s]")[1].Should().BeApproximately(tangent * (Math.Pow(2, 1.852) - 1) / 1.852, 1e-6);
        ((string?)json["by"], (int)json["instants"]!, (string?)json["sensors"]![1]!["moved_most_by"]).Should()
            .Be(("perturbation", 3, "P2"));
    }

    [Fact]
    public void Sensors_are_required_and_must_be_in_the_network()
    {
        ToolRun.Of("sensitivity", Model()).Should().Match<ToolRun>(run => run.Code == 1 && run.Error.Contains("--sensors"));
        ToolRun.Of("sensitivity", Model(), "--sensors", Csv("sensors.csv", "element|A|Q"))
            .Should().Match<ToolRun>(run => run.Code == 2 && run.Error.Contains("sensors.csv:3: ") && run.Error.Contains("'Q'"));
    }
}
