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
        var network = Rig.Parse("[JUNCTIONS]|A 0 1|B 0 0|[RESERVOIRS]|R 50|[PIPES]|P R A 100 200 100|Q A B 430 50 100");
        var readings = Rig.Observe(network, "A B").Measurements;
        var options = new SearchOptions { Candidates = PlaceKind.Node, LeakFlow = new FlowRange(1e-4, 1e-2) };
        var context = new SearchContext(new PreparedNetwork(network), readings.Sensors, ruling: true, options);
        var groups = new InstantGroups(context, new Comparison(context, readings, default).Records, Resolution.Case, Course.Always, null);
        using var linearization = new Linearization(
            context, groups, new FitPoint(VarianceComponents.Initial(ErrorModel.Default)), threads: 1, default);
        var table = new SignatureTable(linearization, threads: 1);
        var atB = table.Catalog.OfKind(EventRates.Leaks).Single(hypothesis => hypothesis.Id == "B");

        table.Simulate([], [new Event(atB, 0.0029)], threads: 1);

        linearization.Simulate([[table.ForSolver(new Event(atB, flow))]], threads: 1)[0].LastFlow.Should()
            .BeApproximately(flow, 0.1 * flow);
    }
}
