using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Studies;

namespace LeakLoc.Tests.Studies;

public sealed class StudyFigureTests
{
    private static ILeakLocator AlwaysA { get; } = Trial.Own((_, id) => id is "A" or "P1" ? 0 : 1);

    // The leaks at A to D are 0, 200, 500 and 900 m from A.
    [Fact]
    public void A_users_own_locator_is_measured_along_the_pipes()
    {
        var method = (Trial.OnLine(AlwaysA) with { NearHops = 1, NearDistance = 500 }).Run().Methods.Single();

        var figures = method.Overall;
        (figures.Trials, figures.Exact.Value, figures.WithinTwoHops.Value, figures.Within300Metres.Value).Should().Be((4, 0.25, 0.75, 0.5));
        (figures.WithinNearHops.Value, figures.WithinNearDistance.Value, figures.MeanDistance.Value, figures.MaxDistance)
            .Should().Be((0.5, 0.75, 400, 900));
        figures.MeanDistance.High.Should().BeApproximately(400 + (1.96 * Math.Sqrt(460_000 / 3.0 / 4)), 0.1);
        figures.Distances.Should().Equal((0, 1), (200, 1), (500, 1), (900, 1));
        (figures.DistanceQuantile(0.5), figures.DistanceQuantile(0.9), figures.MedianSizeError, figures.AreaCoverage)
            .Should().Be((200, 900, 0.2, null));
        method.Places[2].Should().Be(new PlaceTally("C", 1, 0, 500));
        method.Locations[3].Should().Be(new Location("D", PlaceKind.Node, "A", 1, 900));
    }

    [Theory]
    [InlineData(PlaceKind.Pipe, PlaceKind.Pipe, 0.25, new[] { 0.0, 150, 400, 750 })]
    [InlineData(PlaceKind.Pipe, PlaceKind.Node, 0.5, new[] { 50.0, 100, 350, 700 })]
    [InlineData(PlaceKind.Node, PlaceKind.Pipe, 0.25, new[] { 50.0, 250, 550, 950 })]
    public void A_pipe_is_measured_from_its_middle_and_touching_one_is_exact(
        PlaceKind leaks, PlaceKind ranked, double exact, double[] distances)
    {
        var study = Trial.OnLine(AlwaysA);

        var method =
            (study with { Leaks = study.Leaks with { Places = leaks }, Search = study.Search with { Candidates = ranked } }).Run()
                .Methods[0];

        method.Places.Select(place => place.MeanDistance).Should().Equal(distances);
        method.Overall.Exact.Value.Should().Be(exact);
    }

    // Newcombe 1998, Statistics in Medicine 17, gives these for the score method.
    [Theory]
    [InlineData(81, 263, 0.2553, 0.3662)]
    [InlineData(0, 20, 0, 0.1611)]
    public void Shares_have_Wilsons_interval(int hits, int count, double low, double high)
    {
        var share = Figure.Share(hits, count);

        (Math.Round(share.Low, 4), Math.Round(share.High, 4)).Should().Be((low, high));
    }

    [Fact]
    public void A_tie_is_drawn_by_lot_and_favours_no_place()
    {
        var method = (Trial.OnLine(Trial.Own((_, _) => 1)) with { Trials = 2000 }).Run().Methods[0];

        (method.Overall.AmongTied.Value, method.Overall.Alone.Value).Should().Be((1, 0));
        method.Places.Should().OnlyContain(place => place.Exact > 90 && place.Exact < 160, "each of 500 trials hits one time in four");
    }

    [Fact]
    public void Exhaustive_trials_take_every_place_with_every_flow()
    {
        var study = Trial.OnLine(new LeastSquaresLocator());
        FlowRange[] flows = [new(0.001, 0.001), new(0.002, 0.002), new(0.003, 0.003)];

        var method = (study with { Leaks = study.Leaks with { Flows = flows } }).Run().Methods[0];

        method.BySize.Select(band => (band.Flows, band.Accuracy.Trials, band.Accuracy.Exact.Value))
            .Should().Equal(flows.Select(flow => (flow, 4L, 1.0)));
        method.Places.Should().OnlyContain(place => place.Answered == 3);
    }

    [Fact]
    public void A_leak_that_no_water_reaches_is_counted_and_reported()
    {
        var result = (Trial.OnLine(AlwaysA) with { Network = Trial.Line("[STATUS]|P4 closed") }).Run();

        var figures = result.Methods[0].Overall;
        (figures.Trials, figures.Unsolved, figures.Exact.Value).Should().Be((4, 1, 1.0 / 3));
        result.Warnings.Should()
            .Contain(warning => warning.Message.Contains("did not run in 1 trial") && warning.Message.Contains("trial 4"));
    }

    [Fact]
    public void A_real_network_that_does_not_converge_is_counted_and_reported()
    {
        // By Hazen-Williams, only the leaks at C and D pull the pressure at D below the level
        // at which one control opens the bypass, which lifts it to where the other shuts it.
        var network = Trial.Line(
            "[PIPES]|Bypass R D 10 300 120 0 closed|[CONTROLS]|link Bypass open if node D below 48.5"
            + "|link Bypass closed if node D above 49.8");

        var result =
            (Trial.OnLine(AlwaysA) with { Network = network, Leaks = new LeakPlan { Exhaustive = true, Flows = [new(0.008, 0.008)] } })
                .Run();

        (result.Trials, result.Methods[0].Overall.Unsolved).Should().Be((4, 2));
        result.Warnings.Should().Contain(
            warning => warning.Message.Contains("2 trials could not be solved") && warning.Message.Contains("do not converge"));
    }

    [Fact]
    public void A_method_that_gives_no_answer_has_missed_and_the_others_go_on()
    {
        var result = (Trial.OnLine(new AngleLocator(), AlwaysA) with { Sensors = Trial.Loggers("D") }).Run();

        result.Methods.Select(method => (method.Overall.Unanswered, method.Overall.Exact.Value)).Should().Equal((4, 0), (0, 0.25));
        result.Warnings.Single().Message.Should().StartWith("angle: no answer in 4 trials").And.Contain("at least 2 pressure sensors");
    }

    [Fact]
    public void A_study_in_which_no_method_can_work_is_refused()
    {
        var study = Trial.OnLine(new AngleLocator()) with { Sensors = Trial.Loggers("D"), Trials = LocatingStudy.MaxTrials };

        study.Invoking(each => each.Run()).Should().Throw<InputException>().WithMessage("*at least 2 pressure sensors*");
    }
}
