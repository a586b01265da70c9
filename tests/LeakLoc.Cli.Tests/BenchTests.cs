using System.Diagnostics;

namespace LeakLoc.Cli.Tests;

public sealed class BenchTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public static TheoryData<string> StudyFiles =>
        [.. Directory.GetFiles(Repository.PathOf("samples/studies"), "*.rsp").Select(path => Path.GetFileName(path))];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void One_thread_two_threads_and_three_merged_shards_write_the_same_files()
    {
        const string Study = "--method bayes,classifier,ratio --duration 2:00 --trials 21 --seed 4 --leak-flow 50..100";
        ToolRun.Done(Bench($"{Study} --threads 1", "one"));
        ToolRun.Done(Bench($"{Study} --threads 2", "two"));
        string[] shards = ["3", "1", "2"];
        Array.ForEach(shards, shard => ToolRun.Done(Bench($"{Study} --shard {shard}/3", shard)));

        var merged = ToolRun.Done(["merge", .. shards.Select(_folder.PathOf), "--out", _folder.PathOf("merged"), "--json"]);

        ShouldBeTheSame("two", "one");
        ShouldBeTheSame("merged", "one");
        var summary = CsvTable.Read(_folder.PathOf("merged/summary.csv"));
        summary.Header.Should().StartWith(
            ["method", "trials", "exact", "within_2_hops", "within_300_m", "mean_distance [m]", "max_distance [m]"]);
        double mean = CsvTable.Read(_folder.PathOf("one/trials.csv")).Numbers("distance [m]").Where((_, row) => row % 3 == 0).Average();
        summary.Numbers("mean_distance [m]")[0].Should().BeApproximately(mean, 0.01);
        merged.Json["methods"]![0]!["mean_distance"]!.GetValue<double>().Should().BeApproximately(mean, 0.01);
        CsvTable.Read(_folder.PathOf("one/locations.csv")).Numbers("count").Sum().Should().Be(63);
    }

    [Fact]
    public void A_harder_network_adds_the_findings_to_the_end_of_the_summary()
    {
        const string Study = "--method angle --duration 1:00 --trials 16";
        ToolRun.Done(Bench(Study, "plain"));

        var run = ToolRun.Done(Bench($"{Study} --leaks 1..3 --shut-pipes 1 --background 15%", "harder"));

        run.Out.Should().Contain("1 to 3 leaks at once, 1 shut pipe, 15% of the demand").And.Contain("False findings");
        var (summary, trials) = (CsvTable.Read(_folder.PathOf("harder/summary.csv")), CsvTable.Read(_folder.PathOf("harder/trials.csv")));
        summary.Header.Should().StartWith(CsvTable.Read(_folder.PathOf("plain/summary.csv")).Header);
        summary.Numbers("leaks_found")[0].Should()
            .BeApproximately(trials.Numbers("leaks_found").Sum() / trials.Numbers("leaks").Sum(), 1e-6);
        ToolRun.Done("merge", _folder.PathOf("harder"), "--json").Json["methods"]![0]!["false_findings"]!.GetValue<double>().Should()
            .BeApproximately(trials.Numbers("false_findings").Average(), 1e-5);
    }

    [Theory]
    [InlineData("--leaks 0", "--leaks")]
    [InlineData("--leaks 3..1", "--leaks")]
    [InlineData("--leaks 35", "Give a smaller --leaks")]
    [InlineData("--shut-pipes 4", "3 loops")]
    [InlineData("--background 100%", "below 100%")]
    [InlineData("--method threshold --leaks 2", "studies of locators")]
    public void A_network_that_cannot_be_made_is_refused(string options, string message)
    {
        var run = ToolRun.Of(Bench($"{options} --trials 1", "refused"));

        run.Code.Should().NotBe(0);
        run.Error.Should().Contain(message);
    }

    [Fact]
    public void A_killed_study_resumes_to_the_same_files()
    {
        const string Study = "--method least-squares --trials 6000 --duration 12:00";
        string log = _folder.PathOf("killed/trials.bin");
        string host = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        using (var process = Process.Start(host, [typeof(Tool).Assembly.Location, .. Bench($"{Study} --threads 2 --quiet", "killed")]))
        {
            SpinWait.SpinUntil(() => process.HasExited || new FileInfo(log) is { Exists: true, Length: > 5000 });
            process.Kill();
            process.WaitForExit();
        }

        new FileInfo(log).Length.Should().BeGreaterThan(5000);
        ToolRun.Done(Bench($"{Study} --resume", "killed"));
        ToolRun.Done(Bench(Study, "whole"));

        ShouldBeTheSame("killed", "whole");
    }

    // Release 0.1.0 stored this study and wrote its trials.csv. It solved loops more closely than demand noise calls for.
    [Fact]
    public void A_study_of_a_looped_network_that_an_earlier_release_began_resumes()
    {
        string stored = Repository.PathOf("tests/LeakLoc.Tests/Studies/Version1/looped");
        Directory.CreateDirectory(_folder.PathOf("cut"));
        File.Copy(Path.Combine(stored, "study.json"), _folder.PathOf("cut/study.json"));
        _folder.Write("cut/trials.bin", File.ReadAllBytes(Path.Combine(stored, "trials.bin"))[..^100]);

        ToolRun.Done(Bench("--method least-squares --leak-flow 20..80L/s --trials 24 --resume", "cut"));

        var (expected, resumed) = (CsvTable.Read(Path.Combine(stored, "trials.csv")), CsvTable.Read(_folder.PathOf("cut/trials.csv")));
        resumed["found_id"].Should().Equal(expected["found_id"]);
        resumed.Numbers("found_flow [L/s]").Should().Equal(expected.Numbers("found_flow [L/s]"), (a, b) => Math.Abs(a - b) <= 1e-4 * b);
    }

    [Fact]
    public void A_field_study_sets_chances_beside_what_came_true_and_says_how_near_the_runner_up_is()
    {
        var run = ToolRun.Done(Bench(
            "--method bayes,angle --duration 5:00 --baseline-duration 12h --true-flow 200..400 --field --surprise hot,swap --trials 8", "out"));

        run.Out.Should().Contain("Came true").And.MatchRegex(@"In mean distance, \w+ beats \w+ by .*95% interval");
        CsvTable.Read(_folder.PathOf("out/calibration.csv"))["claim"].Should().Contain(["finding", "area"]);
        CsvTable.Read(_folder.PathOf("out/surprises.csv"))["surprise"].Should().Equal("hot", "swap", "hot", "swap");
        var trials = CsvTable.Read(_folder.PathOf("out/trials.csv"));
        trials["true_id"].Select(id => id.Length > 0).Should().Equal(trials["leaks"].Select(leaks => leaks == "1")).And.Contain(false);
    }

    [Fact]
    public void Tanks_pumps_and_valves_can_be_left_unlogged() => ToolRun.Done(
        "bench", Repository.PathOf("networks/town.inp"), "--sensors", Repository.PathOf("samples/town/sensors.csv"), "--method", "angle",
        "--duration", "1:00", "--trials", "1", "--unlogged", "tanks,pumps,prvs").Out.Should().Contain("13 sensors");

    [Fact]
    public void Stored_trials_are_replaced_only_when_that_is_asked_for()
    {
        ToolRun.Done(Bench("--method angle --trials 5", "out"));

        var refused = ToolRun.Of(Bench("--method angle --trials 6", "out"));

        (refused.Code, CsvTable.Read(_folder.PathOf("out/trials.csv")).Rows.Count).Should().Be((2, 5));
        refused.Error.Should().Contain("'trials' is 5, not 6").And.Contain("--overwrite");
        ToolRun.Done(Bench("--method angle --trials 6 --overwrite", "out"));
        CsvTable.Read(_folder.PathOf("out/trials.csv")).Rows.Should().HaveCount(6);
    }

    [Fact]
    public void A_lists_last_unit_serves_for_its_bare_numbers()
    {
        ToolRun.Done(Bench("--method angle --duration 2:00 --exhaustive --true-flow 36,72m3/h --leak-start 30,90min", "out"));

        var trials = CsvTable.Read(_folder.PathOf("out/trials.csv"));
        trials.Numbers("true_flow [L/s]").Select(flow => Math.Round(flow)).Distinct().Should().Equal(10, 20);
        trials["start"].Distinct().Should().Equal("0:30", "1:30");
    }

    [Theory]
    [InlineData("", "--trials")]
    [InlineData("--trials 0", "--trials")]
    [InlineData("--trials 5 --surprise flood", "hydrant")]
    [InlineData("--trials 5 --shard 0/3", "The first is 1")]
    [InlineData("--trials 5 --shard 4/3", "--shard")]
    [InlineData("--trials 5 --shard 1/3", "needs --out")]
    [InlineData("--trials 5 --resume", "needs --out")]
    [InlineData("--trials 5 --true-flow 5,,7", "--true-flow")]
    [InlineData("--trials 5 --leak-start 3:00..2:00", "--leak-start")]
    [InlineData("--trials 5 --flow-tolerance 100%", "--flow-tolerance")]
    [InlineData("--trials 5 --known-flow --true-flow 2..8", "a list of flows")]
    public void Wrong_usage_is_named(string options, string message)
    {
        var run = ToolRun.Of(Bench(options));

        run.Code.Should().Be(1);
        run.Error.Should().Contain(message);
    }

    [Theory]
    [MemberData(nameof(StudyFiles))]
    public void Every_sample_study_is_understood(string name)
    {
        // All is read and checked before the first solve, which is where a cancelled run stops.
        var run = ToolRun.Of(
            ["bench", .. Words(Path.Combine("samples/studies", name)).Where(word => word != "--exhaustive"), "--exhaustive"],
            new CancellationToken(canceled: true));

        run.Code.Should().Be(130, run.Error);
    }

    private static IEnumerable<string> Words(string file) => File.ReadLines(Repository.PathOf(file))
        .Where(line => !line.StartsWith('#')).SelectMany(line => line.Split(' '))
        .SelectMany(
            word => word.StartsWith('@') ? Words(word[1..]) : [File.Exists(Repository.PathOf(word)) ? Repository.PathOf(word) : word]);

    private string[] Bench(string options, string? folder = null) =>
    [
        "bench", Repository.PathOf("networks/hanoi.inp"), "--sensors", Repository.PathOf("samples/hanoi/sensors.csv"),
        .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries), .. folder is null ? [] : new[] { "--out", _folder.PathOf(folder) },
    ];

    private void ShouldBeTheSame(string folder, string other)
    {
        foreach (string file in (string[])["trials.csv", "summary.csv", "sizes.csv", "locations.csv", "study.json"])
        {
            File.ReadAllText(_folder.PathOf($"{folder}/{file}")).Should().Be(File.ReadAllText(_folder.PathOf($"{other}/{file}")));
        }
    }
}
