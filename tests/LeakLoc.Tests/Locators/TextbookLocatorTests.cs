using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using static LeakLoc.Tests.Sensitivity.Rig;

namespace LeakLoc.Tests.Locators;

/// <summary>Each method against scores worked by hand, on a main whose three links each lose 1 m per L/s.</summary>
/// <remarks>
/// Per L/s, a leak at A lowers A, B and C by (1, 1, 1) m, one at B by (1, 2, 2), and one at C by (1, 2, 3). Its stub D is like C.
/// </remarks>
public sealed class TextbookLocatorTests
{
    private const double Close = 1e-4;

    private static readonly Network Main = Parse(
        "[JUNCTIONS]|A 0 1|B 0 1|C 0 1|D 0 1|[RESERVOIRS]|R 100|[VALVES]|V1 R A 100 GPV k|V2 A B 100 GPV k|V3 B C 100 GPV k"
        + "|[PIPES]|P C D 100 100 100|[CURVES]|k 0 0|k 100 100");

    private static readonly ReadingSet Drop = Residuals(Sensors("A B C"), [-2, -4, -5]);

    private static readonly SearchOptions TwoLitres = new() { Candidates = PlaceKind.Node, LeakFlow = new FlowRange(2 * Litre, 2 * Litre) };

    public static TheoryData<string> Textbook =>
        ["pipe-wls", "node-wls", "angle", "correlation", "euclidean", "binarization", "least-squares", "ratio"];

    [Fact]
    public void Least_squares_fits_a_flow_and_scores_what_is_left()
    {
        var ranking = new LeastSquaresLocator().Search(Main, Drop).Ranking;

        ShouldScore(ranking, 45 - (121 / 3.0), 45 - (400 / 9.0), 45 - (625 / 14.0));
        "ABC".Select(id => ranking.At($"{id}").LeakFlow / Litre).Should().Equal([11 / 3.0, 20 / 9.0, 25 / 14.0], Near);
        ranking.Candidates.Select(each => (each.Id, each.Rank, each.Ties)).Should()
            .Equal(("C", 1, 1), ("D", 1, 1), ("B", 3, 0), ("A", 4, 0));
    }

    [Fact]
    public void Angle_is_the_mean_over_the_instants_and_skips_gaps()
    {
        var residuals = Residuals(Sensors("A B C"), [-2, -4, -5], [-1, double.NaN, -1], [double.NaN, double.NaN, -7]);

        ShouldScore(
            new AngleLocator().Search(Main, residuals).Ranking,
            Math.Acos(11 / Math.Sqrt(45 * 3)) / 2,
            (Math.Acos(20 / Math.Sqrt(45 * 9)) + Math.Acos(3 / Math.Sqrt(2 * 5))) / 2,
            (Math.Acos(25 / Math.Sqrt(45 * 14)) + Math.Acos(4 / Math.Sqrt(2 * 10))) / 2);
    }

    [Fact]
    public void The_largest_correlation_wins_and_a_flat_signature_ranks_last()
    {
        var result = new CorrelationLocator().Search(Main, Drop);

        ShouldScore(result.Ranking, double.NaN, 5 / Math.Sqrt(28), 9 / Math.Sqrt(84));
        result.Ranking.Candidates.Select(each => each.Id).Should().Equal("C", "D", "B", "A");
        result.Said().Should().Contain("undefined at 1 place ");
    }

    [Fact]
    public void Correlation_says_that_two_sensors_are_too_few()
    {
        var result = new CorrelationLocator().Search(Main, Residuals(Sensors("A C"), [-2, -5]));

        result.Ranking.First().Should().Equal("B", "C", "D");
        result.Said().Should().Contain("two pressure sensors");
    }

    [Fact]
    public void Euclidean_is_the_distance_to_the_nominal_leak() =>
        ShouldScore(new EuclideanLocator().Search(Main, Drop, TwoLitres).Ranking, Math.Sqrt(13), 1, 1);

    // The nominal leak moves no sensor by over 3 m from A, and moves B and C by that from elsewhere. By over 5 m only C moves C.
    [Theory]
    [InlineData(3, null, 1, 2, 2)]
    [InlineData(5, 4.5, 1, 1, 2)]
    public void Binarization_counts_the_instants_at_which_the_same_sensors_moved(double signature, double? residual, int a, int b, int c)
    {
        var residuals = Residuals(Sensors("A B C"), [-2, -4, -5], [-2, double.NaN, -5], [-1, -1, -1]);
        var locator = new BinarizationLocator { SignatureThreshold = signature, ResidualThreshold = residual };

        ShouldScore(locator.Search(Main, residuals, TwoLitres).Ranking, a, b, c);
    }

    [Fact]
    public void Binarization_finds_thresholds_that_tell_the_nominal_leaks_apart() =>
        new BinarizationLocator().Search(Main, Residuals(Sensors("A B C"), [-1.9, -1.9, -1.9]), TwoLitres).Ranking.First()
            .Should().Equal("A");

    // The ratios are A/B, A/C and B/C: 0.5, 0.4 and 0.8 as measured.
    [Fact]
    public void Ratio_sums_the_squared_differences_of_the_ratios() =>
        ShouldScore(new RatioLocator().Search(Main, Drop).Ranking, 0.25 + 0.36 + 0.04, 0.01 + 0.04, (1 / 225.0) + (4 / 225.0));

    [Fact]
    public void Ratio_survives_a_sensor_that_did_not_move() =>
        new RatioLocator().Search(Main, Residuals(Sensors("C B A"), [-5, -4, 0])).Ranking.Candidates.Should()
            .OnlyContain(each => double.IsFinite(each.Score));

    [Fact]
    public void Ratio_takes_the_size_from_the_inflow_whether_or_not_the_pump_runs()
    {
        var network = Parse(Pumped);
        var readings = Observe(network, "A C F flow:U flow:P8 level:T", Leak.AtNode("E", 3 * Litre)).Measurements;

        var best = new RatioLocator().Search(network, readings).Ranking.Best;

        (best.Id, best.LeakFlow).Should().Match<(string Id, double Flow)>(found => found.Id == "E" && Near(found.Flow / Litre, 3));
    }

    [Fact]
    public void Ratio_scales_the_demands_to_the_baselines_inflow()
    {
        var real = Parse(Joined + Day).WithDemandMultiplier(1.5);
        const string Watched = "C E F flow:P1";

        var best = new RatioLocator().Search(
            Parse(Joined + Day), Observe(real, Watched, Leak.AtNode("E", 4 * Litre)).Measurements,
                baseline: Observe(real, Watched).Measurements).Ranking.Best;

        best.Id.Should().Be("E");
        best.Score.Should().BeLessThan(1e-8, "the simulated burst is then the real one");
    }

    // With a weight of 1 on A and of 4 on the meter, which sees all of a leak: (1 × 2 + 4 × 3) / (1 + 4) L/s.
    [Fact]
    public void Weighted_least_squares_weighs_pressures_and_flows_by_their_noise()
    {
        Sensor[] sensors = [new("A", SensorKind.Pressure, "A") { Noise = 1 }, new("in", SensorKind.Flow, "V1") { Noise = 0.5 * Litre }];

        var result =
            LeakSearch.For(Main).Locate(Residuals(sensors, [-2, 3 * Litre]), locators: [new NodeWlsLocator(), new PipeWlsLocator()]);

        result.Answers.Select(answer => answer.Ranking.Best.Kind).Should().Equal(PlaceKind.Node, PlaceKind.Pipe);
        result.Answers.SelectMany(answer => answer.Ranking.Candidates)
            .Should().OnlyContain(each => Near(each.LeakFlow / Litre, 2.8) && Near(each.Score, 0.8) && each.Rank == 1);
    }

    [Theory]
    [InlineData(SignatureMethod.Analytic)]
    [InlineData(SignatureMethod.Perturbation)]
    public void Angle_finds_every_Hanoi_node_when_all_pressures_are_exact(SignatureMethod method)
    {
        var network = Hanoi.WithPeriod(TimeSpan.FromHours(20), TimeSpan.FromHours(4));
        string[] nodes = [.. AllPressures(network).Select(sensor => sensor.Name)];
        var cases =
            from node in nodes
            from flow in Enumerable.Range(1, 8)
            select Observe(network, string.Join(' ', nodes), Leak.AtNode(node, flow * 10 * Litre)).Residuals.Cases[0] with { Name = node };
        var options = TwoLitres with { Signatures = method, LeakFlow = new FlowRange(50 * Litre, 50 * Litre) };

        var result = new AngleLocator().Search(network, new ReadingSet(AllPressures(network), cases) { AreResiduals = true }, options);

        result.Answers.Should().HaveCount(31 * 8)
            .And.OnlyContain(answer => answer.Ranking.Best.Id == answer.Case && answer.Ranking.Best.Ties == 0);
    }

    // Hanoi's nodes 10 to 13 lie along a dead end, so no sensor outside it can tell them apart.
    [Theory]
    [InlineData("angle")]
    [InlineData("correlation")]
    [InlineData("euclidean")]
    [InlineData("least-squares")]
    [InlineData("node-wls")]
    [InlineData("ratio")]
    public void A_dead_end_ties_even_where_the_fit_is_perfect(string method)
    {
        var options = TwoLitres with { Signatures = SignatureMethod.Perturbation, LeakFlow = new FlowRange(50 * Litre, 50 * Litre) };

        var ranking =
            Named(method).Search(Hanoi, Observe(Hanoi, "6 15 22 27 30", Leak.AtNode("12", 50 * Litre)).Residuals, options).Ranking;

        ranking.First().Should().Equal("10", "11", "12", "13");
        ranking.Best.LeakFlow.Should().BeApproximately(50 * Litre, 1e-6);
    }

    [Fact]
    public void One_reading_fits_every_place_alike() =>
        new LeastSquaresLocator().Search(Hanoi, Residuals(Sensors("13"), [-0.9])).Ranking.Best.Ties.Should().Be(30);

    [Theory]
    [InlineData("angle")]
    [InlineData("correlation")]
    [InlineData("least-squares")]
    [InlineData("ratio")]
    public void A_place_behind_a_shut_pipe_explains_nothing(string method)
    {
        var network = Parse(TwoLoops + "X B D 200 150 120 0 Closed|P8 S E 300 150 120|[RESERVOIRS]|S 55");
        var options = TwoLitres with { LeakFlow = new FlowRange(1e-5, 1e-5) };

        var ranking = Named(method).Search(network, Observe(network, "D E F", Leak.AtNode("D", 0.1 * Litre)).Residuals, options).Ranking;

        ranking.First().Should().Equal("D");
        ranking.At("B").LeakFlow.Should().Be(0);
    }

    [Theory]
    [MemberData(nameof(Textbook))]
    public void Pressures_that_rose_or_stayed_are_said_to_be_no_leak(string method)
    {
        foreach (double[] row in new double[][] { [2, 4, 5], [0, 0, 0] })
        {
            var result = Named(method).Search(Main, Residuals(Sensors("A B C"), row));

            result.Said().Should().Contain("do not point to a leak");
            result.Ranking.Candidates.Should()
                .OnlyContain(each => each.LeakFlow == 0 && each.Probability == null && each.InSearchArea == null);
        }
    }

    [Fact]
    public void A_flow_beyond_the_whole_demand_is_doubted() =>
        new LeastSquaresLocator().Search(Main, Residuals(Sensors("A B C"), [-30, -30, -30])).Said().Should().Contain("whole demand");

    // One logger is fitted perfectly anywhere. A needs three times the flow that C does, and the whole demand is 4 L/s.
    [Theory]
    [InlineData(-9, true)]
    [InlineData(-11.3, true)]
    [InlineData(-3, false)]
    public void Among_tied_places_it_is_the_first_whose_flow_is_doubted(double residual, bool isDoubted)
    {
        var result = new LeastSquaresLocator().Search(Main, Residuals(Sensors("C"), [residual]), TwoLitres);

        result.Ranking.Best.Id.Should().Be("A");
        result.Said().Contains("whole demand", StringComparison.Ordinal).Should().Be(isDoubted);
    }

    [Fact]
    public void Too_few_pressure_sensors_are_refused_with_a_remedy()
    {
        FluentActions.Invoking(() => new AngleLocator().Search(Main, Residuals(Sensors("A flow:V1"), [-1, Litre])))
            .Should().Throw<InputException>().WithMessage("*'angle' needs*2 pressure sensors*pipe-wls*");
        FluentActions.Invoking(() => new AngleLocator().Search(Main, Residuals(Sensors("A B"), [-1, double.NaN], [double.NaN, -2])))
            .Should().Throw<InputException>().WithMessage("*within one step*SearchOptions.Step*");
    }

    private static ILeakLocator Named(string method) => LeakLocators.All.Single(locator => locator.Name == method);

    private static bool Near(double found, double expected) =>
        double.IsNaN(expected) ? double.IsNaN(found) : Math.Abs(found - expected) < Close;

    private static void ShouldScore(LeakRanking ranking, double a, double b, double c) =>
        "ABCD".Select(id => ranking.At($"{id}").Score).Should().Equal([a, b, c, c], Near);
}
