using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>The events of another kind that begin at an onset within the readings, and do not run all through them.</summary>
internal sealed class LateEvents(EventKind kind) : EventKind
{
    // Of all events, about this share begins within the readings and at any one of their instants.
    private const double Share = 0.02;

    public override EventKind Throughout => kind;

    public override Cause Cause => kind.Cause;

    public override double ExpectedCount => Share * kind.ExpectedCount;

    public override (ModelParts Part, double ExpectedCount) AsFault => (ModelParts.None, 0);

    public override Linearity Linearity => kind.Linearity;

    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context) => HypothesisCatalog.Of(context).OfKind(kind);

    public override Matrix Columns(ResponseSet responses) => kind.Columns(responses);

    public override double SignOf(SearchContext context, int column) => kind.SignOf(context, column);

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, long onset) =>
        kind.AddTo(context, scenario, happened, onset);
}
