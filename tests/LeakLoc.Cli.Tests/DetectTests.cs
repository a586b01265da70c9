using LeakLoc.Cli.Tests.Commands;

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

    [Fact]
    public void A_state_goes_on_from_dated_exports_and_a_damaged_one_is_left_as_it_is()
    {
        string state = _folder.PathOf("town.state");
        string[] Days(string from, string to, params string[] more) =>
        [
            "detect", Repository.PathOf("networks/town.inp"), "--sensors", Repository.PathOf("samples/town/sensors.csv"), "--json",
            "--measurements", Repository.PathOf("samples/town/month.csv"), "--from", from, "--to", to, .. more,
        ];
        string closed = _folder.Write("operations.csv", "action,id,from,to,flow\nignore,alarm 1,2025-06-13 08:00,,");

        ToolRun.Done(Days("2025-06-08", "2025-06-11", "--state", state)).Json["alarms"]!.AsArray().Should().BeEmpty();
        var later = ToolRun.Done(Days("2025-06-11", "2025-06-13", "--state", state, "--operations", closed)).Json["alarms"]!;

        later.AsArray().Should().ContainSingle().Which!["end"]!.GetValue<string>().Should().Be("2025-06-13 08:00");
        later.ToJsonString().Should()
            .Be(ToolRun.Done(Days("2025-06-08", "2025-06-13", "--operations", closed)).Json["alarms"]!.ToJsonString());
        File.WriteAllText(state, "spoilt");
        ToolRun.Of(Days("2025-06-14", "2025-06-14", "--state", state)).Error.Should().Contain("town.state: The file is damaged");
        File.ReadAllText(state).Should().Be("spoilt");
    }

    [Fact]
    public void The_sheet_of_a_leak_that_has_been_mended_says_so()
    {
        string[] town = [Repository.PathOf("networks/town.inp"), "--sensors", Repository.PathOf("samples/town/sensors.csv")];
        ToolRun.Done(
            ["simulate", .. town, "--duration", "14d", "--leak", "pipe=P450,flow=5L/s,from=130:00,to=250:00", "--out", _folder.Root]);

        ToolRun.Done(["detect", .. town, "--measurements", _folder.PathOf("measurements.csv"), "--locate", "--out", _folder.Root]);

        File.ReadAllText(_folder.PathOf("crew-sheet.html")).Should().Contain("This leak seems to have stopped");
    }

    // samples/README.md says where and when the sample's leaks were put. They lose 4 L/s for 19.6 days and 3 L/s for 9.5: 9,210 m³.
    [Fact]
    public void With_a_model_and_pressures_both_leaks_of_the_sample_month_are_followed_day_by_day()
    {
        var json = ToolRun.Done([.. Month, "--locate", "--json", "--out", _folder.Root]).Json;

        ((string?)json["method"]).Should().Be("track");
        json["alarms"]!.AsArray().Select(alarm => (string?)alarm!["cause"]).Should().Equal("leak", "leak");
        json["alarms"]!.AsArray().Sum(alarm => (double)alarm!["lost_volume"]!).Should().BeApproximately(9210, 900);
        var alarms = CsvTable.Read(_folder.PathOf("alarms.csv"));
        alarms["onset"].Select(onset => onset[..10]).Should().Equal("2025-06-12", "2025-06-22");
        var losses = CsvTable.Read(_folder.PathOf("losses.csv"));
        losses.Header.Should().Equal("time", "case", "kind", "id", "leak_flow [L/s]");
        losses["case"].CountBy(name => name).Select(days => days.Value).Should().Equal(20, 10);
        losses["time"].Zip(losses.Numbers("leak_flow [L/s]")).Where(day => day.First == "2025-06-30 00:00").Select(day => day.Second)
            .Should().Equal([4, 3], (found, real) => Math.Abs(found - real) < 0.5);
        var candidates = CsvTable.Read(_folder.PathOf("candidates.csv"));
        candidates["case"].Zip(candidates["id"], candidates["in_search_area"]).Should()
            .Contain([("alarm 1", "P450", "true"), ("alarm 2", "P120", "true")]);
    }

    [Fact]
    public void The_alarms_of_an_inflow_are_located_with_one_size_in_each_row()
    {
        var run = ToolRun.Done([.. Month, "--method", "profile", "--locate", "--out", _folder.Root]);

        run.Out.Should().Contain("Works outlet - Tank outlet").And.MatchRegex(@" [34][.\d]* +pipe P\d+ +[\d,]+ m in \d+ pipes");
        var alarms = CsvTable.Read(_folder.PathOf("alarms.csv"));
        alarms.Header.Should().StartWith(["time", "method", "onset", "leak_flow [L/s]"]);
        alarms["onset"].Select(onset => onset[..10]).Should().Equal("2025-06-12", "2025-06-22");
        alarms.Numbers("leak_flow [L/s]").Should().Equal([4, 3], (found, real) => Math.Abs(found - real) < 0.5);
        var candidates = CsvTable.Read(_folder.PathOf("candidates.csv"));
        candidates["case"].Zip(candidates["id"], candidates["in_search_area"]).Should()
            .Contain([("alarm 1", "P450", "true"), ("alarm 2", "P120", "true")]);
        CsvTable.Read(_folder.PathOf("summary.csv"))["case"].Should().Equal(alarms["case"]);
    }

    [Fact]
    public void A_logger_that_shifts_is_never_called_a_leak_or_located_as_one()
    {
        string readings = TownDays.ShiftedMonth(_folder, days: 9, fromDay: 5, shift: 1);

        var run = ToolRun.Done([.. Month[..^1], readings, "--locator", "angle", "--out", _folder.PathOf("out")]);

        run.Out.Should().MatchRegex($"faulty sensor .* sensor {TownDays.ShiftedLogger}").And.NotContainAny("Leak [", "losing");
        CsvTable.Read(_folder.PathOf("out/alarms.csv"))["cause"].Should().Equal("sensor");
        CsvTable.Read(_folder.PathOf("out/losses.csv")).Rows.Should().BeEmpty();
        CsvTable.Read(_folder.PathOf("out/candidates.csv")).Rows.Should().BeEmpty();
        File.ReadAllText(_folder.PathOf("out/report.html")).Should().Contain("<h1>No leak, but 1 other alarm</h1>");
    }

    [Fact]
    public void An_inflow_needs_no_model_and_other_columns_are_passed_over()
    {
        var run = ToolRun.Done(["detect", .. Month[^2..], "--inflow", "Works outlet - Tank outlet", "--out", _folder.Root]);

        run.Error.Should().NotContain("warning");
        var alarms = CsvTable.Read(_folder.PathOf("alarms.csv"));
        alarms["onset"].Select(onset => onset[..10]).Should().Equal("2025-06-12", "2025-06-22");
        alarms.Numbers("leak_flow [L/s]").Should().Equal([4, 3], (found, real) => Math.Abs(found - real) < 0.5);
    }

    [Theory]
    [InlineData("", 1, "name its meters' columns with --inflow")]
    [InlineData("--inflow|Works outlet|--locate", 1, "--locate needs the model")]
    [InlineData("--inflow|Works outlet|--method|track", 1, "needs the model")]
    [InlineData("--inflow|Works outlet|town.inp", 2, "town.inp")]
    [InlineData("--inflow|Works", 2, "No column is named 'Works'")]
    [InlineData("--inflow|Works outlet - Tank", 2, "'Tank' has no readings")]
    [InlineData("--inflow|Works outlet +", 2, "lacks a meter's name")]
    public void Without_a_model_what_needs_one_is_refused(string options, int code, string remedy)
    {
        var run = ToolRun.Of(["detect", .. Month[^2..], .. options.Split('|', StringSplitOptions.RemoveEmptyEntries)]);

        run.Code.Should().Be(code);
        run.Error.Should().Contain(remedy);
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
