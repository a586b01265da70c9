using System.Globalization;
using LeakLoc.Locators;

namespace LeakLoc.Cli.Tests.Commands;

public sealed class LocateCommandTests : CommandTests
{
    // samples/README.md: the Hanoi sample has 50 L/s at node 17.
    [Fact]
    public void Candidates_and_summary_have_the_promised_columns()
    {
        var run = ToolRun.Done("locate", Hanoi, "--residuals", HanoiResiduals, "--method", "angle", "--candidates", "nodes", "--out", Out);

        var candidates = Written("candidates.csv");
        candidates.Header.Should()
            .StartWith(["case", "method", "rank", "kind", "id", "score", "leak_flow [L/s]", "probability", "in_search_area"]);
        candidates.Rows[0].Should().StartWith(["", "angle", "1", "node", "17"]);
        candidates.Numbers("leak_flow [L/s]")[0].Should().BeApproximately(50, 3);
        candidates.Numbers("rank").Should().HaveCountGreaterThanOrEqualTo(20).And.BeInAscendingOrder();
        candidates["probability"].Concat(candidates["in_search_area"]).Should().OnlyContain(cell => cell.Length == 0);
        Written("summary.csv")["id"].Should().Equal("17");
        run.Out.Should().ContainAll("144 readings used, 0 dropped", "6 of pressure in m", "0:00 to 23:00 in steps of 1:00", "junction 17");
    }

    [Fact]
    public void The_default_method_lists_its_whole_search_area()
    {
        var json = ToolRun.Done("locate", Hanoi, "--residuals", HanoiResiduals, "--confidence", "99%", "--out", Out, "--json").Json;

        var candidates = Written("candidates.csv");
        var area = candidates.Rows.Where(row => row[8] == "true").ToList();
        candidates.Rows.Should().OnlyContain(row => row[1] == "bayes" && row[3] == "pipe" && (row[8] == "true" || row[8] == "false"));
        area.Sum(row => double.Parse(row[7], CultureInfo.InvariantCulture)).Should().BeInRange(0.99, 1.0001);
        json["answers"]![0]!["search_area"]!["ids"]!.AsArray().Select(id => (string?)id).Should().Equal(area.Select(row => row[4]));
    }

    [Fact]
    public void All_methods_stand_side_by_side()
    {
        string[] names = [.. LeakLocators.All.Select(locator => locator.Name)];

        var run = ToolRun.Done("locate", Hanoi, "--residuals", HanoiResiduals, "--method", "all", "--candidates", "nodes", "--out", Out);

        var summary = Written("summary.csv");
        summary["method"].Should().Equal(names);
        summary["kind"].Should().Equal(names.Select(name => name == "pipe-wls" ? "pipe" : "node"));
        run.Out.Should().ContainAll(names);
    }

    [Theory]
    [InlineData("--measurements", "measurements.csv", "network")]
    [InlineData("--residuals", "residuals.csv", "network")]
    [InlineData("--measurements", "pressures.csv", "si")]
    [InlineData("--measurements", "heads.csv", "network")]
    [InlineData("--measurements", "flows.csv", "si")]
    public void What_simulate_writes_locate_reads_in_any_units(string option, string file, string writtenIn)
    {
        string model = Model(UsTree), simulated = Folder.PathOf("simulated");
        ToolRun.Done("simulate", model, "--leak", "node=C,flow=0.1gpm", "--sensors", "all", "--units", writtenIn, "--out", simulated);

        var run = ToolRun.Done("locate", model, option, Path.Combine(simulated, file), "--method", "node-wls", "--out", Out);

        run.Error.Should().BeEmpty();
        Written("summary.csv")["id"].Should().Equal("C");
        Written("summary.csv").Numbers("leak_flow [gpm]")[0].Should().BeApproximately(0.1, 0.002);
    }

    [Fact]
    public void Ties_are_shown_as_ties()
    {
        var run = ToolRun.Done(
            "locate", Model(), "--residuals", Csv("r.csv", "A|-0.1"), "--method", "least-squares", "--candidates", "nodes", "--out", Out);

        Written("candidates.csv")["rank"].Should().Equal("1", "1", "1");
        Written("candidates.csv")["ties"].Should().Equal("2", "2", "2");
        run.Out.Should().Contain("cannot tell it from 'B', 'C'").And.Contain("one instant");
    }

    [Fact]
    public void Ids_and_case_names_like_formulas_stay_text_and_read_back()
    {
        string model =
            Model(Tree.Replace("\nC ", "\n=C1+1 ", StringComparison.Ordinal).Replace("A C ", "A =C1+1 ", StringComparison.Ordinal));
        string sensors = Csv("sensors.csv", "name,element|@a,A|+b,B|-c,=C1+1"), simulated = Folder.PathOf("simulated");
        ToolRun.Done("simulate", model, "--leak", "node==C1+1,flow=1", "--sensors", sensors, "--out", simulated);
        string[] lines = File.ReadAllLines(Path.Combine(simulated, "residuals.csv"));
        string cases = Csv("cases.csv", $"case,{lines[0]}|=SUM(A1),{lines[1]}|\"-1, \"\"x\"\"\",{lines[2]}");

        var json = ToolRun.Done(
            "locate", model, "--residuals", cases, "--sensors", sensors, "--method", "node-wls", "--out", Out, "--json").Json;

        lines[0].Should().Be("time,'@a [m],'+b [m],'-c [m]");
        Written("summary.csv")["case"].Should().Equal("'=SUM(A1)", "'-1, \"x\"");
        Written("summary.csv")["id"].Should().Equal("'=C1+1", "'=C1+1");
        ((string?)json["answers"]![0]!["case"], (string?)json["answers"]![0]!["candidates"]![0]!["id"]).Should().Be(("=SUM(A1)", "=C1+1"));
    }

    [Fact]
    public void Files_are_joined_and_cut_to_a_period_and_the_baseline_is_not()
    {
        string first = Csv("a.csv", "time,A|2024-03-13 00:00,0.5|2024-03-14 00:00,-0.1|2024-03-14 01:00,-0.1|2024-03-15 00:00,9");
        string second = Csv("b.csv", "time;B|14.03.2024 00:00;0,7|14.03.2024 01:00;0,7");
        string baseline = Csv("before.csv", "time,A,B|2024-03-01 00:00,0,1|2024-03-01 01:00,0,1");

        var json = ToolRun.Done(
            "locate", Model(), "--residuals", first, second, "--baseline", baseline, "--from", "2024-03-14", "--to",
                "2024-03-14", "--step", "2h",
            "--method", "angle", "--candidates", "nodes", "--json").Json;

        var readings = json["readings"]!;
        ((string?)readings["from"], (string?)readings["step"], (int)readings["used"]!).Should().Be(("2024-03-14 00:00", "2:00", 4));
        ((int)json["baseline"]!["used"]!).Should().Be(4);
        ((string?)json["answers"]![0]!["candidates"]![0]!["id"]).Should().Be("B");
    }

    [Fact]
    public void The_thresholds_of_binarization_can_be_set()
    {
        string[] command =
            ["locate", Model(), "--residuals", Csv("r.csv", "A,B|-0.1,-0.2"), "--method", "binarization", "--signature-threshold", "90m"];

        ToolRun.Done([.. command, "--residual-threshold", "1m"]).Error.Should().BeEmpty();
        ToolRun.Done([.. command, "--residual-threshold", "1cm"]).Error.Should().Contain("No place matches");
    }

    [Fact]
    public void Residuals_given_as_measurements_get_a_hint() =>
        ToolRun.Done("locate", Hanoi, "--measurements", HanoiResiduals, "--method", "angle").Error.Should().Contain("--residuals");

    [Fact]
    public void Nothing_depends_on_the_culture_or_the_threads()
    {
        var comma = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        (comma.NumberFormat.NumberDecimalSeparator, comma.NumberFormat.NumberGroupSeparator,
            comma.NumberFormat.NegativeSign) = (",", ".", "−");

        Results(comma, "3").Should().Be(Results(CultureInfo.InvariantCulture, "1"));

        string Results(CultureInfo culture, string threads)
        {
            CultureInfo.CurrentCulture = culture;
            return ToolRun.Done(
                "locate", Hanoi, "--residuals", HanoiResiduals, "--method", "angle,pipe-wls", "--by", "perturbation",
                    "--leak-flow", "20.5..80",
                "--threads", threads, "--out", Out).Out + File.ReadAllText(Path.Combine(Out, "candidates.csv"));
        }
    }

    [Theory]
    [InlineData("time,A,Q|0:00,-0.1,-0.2", "r.csv:1: The column 'Q'")]
    [InlineData("time,A|0:00,-0.1|0:00,-0.2", "r.csv:3: ")]
    [InlineData("time,A|01/02/2024 00:00,-0.1|02/02/2024 00:00,-0.2", "--date-format")]
    [InlineData("time,A", "no readings")]
    [InlineData("time,flow:P1|0:00,1", "needs readings from at least 1 pressure sensor")]
    public void Bad_readings_are_refused_with_their_cause(string text, string cause)
    {
        var run = ToolRun.Of("locate", Model(), "--residuals", Csv("r.csv", text), "--method", "least-squares", "--out", Out);

        (run.Code, run.Out).Should().Be((2, ""));
        run.Error.Should().StartWith("error: ").And.Contain(cause);
        Files().Should().BeEmpty();
    }
}
