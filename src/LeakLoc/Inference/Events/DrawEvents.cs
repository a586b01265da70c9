using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Water that is taken at one place for a while. Its size is its flow while it runs.</summary>
internal class DrawEvents : EventKind
{
    public override Cause Cause => Cause.Draw;

    public override Linearity Linearity => Linearity.Approximate;

    /// <summary>A leak's places and sizes, each with the columns of a leak there.</summary>
    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context) => EventRates.Leaks.Hypotheses(context);

    public override Matrix Columns(ResponseSet responses) => responses.Leak;

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, Course course) =>
        happened.Outflows(context.Columns).Aggregate(
            scenario, (sum, end) => sum.With(new Change(ChangeKind.Outflow, end.Junction, SignOf(context, 0) * end.Flow), course));

    public override string Describe(SearchContext context, Event happened, string size) =>
        $"a hydrant or a customer drawing {size} {LeakEvents.Near(happened)}";

    public override string CheckFor(Event happened) => "Another night's readings";
}
