using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Sensitivity;

namespace LeakLoc.Tests.Inference;

public sealed class SignatureTableTests
{
    // By Hazen-Williams the thin pipe loses 40 of its 50 m at 2.9 L/s, and 1.5 m at 0.5 L/s.
    [Theory]
    [InlineData(0.0029)]
    [InlineData(0.0005)]
    public void A_hole_loses_about_what_is_meant_after_one_that_drains_its_pipe_was_tried(double flow)
    {
        using var linearization = Linearize("[JUNCTIONS]|A 0 1|B 0 0|[RESERVOIRS]|R 50|[PIPES]|P R A 100 200 100|Q A B 430 50 100", "A B");
        var table = new SignatureTable(linearization);
        var atB = table.Catalog.OfKind(EventRates.Leaks).Single(hypothesis => hypothesis.Id == "B");

        table.Simulate([], [[new Event(atB, 0.0029)]]);

        linearization.Simulate([[table.ForSolver(new Event(atB, flow))]])[0].LastFlow.Should()
            .BeApproximately(flow, 0.1 * flow);
    }

    // Both leaks pass all their water through P, so both have its Hazen-Williams loss at 9 L/s in place of 1.
    [Fact]
    public void A_look_alike_has_the_simulated_effect_without_a_run_of_its_own()
    {
        using var linearization = Linearize(
            "[JUNCTIONS]|A 0 1|B 0 0|C 0 0|[RESERVOIRS]|R 50|[PIPES]|P R A 1000 150 100|Q A B 10 150 100|S A C 10 150 100", "A");
        var table = new SignatureTable(linearization);
        Event[] leaks = [.. table.Catalog.OfKind(EventRates.Leaks).Skip(1).Select(place => new Event(place, 0.008))];

        table.Simulate([], [leaks]);

        table.SimulatedCount.Should().Be(1);
        table.Effect(leaks[1])[0].Should().BeApproximately(Loss(1000, 0.15, 0.001) - Loss(1000, 0.15, 0.009), 0.15,
            because: "the hole lowers its own pressure a little, and the tangent alone gives under 1 m");
    }

    // With Q or S shut, T carries all 10 L/s. With neither, the two like paths carry half each.
    [Fact]
    public void Two_closures_in_one_main_have_together_the_effect_of_one()
    {
        using var linearization = Linearize(
            "[JUNCTIONS]|A 0 0|B 0 0|C 0 10|[RESERVOIRS]|R 50|[PIPES]|P R A 10 300 100|Q A B 500 150 100|S B C 500 150 100"
            + "|T A C 1000 150 100", "C",
            all => [.. all.Where(each => each is { Cause: Cause.ShutLink, Id: "Q" or "S" }).Select(each => new Event(each, 1))]);

        double effect = new SignatureTable(linearization).Effect(linearization.Events)[0];

        linearization.Events.Should().HaveCount(2);
        effect.Should().BeApproximately(Loss(1000, 0.15, 0.005) - Loss(1000, 0.15, 0.01), 0.02);
    }

    // A flow in proportion to (p/p̄)ⁿ does not depend on n while p stays at its mean, whatever the pressure at the pipe's other end.
    [Fact]
    public void A_hole_under_a_steady_pressure_owes_nothing_to_its_exponent()
    {
        using var linearization = Linearize(
            "[JUNCTIONS]|A 48 0|B 0 1|[RESERVOIRS]|R 50|[PIPES]|P R A 100 200 100|Q A B 400 200 100", "B",
            all => [new Event(all.First(each => each.Id == "Q"), 0.004) { RootPressure = 5 }], PlaceKind.Pipe);

        linearization.Responses.LeakExponents[0, 0].Should().BeApproximately(0, 1e-6);
    }

    private static double Loss(double length, double diameter, double flow) =>
        10.667 * length * Math.Pow(flow / 100, 1.852) / Math.Pow(diameter, 4.871);

    private static Linearization Linearize(
        string model, string loggers, Func<ImmutableArray<Hypothesis>, ImmutableArray<Event>>? events = null,
        PlaceKind places = PlaceKind.Node)
    {
        var network = Rig.Parse(model);
        var readings = Rig.Observe(network, loggers).Measurements;
        var options = new SearchOptions { Candidates = places, LeakFlow = new FlowRange(1e-4, 1e-2) };
        var context = new SearchContext(new PreparedNetwork(network), readings.Sensors, ruling: true, options);
        var groups = new InstantGroups(context, new Comparison(context, readings, default).Records, Resolution.Case, Course.Always, null);
        var point = new FitPoint(VarianceComponents.Initial(ErrorModel.Default))
        {
            Events = events?.Invoke(HypothesisCatalog.Of(context).All) ?? [],
        };
        return new Linearization(context, groups, point, threads: 1, default);
    }
}
