using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Tests.Locators.Bayes;

// Every day is from one "real" town, whose errors the locator is not shown. Its events are simulated in full.
public class FindingTests
{
    private static readonly Pipe[] Pipes = [.. FieldDay.Town.Links.OfType<Pipe>().Where(pipe => !pipe.StartsClosed)];

    [Fact]
    public void Areas_hold_single_leaks_about_as_often_as_they_claim()
    {
        var random = new Random(1);
        Leak[] leaks = [.. Enumerable.Range(0, 20).Select(_ => AnyLeak(random))];

        var rankings = Locate(leaks.Select((leak, day) => Day(day, FieldDay.Town, leak)));

        ShouldComeTrue(
            leaks.Zip(rankings, (leak, ranking) => (ranking.SearchArea.Probability, ranking.SearchArea.Any(place => place.Id == leak.Id))));
        rankings.Sum(ranking => ranking.Findings.Length).Should().BeInRange(18, 21);
    }

    [Fact]
    [Trait("Length", "Long")]
    public void Each_of_two_leaks_has_an_area_that_holds_one_about_as_often_as_it_claims()
    {
        var random = new Random(2);
        Leak[][] pairs = [.. Enumerable.Range(0, 10).Select(_ => new[] { AnyLeak(random), AnyLeak(random) })];

        var rankings = Locate(pairs.Select((pair, day) => Day(day, FieldDay.Town, pair)));

        ShouldComeTrue(pairs.Zip(rankings)
            .SelectMany(each => each.Second.Findings.Select(finding => Claim(finding, each.First.Select(leak => leak.Id)))));
        rankings.Count(ranking => ranking.Findings.Length == 2).Should().BeGreaterThanOrEqualTo(7);
    }

    [Fact]
    public void Of_three_leaks_two_of_which_are_a_few_streets_apart_most_are_in_some_area()
    {
        var random = new Random(5);
        Leak[][] days = [.. Enumerable.Range(0, 4).Select(_ => AnyLeak(random, 0.003)).Select(leak => new[]
        {
            leak, Leak.OnPipe(StreetsAway(leak.Id, 3), 0.003) with { Type = LeakType.Orifice }, AnyLeak(random, 0.004),
        })];

        var rankings = Locate(days.Select((leaks, day) => Day(day, FieldDay.Town, leaks)));

        days.Zip(rankings).Sum(each => each.First.Count(
            leak => each.Second.Findings.Any(finding => finding.Places.Any(place => place.Id == leak.Id)))).Should().BeGreaterThan(8);
    }

    [Fact]
    public void A_shut_main_is_no_leak_and_its_area_holds_it_about_as_often_as_it_claims()
    {
        var prepared = new PreparedNetwork(FieldDay.Town);
        bool[] bridges = FieldDay.Town.Bridges(link => !prepared.IsAlwaysShut(link));
        Pipe[] mains = [.. Pipes.Where(pipe => pipe.Diameter >= 0.15 && !bridges[FieldDay.Town.LinkIndex(pipe.Id)])];
        Pipe[] shut = new Random(3).GetItems(mains, 10);

        var rankings = Locate(shut.Select((pipe, day) => Day(day, FieldDay.Town.With(pipe.Shut()))));

        rankings.Count(ranking => ranking.NoLeakProbability < 0.5).Should().BeLessThanOrEqualTo(1);
        rankings.Count(ranking => ranking.Findings is [{ Cause: Cause.ShutLink }]).Should().BeGreaterThanOrEqualTo(5);
        ShouldComeTrue(shut.Zip(rankings).SelectMany(each => each.Second.Findings.Select(finding => Claim(finding, [each.First.Id]))));
    }

    [Fact]
    public void A_turned_valve_is_named_with_its_change()
    {
        var valve = FieldDay.Town.Links.OfType<Valve>().First(each => each.Kind == ValveKind.PressureReducing);

        var finding = Locate([Day(0, FieldDay.Town.With(valve with { Setting = valve.Setting - 1.5 }))])[0].Findings.Should()
            .ContainSingle().Which;

        (finding.Cause, finding.Places[0].Id).Should().Be((Cause.Setting, valve.Id));
        finding.Places[0].Size.Should().BeApproximately(-1.5, 0.1);
    }

    [Fact]
    public void Quiet_days_get_the_all_clear_and_a_leak_of_twice_the_size_that_would_have_shown_does()
    {
        var quiet = Locate(Enumerable.Range(0, 10).Select(day => Day(day, FieldDay.Town)));
        var random = new Random(4);
        double flow = 2 * quiet[0].DetectableFlow!.Value.Max;

        var leaking = Locate(Enumerable.Range(0, 3).Select(day => Day(day, FieldDay.Town, AnyLeak(random, flow))));

        quiet.Count(ranking => ranking.Findings.IsEmpty).Should().BeGreaterThanOrEqualTo(9);
        leaking.Should().OnlyContain(ranking => ranking.NoLeakProbability < 0.5);
    }

    [Fact]
    public void A_logger_that_slips_at_noon_does_not_hide_a_leak_that_runs_all_day()
    {
        var ranking = FieldDay.InTown(7, Leak.OnPipe("P450", 0.004))
            .Locate(change: (sensor, hour, value) => sensor == 4 && hour >= 12 ? value - 3 : value);

        ranking.Findings.Select(finding => finding.Cause).Should().Equal(Cause.Leak, Cause.Sensor);
        ranking.SearchArea.Should().Contain(candidate => candidate.Id == "P450");
        ranking.Onset.Should().BeNull();
    }

    private static (double Chance, bool CameTrue) Claim(Finding finding, IEnumerable<string> truth) =>
        (finding.Chance * finding.Places.Sum(place => place.Probability), finding.Places.Any(place => truth.Contains(place.Id)));

    private static void ShouldComeTrue(IEnumerable<(double Chance, bool CameTrue)> stated)
    {
        var claims = stated.ToList();
        double deviation = Math.Sqrt(claims.Sum(claim => claim.Chance * (1 - claim.Chance)));
        ((double)claims.Count(claim => claim.CameTrue)).Should().BeApproximately(claims.Sum(claim => claim.Chance), (2 * deviation) + 0.5);
    }

    private static string StreetsAway(string id, int hops)
    {
        HashSet<Pipe> reached = [Pipes.First(pipe => pipe.Id == id)];
        Pipe[] ring = [.. reached];
        for (int hop = 0; hop < hops; hop++)
        {
            string[] ends = [.. ring.SelectMany(pipe => (string[])[pipe.From, pipe.To])];
            ring = [.. Pipes.Where(pipe => (ends.Contains(pipe.From) || ends.Contains(pipe.To)) && reached.Add(pipe))];
        }

        return ring[0].Id;
    }

    // Pipes leak in proportion to their lengths, as the search expects.
    private static Leak AnyLeak(Random random, double? flow = null)
    {
        double along = random.NextDouble() * Pipes.Sum(pipe => pipe.Length);
        var pipe = Pipes.First(each => (along -= each.Length) <= 0);
        return Leak.OnPipe(pipe.Id, flow ?? (0.002 + (0.003 * random.NextDouble())), random.NextDouble()) with { Type = LeakType.Orifice };
    }

    // Days have the lasting errors of one seed, and each takes its random ones from another stretch of the same run.
    private static ReadingCase Day(int day, Network real, params Leak[] leaks)
    {
        int first = 24 * (3 + day);
        var readings = Run(real, first + 23, [.. leaks.Select(leak => leak with { Start = TimeSpan.FromHours(first) })]);
        return new ReadingCase($"day {day}", [.. readings.Cases[0].Series.Select(series =>
            new TimeSeries(series.Seconds[first..].ToArray(), series.Values[first..].ToArray()))]);
    }

    private static ReadingSet Run(Network real, int hours, Leak[] leaks) =>
        new Experiment(real.WithPeriod(TimeSpan.FromHours(hours)))
        {
            Sensors = FieldDay.TownSensors,
            Errors = ErrorModel.Default,
            Seed = 11,
            Leaks = leaks
        }
            .Run().Measurements;

    private static LeakRanking[] Locate(IEnumerable<ReadingCase> days) =>
    [
        .. LeakSearch.For(FieldDay.Town)
        .Locate(new ReadingSet(FieldDay.TownSensors, days), Run(FieldDay.Town, 71, [])).Answers.Select(answer => answer.Ranking),
    ];
}
