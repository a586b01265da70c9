namespace LeakLoc.Cli.Tests.Commands;

public sealed class SimulateCommandTests : CommandTests
{
    [Fact]
    public void Heads_pressures_and_flows_are_written_for_each_report_time()
    {
        var run = ToolRun.Done("simulate", Model(), "--out", Out);

        Files().Should().BeEquivalentTo("heads.csv", "pressures.csv", "flows.csv");
        Written("heads.csv").Header.Should().Equal("time", "head:A [m]", "head:B [m]", "head:C [m]", "head:R [m]");
        Written("flows.csv")["time"].Should().Equal("0:00", "1:00", "2:00");
        Written("flows.csv").Numbers("flow:P1 [L/s]").Should().Equal(35, 70, 35);

        // Hazen-Williams in SI, whose constant is known to four digits.
        double loss = 10.667 * 1000 * Math.Pow(0.035 / 120, 1.852) / Math.Pow(0.3, 4.871);
        Written("pressures.csv").Numbers("pressure:A [m]")[0].Should().BeApproximately(190 - loss, 1e-3);
        run.Out.Should().Contain("Wrote heads.csv, pressures.csv, flows.csv");
    }

    [Fact]
    public void Leaks_run_between_their_times_and_are_reported_apart()
    {
        var json = ToolRun.Done(
            "simulate", Model(), "--leak", "pipe=P2,at=0.3,flow=18m3/h,from=1:00,to=2:00", "--leak", "node=C,flow=2,type=orifice",
            "--sensors", Csv("sensors.csv", "name,kind,element,unit|inlet,flow,P2,m3/h|tap,pressure,B,"), "--out", Out, "--json").Json;

        Written("leaks.csv").Numbers("leak:P2 [L/s]").Should().Equal([0, 5, 0], (a, b) => Math.Abs(a - b) < 1e-3);
        Written("leaks.csv").Numbers("leak:C [L/s]").Should()
            .Match(flows => Math.Abs(flows.First() - 2) < 1e-4 && flows.ElementAt(1) < 1.99);
        Written("residuals.csv").Rows[1][1].Should().StartWith("5").And.NotBe(Written("measurements.csv").Rows[1][1]);
        ((double)json["leaks"]![0]!["mean_flow"]!).Should().BeApproximately(5, 1e-3);
        json["files"]!.AsArray().Should().HaveCount(6);
    }

    [Fact]
    public void Results_and_bare_numbers_are_in_the_networks_units_unless_si_is_asked_for()
    {
        ToolRun.Done("simulate", Model(UsTree), "--leak", "node=B,flow=1", "--out", Out);
        double psi = Written("pressures.csv").Numbers("pressure:B [psi]")[0];
        Written("flows.csv").Numbers("flow:P2 [gpm]")[0].Should().BeApproximately(21, 1e-4);
        Written("heads.csv").Numbers("head:R [ft]")[0].Should().Be(200);

        ToolRun.Done("simulate", Model(UsTree), "--leak", "node=B,flow=0.0630902", "--units", "si", "--out", Out);

        Written("flows.csv").Numbers("flow:P2 [L/s]")[0].Should().BeApproximately(21 * 0.0630902, 1e-4);
        Written("pressures.csv").Numbers("pressure:B [m]")[0].Should().BeApproximately(psi / 0.4333 * 0.3048, 1e-3);
    }

    [Fact]
    public void The_period_can_be_replaced_and_both_ends_are_reported()
    {
        ToolRun.Done("simulate", Model(), "--duration", "1:00", "--step", "20min", "--out", Out);

        Written("heads.csv")["time"].Should().Equal("0:00", "0:20", "0:40", "1:00");
    }

    [Fact]
    public void A_seed_fixes_the_errors()
    {
        Drawn("3").Should().Be(Drawn("3")).And.NotBe(Drawn("4"));

        string Drawn(string seed)
        {
            ToolRun.Done(
                "simulate", Model(), "--sensors", "all", "--sensor-noise", "0.1m", "--demand-noise", "20%", "--seed", seed, "--out", Out);
            return File.ReadAllText(Path.Combine(Out, "measurements.csv"));
        }
    }

    [Fact]
    public void Without_a_folder_nothing_is_written_and_the_user_is_told()
    {
        ToolRun.Done("simulate", Model()).Out.Should().Contain("Give --out");

        Directory.GetFileSystemEntries(Folder.Root).Should().ContainSingle();
    }

    [Theory]
    [InlineData("node=B", 1, "needs flow=")]
    [InlineData("node=B,at=0.5,flow=1", 1, "either node=")]
    [InlineData("pipe=P1,at=30,flow=1", 1, "at= in --leak")]
    [InlineData("node=B,flow=1,5", 1, "flow= in --leak")]
    [InlineData("node=B,flow=5m", 1, "such as 5L/s")]
    [InlineData("node=B,flwo=5", 1, "'flow'")]
    [InlineData("node=B,node=C,flow=5", 1, "repeat --leak")]
    [InlineData("node=P1,flow=5", 2, "no such junction")]
    [InlineData("node=B,flow=5,from=2:00,to=1:00", 2, "ends before it starts")]
    public void A_wrong_leak_is_refused_with_its_cause(string leak, int code, string cause)
    {
        var run = ToolRun.Of("simulate", Model(), "--leak", leak, "--out", Out);

        (run.Code, run.Out).Should().Be((code, ""));
        run.Error.Should().Contain(cause);
        Files().Should().BeEmpty();
    }
}
