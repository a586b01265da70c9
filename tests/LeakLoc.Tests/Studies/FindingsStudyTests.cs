using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using LeakLoc.Studies.Trials;
using LeakLoc.Tests.Sensitivity;

namespace LeakLoc.Tests.Studies;

/// <summary>Studies with several leaks, shut pipes and background leakage.</summary>
public sealed class FindingsStudyTests
{
    private const double Flow = 0.005;

    private static readonly Network Looped = Rig.Parse(Rig.Joined);

    // The meter on each pipe of the line sees all leaks beyond it.
    [Fact]
    public void Each_trial_has_its_number_of_leaks_at_places_of_their_own()
    {
        var study = Trial.OnLine(new AngleLocator()) with { Sensors = Rig.Sensors("flow:P1 flow:P2 flow:P3 flow:P4"), LeakCount = (1, 3) };

        int[][] beyond = [.. Trial.Problems(study with { Trials = 300 })
            .Select(problem => Array.ConvertAll(problem.Residuals(0).ToArray(), excess => (int)Math.Round(excess / Flow)))];

        beyond.CountBy(counts => counts[0]).OrderBy(count => count.Key).Should()
            .Equal([1, 2, 3], (count, leaks) => count.Key == leaks && Math.Abs(count.Value - 100) < 25);
        beyond.SelectMany(counts => counts.Zip([.. counts[1..], 0], (before, after) => before - after)).Distinct().Should()
            .BeEquivalentTo([0, 1]);
    }

    [Fact]
    public void Shut_pipes_lie_in_loops_and_are_shut_in_the_baseline_too()
    {
        string[] pipes = [.. Looped.Links.Select(link => link.Id)];
        var study = Trial.OnLine(new AngleLocator()) with
        {
            Network = Looped,
            Sensors = Rig.Sensors(string.Join(' ', pipes.Select(id => $"flow:{id}"))),
            ShutPipes = 2,
            Baseline = TimeSpan.FromHours(1),
            Trials = 60,
        };

        var problems = Trial.Problems(study);

        problems.Should().AllSatisfy(problem =>
        {
            Idle(problem.Record).Should().Equal(Idle(problem.Baseline!.Records[0]));
            Idle(problem.Record).Should().SatisfyRespectively(
                upper => upper.Should().BeOneOf("P2", "P3", "P4"), lower => lower.Should().BeOneOf("P5", "P6", "P7"));
        });
        problems.SelectMany(problem => Idle(problem.Record)).Distinct().Should().HaveCount(6);
        (study with { ShutPipes = 3 }).Invoking(each => each.Run()).Should().Throw<InputException>().WithMessage("*2 loops*");

        string[] Idle(ResidualSeries record) => [.. pipes.Where((_, pipe) => Math.Abs(record.Measured(0, pipe)) < 0.05 * Rig.Litre)];
    }

    // The line draws 4 L/s on average. Of its 950 m of pipe that belong to junctions, 200 m belong to D.
    [Fact]
    public void Background_leakage_takes_its_share_of_the_demand_by_length_and_follows_no_pattern()
    {
        var study = Trial.OnLine(new AngleLocator()) with
        {
            Network = Trial.Line("[PATTERNS]|1 0.5 1.5|[TIMES]|Duration 1"),
            Sensors = Rig.Sensors("flow:P1 flow:P4"),
            BackgroundLeakage = 0.25,
            Baseline = TimeSpan.FromHours(2),
        };

        var baseline = Trial.Problems(study)[0].Baseline!.Records[0];

        foreach (var (hour, factor) in new[] { 0.5, 1.5 }.Index())
        {
            (baseline.Measured(hour, 0) / Rig.Litre).Should().BeApproximately((3 * factor) + 1, 0.005);
            (baseline.Measured(hour, 1) / Rig.Litre).Should().BeApproximately((0.75 * factor) + (200.0 / 950), 0.005);
        }
    }

    // D is 400 m from the next junction. It leaks in one of four trials with one leak, and in every trial with four.
    [Theory]
    [InlineData(1, 0.25, 0.75)]
    [InlineData(4, 0.25, 0)]
    public void A_method_without_findings_makes_one_claim(int leaks, double found, double falseFindings)
    {
        var study = Trial.OnLine(Trial.Own((_, id) => id == "D" ? 0 : 1)) with { LeakCount = (leaks, leaks) };

        var overall = study.Run().Methods[0].Overall;

        (overall.LeaksFound?.Value, overall.FalseFindings?.Value, overall.LeaksInArea).Should().Be((found, falseFindings, null));
    }

    [Fact]
    public void A_study_of_one_leak_draws_the_same_trials_whether_or_not_it_scores_findings()
    {
        var plain = Trial.OnHanoi().Run().Methods[0];

        var scored = (Trial.OnHanoi() with { LeakCount = (1, 1) }).Run().Methods[0];

        scored.Locations.Should().Equal(plain.Locations);
        scored.Overall.LeaksFound.Should().Be(plain.Overall.Within300Metres);
        plain.Overall.LeaksFound.Should().BeNull();
    }

    [Fact]
    public void Findings_are_matched_with_leaks_and_shut_pipes()
    {
        var places = new Places(Trial.Line(), PlaceKind.Node);
        LeakSpec[] leaks = [new(PlaceKind.Node, 0, Flow), new(PlaceKind.Node, 1, Flow)];
        var answer = new LeakRanking(places, [1, 0, 0, 0], new double[4], 0.9)
        {
            Findings = [Leak(1, 0, 0, 0), Leak(0, 0.4, 0, 0.6), Leak(0, 0, 0, 1), Other(Cause.ShutLink, "P2"), Other(Cause.Setting, "P2")],
        };

        var score = FindingScore.Of(answer, 0, leaks, finding => finding.Cause == Cause.ShutLink, new PlaceDistances(places.Network), near: 300);

        score.Should().Be(new FindingScore(Found: 1, InArea: 2, False: 2), "A is near both leaks, but it is one finding");

        Finding Leak(params double[] chances) => new(Cause.Leak, 1, []) { Ranking = new LeakRanking(places, chances, new double[4], 0.9) };

        static Finding Other(Cause cause, string id) => new(cause, 1, [new FindingPlace(ElementKind.Link, id, 1)]);
    }

    [Fact]
    public void A_finding_near_two_leaks_gives_way_to_one_that_is_near_only_the_first() =>
        FindingScore.MaximumMatching([[true, true], [true, false], [true, false]], columns: 2).Should().Be(2);

    [Fact]
    public void Threads_and_merged_shards_give_the_same_bytes()
    {
        using var folder = new TempFolder();
        string single = Trial.Csv(Study(threads: 1).Run(new StudyStorage(folder.PathOf("one"))));
        string[] shards = [folder.PathOf("1"), folder.PathOf("2"), folder.PathOf("3")];
        foreach (var (index, shard) in shards.Index())
        {
            Study(threads: 2).Run(new StudyStorage(shard) { Shard = new Shard(index + 1, 3) });
        }

        Trial.Csv(StudyResult.Merge(shards)).Should().Be(single).And.Contain("false_findings");

        static LocatingStudy Study(int threads) =>
            Trial.OnHanoi(threads) with { LeakCount = (1, 3), ShutPipes = 1, BackgroundLeakage = 0.15 };
    }
}
