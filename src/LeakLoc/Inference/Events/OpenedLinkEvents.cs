using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A link that the model keeps shut, such as a boundary valve, and that has been opened. Its index is the link's.</summary>
internal sealed class OpenedLinkEvents : EventKind
{
    // In m³/s under a metre of head: from a passing valve to an open main.
    private static readonly SizePrior Conductances = new(1e-5, 0.1);

    public override Cause Cause => Cause.OpenedLink;

    public override Linearity Linearity => Linearity.ScreenOnly;

    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context) =>
        context.Prepared.Switchable.Where(context.Prepared.IsAlwaysShut)
            .Select(link => new Hypothesis(this, link, context.Network.Links[link].Id, (link, link), Conductances));

    public override Matrix Columns(ResponseSet responses) => responses.Link;

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, Course course) =>
        scenario.With(new Change(ChangeKind.OpenLink, happened.Hypothesis.Index), course);

    public override string Describe(SearchContext context, Event happened, string size) => $"link {happened.Hypothesis.Id} standing open";

    public override string CheckFor(Event happened) => $"Checking the valves at {happened.Hypothesis.Id}";
}
