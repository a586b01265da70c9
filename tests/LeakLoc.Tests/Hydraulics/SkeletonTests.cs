using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Inp;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Sensitivity;

namespace LeakLoc.Tests.Hydraulics;

// The expected values are those of the whole network.
public class SkeletonTests
{
    // A loop whose side from B to C is three pipes and a valve, with a dead end from B and a hydrant's stub at M2.
    private const string Street =
        "[JUNCTIONS]|A 10 1|B 10 2|M1 10 0|M2 11 0|M3 12 0|C 12 3|H 11 0|E1 11 1|E2 14 2|[RESERVOIRS]|R 60|[PIPES]|P R A 500 200 120|"
        + "AB A B 400 150 110|AC A C 900 100 110|S1 B M1 100 100 100|S2 M2 M1 300 100 100 0.5|S3 M3 C 200 100 100|Stub M2 H 5 80 100|"
        + "D1 B E1 50 80 100|D2 E1 E2 50 80 100|[VALVES]|V M2 M3 80 TCV 0.3|" + Rig.Day;

    [Fact]
    public void Dead_ends_go_and_a_run_of_like_pipes_is_one()
    {
        var skeleton = ContextOf(Rig.Parse(Street), "A C").Folded.Skeleton;

        skeleton.Folded.Nodes.Select(node => node.Id).Should().Equal("A", "B", "C", "R");
        skeleton.Folded.Links.Select(link => link.Id).Should().Equal("P", "AB", "AC", "S2");
        skeleton.Members(3).Select(link => link.Id).Should().BeEquivalentTo("S1", "S2", "S3", "V");
        ((Junction)skeleton.Folded.Nodes[1]).BaseDemand.Should().BeApproximately(0.005, 1e-12);
    }

    [Theory]
    [InlineData("E2", "E1")]
    [InlineData("flow:S2", "M1")]
    [InlineData("A demand:B", "E1")]
    public void What_a_sensor_reads_stays(string sensors, string kept) =>
        ContextOf(Rig.Parse(Street), sensors).Folded.Network.FindNode(kept).Should().NotBeNull();

    [Fact]
    public void A_dead_end_that_climbs_a_hill_stays() =>
        ContextOf(Rig.Parse(Street.Replace("E2 14", "E2 35", StringComparison.Ordinal)), "A").Folded.Network.FindNode("E2")
            .Should().NotBeNull();

    [Fact]
    public void Random_networks_keep_the_heads_of_their_days()
    {
        int folded = 0;
        foreach (int seed in Enumerable.Range(0, 150))
        {
            var whole = ContextOf(InpReader.Parse(WithRuns(seed)), "J0 J3");
            folded += whole.Network.Links.Length - whole.Folded.Network.Links.Length;
            if (Day(whole, Scenario.AsWritten) is { Failure: null } expected && Day(whole.Folded, Scenario.AsWritten) is var seen)
            {
                Values(seen.Readings).Should().Equal(
                    Values(expected.Readings), (one, other) => one.Equals(other) || Math.Abs(one - other) < 1e-3,
                    because: $"of seed {seed}");
            }
        }

        folded.Should().BeGreaterThan(150);
    }

    [Theory]
    [InlineData("S1", 0.3)]
    [InlineData("S2", 0.2)]
    [InlineData("S3", 0.9)]
    [InlineData("Stub", 0.5)]
    [InlineData("D2", 0.5)]
    public void A_leak_moves_the_sensors_as_in_the_whole_network(string pipe, double position)
    {
        var whole = ContextOf(Rig.Parse(Street), "A B C flow:AC");

        Values(Leaking(whole.Folded)).Should().Equal(Values(Leaking(whole)), (one, other) => Math.Abs(one - other) < 0.02,
            because: "the leak moves C by over a metre, and only the run's minor losses are out of place");

        Matrix Leaking(SearchContext context)
        {
            var place = HypothesisCatalog.Of(context).OfKind(EventRates.Leaks).Single(each => each.Id == pipe);
            return Day(context, new Event(place, 0.004, position).AddTo(context, Scenario.AsWritten)).Readings;
        }
    }

    [Fact]
    public void The_errors_of_single_demands_and_pipes_keep_their_covariance()
    {
        var whole = ContextOf(Rig.Parse(Street), "A B C flow:AC");
        var records = new Comparison(whole, Rig.Observe(whole.Network, "A B C flow:AC").Measurements, CancellationToken.None).Records;

        foreach (var shape in (ErrorShape[])[DemandShape.Junctions, RoughnessShape.Pipes, RoughnessShape.Classes])
        {
            Values(Gram(whole.Folded, shape)).Should()
                .Equal(Values(Gram(whole, shape)), (one, other) => Math.Abs(one - other) <= (0.02 * Math.Abs(other)) + 1e-9);
        }

        Matrix Gram(SearchContext context, ErrorShape shape)
        {
            var groups = new InstantGroups(context, [records[0].In(context, default)], Resolution.Case, Course.Always, scales: null);
            using var linearization = new Linearization(context, groups, Belief.Prior(context).Point, threads: 1, default);
            return new Loadings(shape, linearization.Responses).Gram();
        }
    }

    [Fact]
    public void A_closure_within_a_run_names_all_of_its_links()
    {
        var (model, shut) = (Rig.Parse(Street), Rig.Parse(Street + "[STATUS]|S3 Closed"));
        const string Sensors = "A B C flow:P flow:AC";

        var ranking = LeakSearch.For(model)
            .Locate(Rig.Observe(shut, Sensors).Measurements, Rig.Observe(model, Sensors).Measurements).Ranking;

        ranking.Findings[0].Cause.Should().Be(Cause.ShutLink);
        ranking.Findings[0].Places.Select(place => place.Id).Should().BeEquivalentTo("S1", "S2", "S3", "V");
    }

    // A random network with a run of three pipes beside it, and a dead end on that.
    private static string WithRuns(int seed)
    {
        string text = RandomNetwork.Text(seed);
        double roughness = InpReader.Parse(text).HeadLoss == HeadLossFormula.HazenWilliams ? 100 : 0.015;
        return text + FormattableString.Invariant($"""
            [JUNCTIONS]
            X1 10 0
            X2 12 0
            X3 12 0.4 day
            [PIPES]
            Y1 J1 X1 200 100 {roughness} 0.8
            Y2 X2 X1 50 100 {roughness}
            Y3 X2 J2 300 100 {roughness}
            Y4 X2 X3 30 50 {roughness}

            """);
    }

    private static SearchContext ContextOf(Network network, string sensors) =>
        new(new PreparedNetwork(network), Rig.Sensors(sensors), ruling: true, new SearchOptions());

    private static ScenarioResult Day(SearchContext context, Scenario scenario) => ScenarioRun.All(
        context, Timeline.Free(context, [.. Enumerable.Range(0, 12).Select(hour => 3600L * hour)]), [scenario], 1, default)[0];

    private static double[] Values(Matrix matrix) => [.. Enumerable.Range(0, matrix.Rows).SelectMany(row => matrix[row].ToArray())];
}
