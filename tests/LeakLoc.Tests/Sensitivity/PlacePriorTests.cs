using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Sensitivity;

namespace LeakLoc.Tests.Sensitivity;

public sealed class PlacePriorTests
{
    [Fact]
    public void A_zone_keeps_its_weights_and_loses_what_was_searched()
    {
        var prior = new PlacePrior { ByLength = false, Weights = ImmutableDictionary<string, double>.Empty.Add("P1", 3).Add("P5", 2) };

        prior.Within(["P1", "P2", "P3"]).Excluding(["P3"]).WeightsOf(new Places(Rig.Parse(Rig.Joined), PlaceKind.Pipe))
            .Should().Equal(3, 1, 0, 0, 0, 0, 0, 0);
    }

    [Fact]
    public void An_id_that_is_no_place_is_refused() =>
        FluentActions.Invoking(() => LeakSearch.For(Rig.Parse(Rig.Joined), new() { Prior = new PlacePrior().Excluding(["P1", "A"]) }))
            .Should().Throw<InputException>().WithMessage("*no pipe 'A'*");

    [Fact]
    public void The_places_that_are_left_share_all_the_probability()
    {
        var places = new Places(Rig.Parse(Rig.Joined), PlaceKind.Node);
        var ranking = new LeakRanking(places, [0.6, 0.1, 0.28, 0.02, 0, 0], new double[6], confidence: 0.9);

        var left = ranking.Among([false, true, true, true, false, false]);

        left.Candidates.Select(each => (each.Id, Math.Round(each.Probability ?? 0, 9)))
            .Should().Equal(("C", 0.7), ("B", 0.25), ("D", 0.05));
        left.SearchArea.Select(each => each.Id).Should().Equal("C", "B");
        ranking.Best.Id.Should().Be("A");
    }
}
