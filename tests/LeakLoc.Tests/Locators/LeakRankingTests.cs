using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Sensitivity;
using static LeakLoc.Tests.Sensitivity.Rig;

namespace LeakLoc.Tests.Locators;

public sealed class LeakRankingTests
{
    private const string Street =
        "[JUNCTIONS]|A 0 1|B 0 1|C 0 1|D 0 1|E 0 1|F 0 1|[RESERVOIRS]|R 50|[PIPES]|P1 R A 100 100 100|P2 A B 150 100 100|P3 B C 300 100 100"
        + "|P4 C D 400 100 100|P5 D E 500 100 100|P6 E F 600 100 100";

    private static readonly Places Pipes = new(Parse(Street), PlaceKind.Pipe);
    private static readonly Places Nodes = new(Parse(Street), PlaceKind.Node);
    private static readonly double[] Flows = [1, 2, 3, 4, 5, 6];

    [Theory]
    [InlineData(ScoreOrder.LowestFirst, "P2:1 P5:1 P4:3 P1:4 P3:5 P6:5")]
    [InlineData(ScoreOrder.HighestFirst, "P1:1 P4:2 P2:3 P5:3 P3:5 P6:5")]
    public void Ties_share_a_rank_in_the_networks_order_and_undefined_scores_come_last(ScoreOrder order, string expected)
    {
        var ranking = new LeakRanking(Pipes, [3, 1 + 1e-9, double.NaN, 1.001, 1, double.NaN], Flows, order);

        string.Join(' ', ranking.Candidates.Select(each => $"{each.Id}:{each.Rank}")).Should().Be(expected);
        ranking.At("P5").Should().Match<Candidate>(each => each.Ties == 1 && each.LeakFlow == 5 && each.Score == 1);
        ranking.SearchArea.Should().BeEmpty();
    }

    [Fact]
    public void A_place_that_is_ruled_out_does_not_lead_however_far_ahead_it_is() =>
        new LeakRanking(Pipes, [1, 20, 10, 30, 40, 50], Flows, ScoreOrder.LowestFirst).Among([false, true, true, true, true, true])
            .Leaders().Should().Equal((2, 3.0));

    [Fact]
    public void Infinite_scores_are_ranked_like_any_other() =>
        new LeakRanking(
            Pipes, [3, double.NegativeInfinity, double.PositiveInfinity, 2, double.NegativeInfinity, 1], Flows, ScoreOrder.LowestFirst)
            .Candidates.Select(each => each.Rank).Should().Equal(1, 1, 3, 4, 5, 6);

    [Theory]
    [InlineData(0.3, "P6", 0.4, 600)]
    [InlineData(0.6, "P6 P1", 0.7, 700)]
    [InlineData(0.75, "P6 P1 P3 P5", 0.94, 1500)]
    public void The_search_area_is_the_fewest_candidates_that_reach_the_confidence_and_never_splits_a_tie(
        double confidence, string ids, double probability, double length)
    {
        var area = new LeakRanking(Pipes, [30, 4, 12, 2, 12, 40], Flows, confidence).SearchArea;

        string.Join(' ', area.Select(each => each.Id)).Should().Be(ids);
        area.Probability.Should().BeApproximately(probability, 1e-12);
        area.Length.Should().BeApproximately(length, 1e-9);
    }

    [Fact]
    public void Round_off_in_the_sum_adds_no_candidate_to_the_area() =>
        new LeakRanking(Pipes, [0.6, 0.3, 0.04, 0.03, 0.02, 0.01], Flows, 0.9).SearchArea.Should().HaveCount(2);

    [Fact]
    public void A_short_gap_is_bridged_and_a_long_one_parts_the_area()
    {
        var clusters = new LeakRanking(Pipes, [30, 4, 12, 2, 12, 40], Flows, 0.9).SearchArea.Clusters;

        clusters.Select(cluster => string.Join(' ', cluster.Select(each => each.Id))).Should().Equal("P6 P5", "P1 P3");
        clusters.Select(cluster => Math.Round(cluster.Length)).Should().Equal(1100, 400);
    }

    [Fact]
    public void A_junction_stands_for_half_of_its_pipes_and_joins_its_neighbours()
    {
        var area = new LeakRanking(Nodes, [20, 25, 1, 1, 53, 0], Flows, 0.9).SearchArea;

        area.Length.Should().BeApproximately(125 + 225 + 550, 1e-9);
        area.Clusters.Select(cluster => string.Join(' ', cluster.Select(each => each.Id))).Should().Equal("E", "B A");
    }

    [Fact]
    public void Scores_that_do_not_fit_the_places_are_refused()
    {
        FluentActions.Invoking(() => new LeakRanking(Pipes, [1, 2], Flows, ScoreOrder.LowestFirst)).Should().Throw<ArgumentException>();
        FluentActions.Invoking(() => new LeakRanking(Pipes, new double[6], Flows, 0.9)).Should().Throw<ArgumentException>();
        FluentActions.Invoking(() => new LeakRanking(Pipes, [1, 1, 1, 1, 1, -1], Flows, 0.9)).Should().Throw<ArgumentException>();
        FluentActions.Invoking(() => new LeakRanking(Pipes, Flows, Flows, confidence: 90)).Should().Throw<ArgumentException>();
    }
}
