using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A pipe whose diameter is one of some multiples of the model's, all below 1 or all above. Its index is the link's.</summary>
/// <remarks>It is a fault of a model and never happens overnight, so only a calibration looks for it.</remarks>
internal sealed class DiameterEvents(params double[] factors) : EventKind
{
    // As multiples of the loss that the pipe has.
    private static readonly SizePrior Gained = new(0.5, 30);
    private static readonly SizePrior Saved = new(0.3, 1);

    public override Cause Cause => Cause.ShutLink;

    public override Linearity Linearity => Linearity.ScreenOnly;

    private bool Narrows => factors[0] < 1;

    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context) =>
        from link in context.Prepared.Network.Links.Index()
        where link.Item is Pipe && !context.Prepared.IsAlwaysShut(link.Index)
        from factor in factors
        select InLink(context, link.Index, Narrows ? Gained : Saved, factor);

    public override Matrix Columns(ResponseSet responses) => responses.Link;

    public override double SignOf(SearchContext context, int column) => (Narrows ? 1 : -1) * ShutLinkEvents.SignOfLoss(context, column);

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, Course course) =>
        scenario.With(new Change(ChangeKind.Diameter, happened.Hypothesis.Index, happened.Hypothesis.Degree), course);

    public override string Describe(SearchContext context, Event happened, string size) =>
        $"a {(Narrows ? "narrower" : "wider")} pipe at or near {happened.Hypothesis.Id}";

    public override string CheckFor(Event happened) => $"Checking the bore of {happened.Hypothesis.Id}";
}
