using LeakLoc.Detectors;
using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using LeakLoc.Studies.Field;
using LeakLoc.Studies.Trials;

namespace LeakLoc.Tests.Studies;

public sealed class FieldStudyTests
{
    private const int Onset = 48;

    private static readonly Lazy<FieldTrials> Town = new(() =>
    {
        var network = InpReader.Read(Repository.PathOf("networks/town.inp"));
        var sensors = SensorsCsv.Read(Repository.PathOf("samples/town/sensors.csv"), network).Select(sensor => sensor with { Noise = 0 });
        var model = new SearchContext(new PreparedNetwork(network), sensors, ruling: false, new SearchOptions { Errors = ErrorModel.None });
        long[] times = [.. Enumerable.Range(0, 7 * 24).Select(hour => hour * 3600L)];
        return new FieldTrials(new FieldConditions { ModelFaults = false }, model, times, seed: 3, default);
    });

    public static TheoryData<string> Kinds => [.. Hardship.ModelFaults.Concat(Hardship.Surprises).Select(kind => kind.Name)];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_fault_shows_in_the_baseline_and_a_surprise_only_after_it(string name)
    {
        var kind = Hardship.ModelFaults.Concat(Hardship.Surprises).Single(each => each.Name == name);
        bool isSurprise = Hardship.Surprises.Contains(kind);
        var (plain, hard) = (World(), World());
        hard.Suffer(kind, purpose: 1, isSurprise);

        var (expected, seen) = (plain.Run([], 0, default).Readings, hard.Run([], 0, default).Readings);

        int[] changed = [.. Enumerable.Range(0, seen.Rows).Where(hour => !seen[hour].SequenceEqual(expected[hour]))];
        changed.Should().Contain(hour => hour >= Onset);
        // What is mended was there before, and some weeks begin with five working days.
        if (name is not ("repair" or "weekends"))
        {
            (changed[0] >= Onset).Should().Be(isSurprise);
        }

        static FieldWorld World() =>
            Town.Value.WorldOf(0, [new LeakSpec(PlaceKind.Node, 0, 0.003)], (Onset * 3600, (Onset + 24) * 3600), []);
    }

    [Fact]
    public void The_table_exposes_a_locator_that_is_too_sure_and_clears_one_that_knows_nothing()
    {
        var result = (InField() with { Locators = [new Boaster(), new Shrugger()], Trials = 120 }).Run();

        var rows = result.Calibration.ToLookup(row => row.Method);
        rows["boaster"].Should().HaveCount(6).And.OnlyContain(row => row.IsOverconfident);
        rows["shrugger"].Should().HaveCount(6).And.OnlyContain(row => !row.IsOverconfident);
        // Two trials in three have a leak.
        rows["boaster"].First().CameTrue.Should().Match<Figure>(share => share.Low < 2.0 / 3 && share.High > 2.0 / 3);
        result.Methods[0].Overall.QuietClear?.Value.Should().Be(0);
    }

    [Fact]
    public void Shards_on_any_threads_give_the_study_that_one_run_does()
    {
        using var folder = new TempFolder();
        var study = InField() with { Locators = [new BayesLocator(), new AngleLocator()], Trials = 10 };
        var whole = study.Run(new StudyStorage(folder.PathOf("whole")));
        foreach (int shard in (int[])[1, 2])
        {
            (study with { Search = study.Search with { Threads = 2 } })
                .Run(new StudyStorage(folder.PathOf($"{shard}")) { Shard = new Shard(shard, 2) });
        }

        var merged = StudyResult.Merge([folder.PathOf("2"), folder.PathOf("1")]);

        Trial.Csv(merged).Should().Be(Trial.Csv(whole));
        merged.Calibration.Should().NotBeEmpty().And.Equal(whole.Calibration);
    }

    [Fact]
    public void A_surprise_raises_false_alarms_in_a_detector_that_knows_only_leaks()
    {
        var calm = new DetectionStudy(Trial.Hanoi, Trial.Loggers("6", "13", "22", "30"))
        {
            Detectors = [new ThresholdDetector { Threshold = 0.1 }],
            Search = new SearchOptions { Errors = ErrorModel.None, LeakFlow = new FlowRange(0.1, 0.3) },
            Windows = [3],
            Trials = 8,
            Field = new FieldConditions { ModelFaults = false },
        };

        calm.Run().Methods[0].FalseAlarms.Value.Should().Be(0);
        (calm with { Field = calm.Field with { Surprises = ["hydrant"] } }).Run().Methods[0].FalseAlarms.Value.Should().BePositive();
    }

    // The differences are 1, 2 and 3, so their mean is 2 and its standard error 1/√3, however far apart the trials are.
    [Fact]
    public void A_lead_has_the_interval_of_the_differences_trial_by_trial()
    {
        var pairs = new PairedTally(2);
        Array.ForEach<double[]>([[100, 101], [900, 902], [7, double.NaN], [5, 8]], scores => pairs.Add(scores));

        var lead = pairs.Lead([(1, "b"), (0, "a")])!;

        lead.Margin.Low.Should().BeApproximately(2 - (1.96 / Math.Sqrt(3)), 1e-3);
        lead.IsClear.Should().BeTrue();
        pairs.Add([10, 0]);
        pairs.Lead([(1, "b"), (0, "a")])!.IsClear.Should().BeFalse();
    }

    private static LocatingStudy InField() => Trial.OnHanoi() with
    {
        Baseline = TimeSpan.FromHours(12),
        Field = new FieldConditions { Surprises = FieldConditions.SurpriseNames },
    };

    /// <summary>Stakes everything on the place that fits best.</summary>
    private sealed class Boaster : ILeakLocator
    {
        public string Name => "boaster";

        public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
        {
            var best = new AngleLocator().Locate(problem, cancellation);
            double[] chances = [.. best.Places.Ids.Select(id => id == best.Best.Id ? 1 : 1e-6)];
            return new LeakRanking(best.Places, chances, chances, problem.Options.Confidence) { NoLeakProbability = 0.001 };
        }
    }

    /// <summary>Says only what is true of every trial.</summary>
    private sealed class Shrugger : ILeakLocator
    {
        public string Name => "shrugger";

        public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
        {
            var places = problem.GetSignatures(cancellation: cancellation).Places;
            double[] chances = [.. places.Ids.Select((_, place) => 1 + (place * 1e-3))];
            return new LeakRanking(places, chances, chances, problem.Options.Confidence) { NoLeakProbability = 1.0 / 3 };
        }
    }
}
