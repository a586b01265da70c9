namespace LeakLoc.Cli.Tests;

public sealed class DetectTests : IDisposable
{
    private static readonly string[] Month =
    [
        "detect", Repository.PathOf("networks/town.inp"), "--sensors", Repository.PathOf("samples/town/sensors.csv"),
        "--measurements", Repository.PathOf("samples/town/month.csv"),
    ];

    private static readonly string[] Study =
    [
        "bench", Repository.PathOf("networks/hanoi.inp"), "--sensors", Repository.PathOf("samples/hanoi/sensors.csv"),
            "--method", "threshold",
        "--window", "1,2", "--trials", "40", "--leak-flow", "50..900L/s", "--demand-drift", "1%", "--demand-noise", "2%",
            "--other-errors", "none",
    ];

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    // samples/README.md says where and when the sample's leaks were put.
    [Fact]
    public void Both_leaks_of_the_sample_month_are_found_inside_their_search_areas()
    {
        var run = ToolRun.Done([.. Month, "--locate", "--out", _folder.Root]);

        run.Out.Should().Contain("Works outlet - Tank outlet").And.Contain("profile, because").And.MatchRegex(@"pipe P\d+, losing [34][.\d]* L/s");
        var alarms = CsvTable.Read(_folder.PathOf("alarms.csv"));
        alarms.Header.Should().StartWith(["time", "method", "onset", "leak_flow [L/s]"]);
        alarms["onset"].Should().Equal("2025-06-12 11:00", "2025-06-22 13:00");
        alarms.Numbers("leak_flow [L/s]").Should().Equal([4, 3], (found, real) => Math.Abs(found - real) < 0.5);
        var candidates = CsvTable.Read(_folder.PathOf("candidates.csv"));
        candidates["case"].Zip(candidates["id"], candidates["in_search_area"]).Should()
            .Contain([("alarm 1", "P450", "true"), ("alarm 2", "P120", "true")]);
        CsvTable.Read(_folder.PathOf("summary.csv"))["case"].Should().Equal(alarms["case"]);
    }

    [Fact]
    public void A_record_without_a_leak_gives_a_file_without_rows()
    {
        var run = ToolRun.Done(
            [.. Month, "--to", "2025-06-11", "--method", "profile", "--inflow", "Pump - P618", "--json", "--out", _folder.Root]);

        run.Json["alarms"]?.AsArray().Should().BeEmpty();
        CsvTable.Read(_folder.PathOf("alarms.csv")).Rows.Should().BeEmpty();
    }

    [Theory]
    [InlineData("--method cusun", 1, "cusum")]
    [InlineData("--drift 1L/s", 1, "--method cusum")]
    [InlineData("--method cusum --drift 1,2,3", 1, "night and day")]
    [InlineData("--method profile --window 3", 1, "--method scan")]
    [InlineData("--method scan --window 3 --split 1,1", 2, "a part for each")]
    [InlineData("--inflow P9", 2, "no flow meter")]
    public void A_wrong_setting_is_refused_with_its_remedy(string options, int code, string remedy)
    {
        var run = ToolRun.Of([.. Month, .. options.Split(' ')]);

        run.Code.Should().Be(code);
        run.Error.Should().Contain(remedy);
    }

    [Fact]
    public void The_shards_of_a_detection_study_merge_into_the_whole()
    {
        ToolRun.Done([.. Study, "--threads", "1", "--out", _folder.PathOf("whole")]);
        ToolRun.Done([.. Study, "--shard", "1/2", "--out", _folder.PathOf("a")]);
        ToolRun.Done([.. Study, "--shard", "2/2", "--out", _folder.PathOf("b")]);

        ToolRun.Done("merge", _folder.PathOf("b"), _folder.PathOf("a"), "--out", _folder.PathOf("merged"));

        CsvTable.Read(_folder.PathOf("whole/summary.csv")).Numbers("detection_probability").Should()
            .HaveCount(2).And.OnlyContain(share => share > 0.2 && share < 1);
        foreach (string name in (string[])["summary.csv", "sizes.csv", "trials.csv"])
        {
            File.ReadAllText(_folder.PathOf($"merged/{name}")).Should().Be(File.ReadAllText(_folder.PathOf($"whole/{name}")));
        }
    }
}
