using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Tests.Studies;

public sealed class StudyStorageTests : IDisposable
{
    private static readonly string Unfinished = Repository.PathOf("tests/LeakLoc.Tests/Studies/Version1/unfinished");

    private readonly TempFolder _folder = new();

    public static TheoryData<string, Func<LocatingStudy, LocatingStudy>> Changes => new()
    {
        { "'seed' is 2, not 1", study => study with { Seed = 2 } },
        { "'trials' is 76, not 75", study => study with { Trials = 76 } },
        { "search.errors.demand_noise", study => study with { Search = study.Search with { Errors = new() { DemandNoise = 0.3 } } } },
        { "model.demand_multiplier", study => study with { Network = study.Network.WithDemandMultiplier(0.9) } },
        { "'sensors'", study => study with { Sensors = Trial.Loggers("6", "13", "22", "31") } },
        { "'methods'", study => study with { Locators = [new AngleLocator()] } },
        { "search.prior.weights.12", study => study with { Search = study.Search with { Prior = Doubting("12") } } },
        { "'sensors'", study => study with { Sensors = [.. study.Sensors.Select(sensor => sensor with { Elevation = 31 })] } },
        { "'kind'", study => study with { ShutPipes = 1 } },
        { "leaks.exhaustive", study => study with { Leaks = new LeakPlan { Exhaustive = true } } },
    };

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Threads_and_merged_shards_give_the_same_bytes()
    {
        string single = Trial.Csv(Trial.OnHanoi().Run(At("one")));

        Trial.Csv(Trial.OnHanoi(threads: 2).Run(At("two"))).Should().Be(single);
        Trial.Csv(StudyResult.Merge([Shard(3), Shard(1), Shard(2)], At("merged"))).Should().Be(single);
        Trial.Csv(StudyResult.Merge([_folder.PathOf("merged")])).Should().Be(single);
    }

    [Fact]
    public void A_study_without_storage_has_the_same_figures() =>
        Trial.OnHanoi(threads: 2).Run().Methods[0].Overall.Should().BeEquivalentTo(Trial.OnHanoi().Run(At("kept")).Methods[0].Overall);

    [Fact]
    public void More_shards_than_trials_still_merge()
    {
        var study = Trial.OnHanoi() with { Trials = 2 };

        var merged = StudyResult.Merge([Shard(1, study), Shard(2, study), Shard(3, study)]);

        Trial.Csv(merged).Should().Be(Trial.Csv(study.Run(At("one"))));
    }

    [Theory]
    [InlineData(0.0, false)]
    [InlineData(0.37, false)]
    [InlineData(0.999, false)]
    [InlineData(0.5, true)]
    public void A_log_that_was_cut_or_garbled_resumes_to_the_same_bytes(double kept, bool garbled)
    {
        string whole = Trial.Csv(Trial.OnHanoi(threads: 2).Run(At("study"))), log = _folder.PathOf("study/trials.bin");
        byte[] bytes = File.ReadAllBytes(log);
        int end = (int)(kept * bytes.Length);
        bytes[end] ^= 1;
        File.WriteAllBytes(log, garbled ? bytes : bytes[..end]);

        Trial.Csv(Trial.OnHanoi().Run(At("study") with { Existing = StoredTrials.Resume })).Should().Be(whole);
    }

    [Fact]
    public void An_interrupted_study_keeps_its_blocks_and_runs_only_the_rest()
    {
        using var stop = new CancellationTokenSource();
        var problems = new HashSet<LeakProblem>();
        var study = Trial.OnHanoi() with { Locators = [Trial.Own(Watch)] };
        study.Invoking(each => each.Run(At("study"), cancellation: stop.Token)).Should().Throw<OperationCanceledException>();
        problems.Clear();

        study.Invoking(each => each.Run(At("study"))).Should().Throw<InputException>()
            .WithMessage("*stopped here after 48 trials*StoredTrials.Resume*");
        Merging("study").Should().Throw<InputException>().WithMessage("*not finished: it lacks 27 trials*");
        problems.Clear();
        study.Run(At("study") with { Existing = StoredTrials.Resume }).Trials.Should().Be(75);

        problems.Should().HaveCount(1 + 75 - 48, "the first trial is always tried ahead");

        double Watch(LeakProblem problem, string id)
        {
            if (problems.Add(problem) && problems.Count == 1 + 48)
            {
                stop.Cancel();
            }

            return 0;
        }
    }

    [Theory]
    [MemberData(nameof(Changes))]
    public void Another_study_is_neither_merged_nor_resumed_nor_written_over(string difference, Func<LocatingStudy, LocatingStudy> change)
    {
        var other = change(Trial.OnHanoi());
        (_, _, _) = (Shard(1), Shard(2), Shard(3, other));

        Merging("1", "2", "3").Should().Throw<InputException>().WithMessage($"*different study*{difference}*");
        foreach (var existing in (StoredTrials[])[StoredTrials.Protect, StoredTrials.Resume])
        {
            other.Invoking(each => each.Run(At("1") with { Shard = new Shard(1, 3), Existing = existing })).Should().Throw<InputException>()
                .WithMessage("*another study*");
        }
    }

    [Fact]
    public void A_model_that_differs_in_one_number_is_another_study_but_not_one_that_differs_in_comments()
    {
        var study = Trial.OnLine(new AngleLocator());
        (_, _) = (Shard(1, study), Shard(2, study with { Network = Trial.Line("; Checked on Monday.") }));

        StudyResult.Merge([_folder.PathOf("1"), _folder.PathOf("2"), Shard(3, study)]).Trials.Should().Be(4);
        Shard(3, study with { Network = Trial.Line("[EMITTERS]|B 0.01") });
        Merging("1", "2", "3").Should().Throw<InputException>().WithMessage("*model.hash*");
    }

    [Fact]
    public void A_missing_or_repeated_shard_is_refused()
    {
        (_, _, _) = (Shard(1), Shard(2), Shard(3));

        Merging("1", "3").Should().Throw<InputException>().WithMessage("Shard 2/3 is missing*");
        Merging("1", "2", "2", "3").Should().Throw<InputException>().WithMessage("*Shard 2/3 is repeated*");
        Merging("1", "2", "4").Should().Throw<InputException>().WithMessage("*no such folder*");
    }

    [Theory]
    [InlineData("\"format_version\": 1", "\"format_version\": 2", "*format 2*")]
    [InlineData("\"legend\"", "\"lost\"", "*no 'legend'*")]
    [InlineData("\"trials\": 75", "\"trials\": many", "*cannot be read*")]
    public void A_damaged_or_newer_study_file_is_refused(string text, string replacement, string message)
    {
        Trial.OnHanoi().Run(At("study"));
        _folder.Write(
            "study/study.json", File.ReadAllText(_folder.PathOf("study/study.json")).Replace(text, replacement, StringComparison.Ordinal));

        Merging("study").Should().Throw<InputException>().WithMessage(message);
    }

    // These files were stored by release 0.1.0, with the trials.csv that it wrote from them. They must never be made again.
    [Fact]
    public void Results_stored_in_format_version_1_open()
    {
        string stored = Repository.PathOf("tests/LeakLoc.Tests/Studies/Version1");
        var expected = CsvTable.Read(Path.Combine(stored, "trials.csv"));

        var result = StudyResult.Merge([Path.Combine(stored, "shard-1"), Path.Combine(stored, "shard-2")]);

        using var text = new StringWriter();
        StudyCsv.WriteTrials(text, result, result.Units);
        var written = CsvTable.Parse(text.ToString());
        expected.Header.Should().AllSatisfy(column => written[column].Should().Equal(expected[column]));
        result.Methods.Select(method => method.Method).Should().Equal("bayes", "node-wls", "angle");
        result.Map[0].Points.Should().Equal(new MapPoint(0, 0), new MapPoint(100.5, 0));
    }

    // Release 0.2.0 stored these shards, and wrote summary.csv from them. They must never be made again.
    [Fact]
    public void Stored_shards_that_score_findings_merge()
    {
        string stored = Repository.PathOf("tests/LeakLoc.Tests/Studies/Version1/findings");

        var result = StudyResult.Merge([Path.Combine(stored, "shard-1"), Path.Combine(stored, "shard-2")]);

        using var text = new StringWriter();
        StudyCsv.WriteSummary(text, result, result.Units);
        text.ToString().Should().Be(File.ReadAllText(Path.Combine(stored, "summary.csv")));
    }

    // Release 0.1.0 stored both shards and wrote trials.csv from them. The second was then cut short, as by a kill.
    [Fact]
    public void A_shard_that_an_earlier_release_left_unfinished_resumes_and_merges()
    {
        var study = CopyUnfinished("shard-1", "shard-2");
        Merging("shard-1", "shard-2").Should().Throw<InputException>().WithMessage("*not finished*");

        study.Run(At("shard-2") with { Shard = new Shard(2, 2), Existing = StoredTrials.Resume });

        using var text = new StringWriter();
        StudyCsv.WriteTrials(text, StudyResult.Merge([_folder.PathOf("shard-1"), _folder.PathOf("shard-2")]), UnitSystem.Si);
        text.ToString().Should().Be(File.ReadAllText(Path.Combine(Unfinished, "trials.csv")));
    }

    [Fact]
    public void It_does_not_resume_where_its_trials_would_now_come_out_otherwise()
    {
        var study = CopyUnfinished("shard-2");
        var storage = At("shard-2") with { Shard = new Shard(2, 2), Existing = StoredTrials.Resume };
        byte[] before = File.ReadAllBytes(_folder.PathOf("shard-2/trials.bin"));

        (study with { Network = Trial.Line("[TIMES]|Duration 2|[EMITTERS]|B 0.01") }).Invoking(each => each.Run(storage)).Should()
            .Throw<InputException>().WithMessage("*Release 0.1.0*come out differently*");
        (study with { Seed = 2 }).Invoking(each => each.Run(storage)).Should().Throw<InputException>().WithMessage("*'seed'*");
        File.ReadAllBytes(_folder.PathOf("shard-2/trials.bin")).Should().Equal(before);
    }

    private LocatingStudy CopyUnfinished(params string[] shards)
    {
        foreach (string shard in shards)
        {
            Directory.CreateDirectory(_folder.PathOf(shard));
            Array.ForEach(
                Directory.GetFiles(Path.Combine(Unfinished, shard)),
                file => File.Copy(file, _folder.PathOf($"{shard}/{Path.GetFileName(file)}")));
        }

        return new LocatingStudy(Trial.Line("[TIMES]|Duration 2"), Trial.Loggers("B", "D"))
        {
            Locators = [new LeastSquaresLocator(), new PipeWlsLocator()],
            Search = new SearchOptions { LeakFlow = new FlowRange(0.002, 0.008) },
            Trials = 48,
        };
    }

    private static PlacePrior Doubting(string id) => new() { Weights = new PlacePrior().Weights.Add(id, 0.5) };

    private StudyStorage At(string name) => new(_folder.PathOf(name));

    private Action Merging(params string[] names) => () => StudyResult.Merge(names.Select(_folder.PathOf));

    private string Shard(int number, LocatingStudy? study = null)
    {
        var storage = At($"{number}") with { Shard = new Shard(number, 3), Existing = StoredTrials.Overwrite };
        (study ?? Trial.OnHanoi()).Run(storage);
        return storage.Folder;
    }
}
