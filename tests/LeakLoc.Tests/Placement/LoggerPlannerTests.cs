using LeakLoc.Inp;
using LeakLoc.Input;
using LeakLoc.Placement;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using static LeakLoc.Tests.Placement.PlacementFixture;

namespace LeakLoc.Tests.Placement;

public sealed class LoggerPlannerTests
{
    private static readonly LoggerPlanner Planner = LoggerPlanner.For(Star, NoiseOnly);

    public static TheoryData<int> Methods => [.. Enumerable.Range(0, LoggerPlacers.All.Length)];

    [Fact]
    public void A_users_own_method_gets_the_free_sites_and_is_assessed_like_any_other()
    {
        var plan = Planner.Plan(new PlacementRequest(2) { Keep = Loggers("Hub") }, new OwnPlacer(problem =>
            [.. problem.Sites.Take(problem.Count)]));

        plan.Method.Should().Be("own");
        plan.Junctions().Should().Equal("A1", "A2");
        plan.ExpectedDistance.Should().BeApproximately(Assess(Star, NoiseOnly, Loggers("Hub", "A1", "A2")).ExpectedDistance, 1);
    }

    [Fact]
    public void A_method_that_names_one_site_twice_is_refused() =>
        Planner.Invoking(planner => planner.Plan(new PlacementRequest(2), new OwnPlacer(problem => [problem.Sites[0], problem.Sites[0]])))
            .Should().Throw<InvalidOperationException>().WithMessage("*'own' must return 2 different*");

    [Fact]
    public void The_branch_without_a_logger_stays_blind()
    {
        var plan = Planner.Plan(new PlacementRequest(0) { Keep = Loggers("A3", "B3", "Hub"), BlindDistance = 250 });

        var area = plan.BlindAreas.Should().ContainSingle().Subject;
        area.Places.Select(place => place.Id).Should().BeEquivalentTo("Hub", "C1", "C2", "C3");
        area.Length.Should().Be(800 + 400 + 400 + 200);
        plan.ExpectedDistance.Should().BeApproximately(plan.Places.Average(place => place.ExpectedDistance), 1e-9);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Separate_systems_each_get_a_logger_and_distances_stay_finite(int method)
    {
        var network = InpReader.Parse(
            "[JUNCTIONS]\nA 0 5\nB 0 5\nC 0 5\nD 0 5\n[RESERVOIRS]\nR 60\nS 60\n[PIPES]\nP R A 500 150 100\nQ A B 500 150 100\n"
            + "U S C 500 150 100\nV C D 500 150 100\n[OPTIONS]\nUnits LPS\n");

        var plan = LoggerPlanner.For(network, NoiseOnly).Plan(new PlacementRequest(2), LoggerPlacers.All[method]);

        plan.Junctions().Should().BeEquivalentTo("B", "D");
        plan.Places.Select(place => place.ExpectedDistance).Append(plan.ExpectedDistanceBefore).Should()
            .OnlyContain(distance => double.IsFinite(distance));
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void Every_junction_can_be_taken_even_with_no_errors_at_all(int method)
    {
        var plan = LoggerPlanner.For(Star, NoiseOnly with { Errors = ErrorModel.None })
            .Plan(new PlacementRequest(10), LoggerPlacers.All[method]);

        plan.Junctions().Should().OnlyHaveUniqueItems().And.HaveCount(10);
        plan.ExpectedDistance.Should().Be(0);
    }

    [Fact]
    public void Sites_that_cannot_take_a_logger_are_named_and_a_taken_name_is_not_used_again()
    {
        Sensor[] among = [new("PT1", SensorKind.Pressure, "A3"), new("meter", SensorKind.Flow, "Trunk"), .. Loggers("B3")];

        var plan = Planner.Plan(new PlacementRequest(1) { Keep = [new Sensor("pt1", SensorKind.Pressure, "B3")], Among = among });

        plan.Sensors.Select(sensor => sensor.Name).Should().Equal("pt1", "PT1_new");
        plan.Warnings.Should().ContainSingle().Which.Message.Should().Contain("leaves out 'Trunk'");
    }

    [Fact]
    public void More_loggers_than_sites_are_refused() =>
        Planner.Invoking(planner => planner.Plan(new PlacementRequest(2) { Keep = Loggers("A1"), Among = Loggers("A1", "A2") }))
            .Should().Throw<InputException>().WithMessage("*room for 1 more logger, not for 2*");

    // Two tanks of 80 litres, which the least leak would empty many times over.
    [Fact]
    public void Tanks_whose_levels_the_model_cannot_foretell_are_taken_as_measured()
    {
        var network = InpReader.Parse(
            "[JUNCTIONS]\nA 0 0\nB 0 0\n[TANKS]\nT 50 5 0 10 0.1 0\nU 50 5 0 10 0.1 0\n[PIPES]\nP T A 10 300 100\nQ A U 20 300 100\n"
            + "S A B 500 100 100\n"
            + "[OPTIONS]\nUnits LPS\n[TIMES]\nDuration 12:00\n");

        var plan = LoggerPlanner.For(network, NoiseOnly).Plan(new PlacementRequest(1));

        plan.Warnings.Should().ContainSingle().Which.Message.Should().Contain("assumes that these are measured: 'T', 'U'");
        plan.Sensors.Should().ContainSingle();
    }

    [Theory]
    [InlineData("[CONTROLS]\nLINK S CLOSED IF NODE T BELOW 1")]
    [InlineData("[RULES]\nRULE 1\nIF TANK T LEVEL BELOW 1\nTHEN PIPE S STATUS IS CLOSED")]
    public void A_tank_that_switches_a_link_needs_its_level_measured(string control)
    {
        var planner = LoggerPlanner.For(InpReader.Parse(
            "[JUNCTIONS]\nA 0 1\nB 0 1\n[TANKS]\nT 50 5 0 10 20 0\n[PIPES]\nP T A 500 100 100\nS A B 500 100 100\n"
            + $"[OPTIONS]\nUnits LPS\n[TIMES]\nDuration 2:00\n{control}\n"));

        planner.Plan(new PlacementRequest(1)).Warnings.Should().ContainSingle().Which.Message.Should().Contain("the level of 'T'");
        planner.Plan(new PlacementRequest(1) { Keep = [new Sensor("level", SensorKind.Level, "T")] }).Warnings.Should().BeEmpty();
    }

    [Fact]
    public void Cancelling_stops_the_work() =>
        Planner.Invoking(planner => planner.Plan(new PlacementRequest(2), cancellation: new CancellationToken(canceled: true)))
            .Should().Throw<OperationCanceledException>();

    private sealed class OwnPlacer(Func<PlacementProblem, Sensor[]> choose) : ILoggerPlacer
    {
        public string Name => "own";

        public IReadOnlyList<Sensor> Place(
            PlacementProblem problem, IProgress<double>? progress = null, CancellationToken cancellation = default) =>
            choose(problem);
    }
}
