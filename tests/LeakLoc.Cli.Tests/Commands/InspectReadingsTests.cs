namespace LeakLoc.Cli.Tests.Commands;

public sealed class InspectReadingsTests : CommandTests
{
    [Fact]
    public void Misfits_and_zones_are_written_in_the_units_of_the_model()
    {
        string sensors = Csv("sensors.csv", "name,kind,element|far,pressure,B|inlet,flow,P1"), real = Folder.PathOf("real");
        ToolRun.Done("simulate", Model(UsTree), "--sensors", sensors, "--demand-multiplier", "1.5", "--out", real);

        // B is 2 ft higher than the model has it, at 0.4333 psi a foot.
        string[] inspect =
        [
            "inspect", Model(UsTree.Replace("B 20 20", "B 18 20", StringComparison.Ordinal)), "--sensors", sensors,
            "--measurements", Path.Combine(real, "measurements.csv"), "--out", Out,
        ];
        var json = ToolRun.Done([.. inspect, "--json"]).Json;

        Files().Should().BeEquivalentTo("misfits.csv", "zones.csv", "layout.csv", "report.html");
        Written("misfits.csv")["unit"].Should().Equal("psi", "gpm");
        Written("misfits.csv").Numbers("mean_misfit")[0].Should().BeApproximately(-0.8666, 1e-3);
        ((double)json["median_logger_misfit"]!).Should().BeApproximately(0.8666, 1e-3);
        Written("zones.csv").Numbers("night_inflow [gpm]").Should().ContainSingle().Which.Should().BeApproximately(1.5 * 35, 1e-2);
        ((double)json["zones"]![0]!["night_demand"]!).Should().BeApproximately(35, 1e-2);
        ToolRun.Done(inspect).Out.Should().ContainAll("Logger far is off by 0.87 psi", "Zone 1: in by 'inlet'");
    }

    [Fact]
    public void The_layout_that_it_writes_goes_into_the_next_run_and_is_not_replaced_by_it()
    {
        string layout = Path.Combine(Out, "layout.csv");
        ToolRun.Done("inspect", Model(UsTree), "--measurements", Csv("14.csv", "time;B|14/03/2024 06:00;60,5"), "--out", Out);
        string[] next = ["inspect", Model(UsTree), "--measurements", Csv("01.csv", "time;B|01/04/2024 06:00;60,5"), "--layout", layout];

        ToolRun.Done(next).Out.Should().Contain("2024-04-01 06:00");
        ToolRun.Of([.. next, "--out", Out]).Error.Should().Contain("is an input");
    }

    [Fact]
    public void Sensors_without_readings_are_a_usage_error()
    {
        var run = ToolRun.Of("inspect", Model(), "--sensors", "all");

        run.Code.Should().Be(1);
        run.Error.Should().Contain("--sensors needs --measurements");
    }
}
