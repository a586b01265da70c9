using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Placement;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using static LeakLoc.Tests.Placement.PlacementFixture;

namespace LeakLoc.Tests.Placement;

public sealed class LoggerAdvisorTests
{
    private const double Noise = 0.02;
    private const double Offset = 0.05;

    private static readonly Network Streets = Grid(side: 6);
    private static readonly Sensor[] Present = Loggers("J0-5", "J5-0");
    private static readonly SearchOptions Options = new()
    {
        LeakFlow = new FlowRange(0.001, 0.01),
        Threads = 1,
        Errors = ErrorModel.None with { SensorNoise = Noise, SensorOffset = Offset },
    };

    [Fact]
    [Trait("Length", "Long")]
    public void The_suggested_logger_leaves_less_to_search_than_one_at_a_random_junction()
    {
        string[] free = [.. Streets.Nodes.OfType<Junction>().Select(each => each.Id).Except(Present.Select(each => each.Element))];
        var random = new RandomStream(seed: 1, trial: 0, purpose: 0);
        List<(double Before, double Expected, double Suggested, double Random)> lengths = [];
        foreach (var (seed, pipe) in Streets.Links.Index())
        {
            var result = Search(pipe.Id, seed);
            if (LoggerAdvisor.Advise(result) is { Moves: [var move, ..] })
            {
                double atRandom = Enumerable.Range(0, 2).Average(_ => With(free[random.Below(free.Length)]));
                lengths.Add((result.SearchArea.Length, move.ExpectedLength, With(move.Junction), atRandom));
            }

            double With(string junction) => Search(pipe.Id, seed, junction).SearchArea.Length;
        }

        double suggested = lengths.Average(each => each.Suggested);
        lengths.Should().HaveCountGreaterThan(30);
        suggested.Should().BeLessThan(0.85 * lengths.Average(each => each.Random))
            .And.BeLessThan(0.7 * lengths.Average(each => each.Before));
        lengths.Average(each => each.Expected).Should()
            .BeInRange(0.4 * suggested, 1.2 * suggested, because: "the forecast takes signatures as exact, and a search does not");
    }

    // Either logger on branch A rules that branch out, but only the one on B rules out B.
    [Fact]
    public void The_logger_goes_down_the_unwatched_branch_and_comes_from_the_branch_with_two()
    {
        var advice = LoggerAdvisor.Advise(SearchOf(Arms(length: 400), "A7", "A8", "B8"));

        advice.Should().NotBeNull();
        advice.Moves[0].Junction.Should().BeOneOf("C6", "C7", "C8");
        advice.LeastUseful.Should().NotBeNull().And.Subject.As<Sensor>().Element.Should().StartWith("A");
    }

    [Fact]
    public void An_area_that_a_crew_can_walk_gets_no_advice()
    {
        var result = SearchOf(Arms(length: 20), "A8", "B8");

        result.Ranking.NoLeakProbability.Should().BeLessThan(0.5);
        result.SearchArea.Count.Should().BeGreaterThan(5);
        LoggerAdvisor.Advise(result).Should().BeNull();
    }

    // At a single instant, an unknown offset cannot be told from the leak's effect.
    [Fact]
    public void A_logger_whose_offset_would_hide_the_leak_is_not_suggested()
    {
        var result = SearchOf(Arms(length: 400), offset: 200, threads: 1, "A8", "B8");

        result.SearchArea.Length.Should().BeGreaterThan(2000);
        LoggerAdvisor.Advise(result).Should().BeNull();
    }

    [Fact]
    public void The_advice_does_not_depend_on_the_threads()
    {
        var advice = Enumerable.Range(1, 2)
            .Select(threads => LoggerAdvisor.Advise(SearchOf(Arms(length: 400), Offset, threads, "A8", "B8"))).ToList();

        advice[0].Should().NotBeNull().And.BeEquivalentTo(advice[1]);
    }

    [Fact]
    public void A_ranking_from_another_search_is_refused() =>
        FluentActions.Invoking(() => LoggerAdvisor.Advise(Search("E2-2", 1), Search("E2-2", 2).Ranking))
            .Should().Throw<ArgumentException>();

    // Three branches of eight pipes from a hub.
    private static Network Arms(double length)
    {
        var junctions = "ABC".SelectMany(arm => Enumerable.Range(1, 8)
            .Select(i => (Id: $"{arm}{i}", From: i > 1 ? $"{arm}{i - 1}" : "Hub")));
        return InpReader.Parse(
            $"""
            [JUNCTIONS]
            Hub 0 2
            {string.Join('\n', junctions.Select(each => $"{each.Id} 0 1"))}
            [RESERVOIRS]
            R 60
            [PIPES]
            Trunk R Hub 400 150 110
            {string.Join('\n', junctions.Select(each => $"P{each.Id} {each.From} {each.Id} {length} 150 110"))}
            [OPTIONS]
            Units LPS
            """);
    }

    // A square of streets, fed at one corner.
    private static Network Grid(int side)
    {
        var corners = Enumerable.Range(0, side * side).Select(i => (X: i / side, Y: i % side));
        return InpReader.Parse(
            $"""
            [JUNCTIONS]
            {string.Join('\n', corners.Select(at => $"J{at.X}-{at.Y} 0 0.3"))}
            [RESERVOIRS]
            R 60
            [PIPES]
            Trunk R J0-0 200 200 110
            {string.Join('\n', corners.Where(at => at.X > 0).Select(at => $"E{at.X}-{at.Y} J{at.X - 1}-{at.Y} J{at.X}-{at.Y} 200 80 110"))}
            {string.Join('\n', corners.Where(at => at.Y > 0).Select(at => $"N{at.X}-{at.Y} J{at.X}-{at.Y - 1} J{at.X}-{at.Y} 200 80 110"))}
            [OPTIONS]
            Units LPS
            """);
    }

    private static SearchResult SearchOf(Network arms, params string[] loggers) => SearchOf(arms, Offset, threads: 1, loggers);

    private static SearchResult SearchOf(Network arms, double offset, int threads, params string[] loggers)
    {
        var options = Options with { Errors = Options.Errors with { SensorOffset = offset }, Threads = threads };
        return LeakSearch.For(arms, options)
            .Locate(Record(arms, Loggers(loggers), 0, Leak.OnPipe("PC4", 0.005)), Record(arms, Loggers(loggers), 0));
    }

    private static SearchResult Search(string pipe, int seed, string? moved = null) =>
        LeakSearch.For(Streets, Options).Locate(
            Record(Streets, moved is null ? Present : [.. Present, .. Loggers(moved)], seed, Leak.OnPipe(pipe, 0.005)),
            Record(Streets, Present, seed));

    // A seed gives each logger the same offset in both records, and fresh noise in each.
    private static ReadingSet Record(Network network, Sensor[] loggers, int seed, params Leak[] leaks)
    {
        var snapshots = HydraulicSolver.For(network).Simulate(leaks).Snapshots;
        var values = new Matrix(snapshots.Length, loggers.Length);
        foreach (var (i, logger) in loggers.Index())
        {
            double offset = Offset * new RandomStream(seed, i, purpose: 0).Normal();
            var noise = new RandomStream(seed, i, purpose: 1);
            for (int instant = 0; instant < snapshots.Length; instant++)
            {
                double[] draws = [noise.Normal(), noise.Normal()];
                values[instant, i] = snapshots[instant].Pressure(logger.Element) + offset + (Noise * draws[leaks.Length]);
            }
        }

        return new ReadingSet(loggers, [RealNetworks.ToCase([.. HydraulicSolver.ReportTimes(network)], values)]);
    }
}
