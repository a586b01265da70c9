using LeakLoc.Hydraulics;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Locators.Bayes;

namespace LeakLoc.Tests.Sensitivity;

public sealed class FlowGuideTests
{
    [Fact]
    public void A_guided_run_reads_as_an_unguided_one_does_after_fewer_steps()
    {
        var readings = FieldDay.InTown(seed: 2).Readings();
        var context = new SearchContext(new PreparedNetwork(FieldDay.Town), readings.Sensors, ruling: true, new SearchOptions());
        var timeline = new Comparison(context, readings, default).Records[0].Timeline;
        var guide = FlowGuide.For(context.Prepared, timeline)!;
        using (var run = new ScenarioRun(context, 1, default))
        {
            run.ToEnd(timeline, [Scenario.AsWritten], instant => guide.Note(instant, run.Simulator));
        }

        int pipe = FieldDay.Town.LinkIndex("P450");
        Scenario[] scenarios =
        [
            Scenario.AsWritten.With(new LeakSpec(PlaceKind.Pipe, pipe, 0.003, 0.4)),
            Scenario.AsWritten.With(new Change(ChangeKind.ShutLink, pipe)),
        ];

        var (plain, plainSteps) = Run(null);
        var (guided, guidedSteps) = Run(guide);

        guided.Should().Equal(plain, (a, b) => Math.Abs(a - b) < 1e-4);
        guidedSteps.Should().BeLessThan(plainSteps);

        (double[] Readings, long Steps) Run(FlowGuide? by)
        {
            using var run = new ScenarioRun(context, 2, default) { Guide = by };
            long before = run.Simulator.NewtonSteps;
            var results = run.ToEnd(timeline, scenarios);
            return (
                [.. results.SelectMany(result => Enumerable.Range(0, context.Layout.Count).SelectMany(result.Readings.Column))],
                run.Simulator.NewtonSteps - before);
        }
    }
}
