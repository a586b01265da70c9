using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A pipe or valve that has been shut, wholly or in part. Its index is the link's.</summary>
/// <remarks>
/// To first order a closure is a head loss put into the link, so its signature has the direction of that link's roughness. Only a
/// simulation gives its length.
/// </remarks>
internal sealed class ShutLinkEvents : EventKind
{
    // As multiples of the loss that the link has.
    private static readonly SizePrior Losses = new(1, 1e5);

    public override Cause Cause => Cause.ShutLink;

    public override Linearity Linearity => Linearity.ScreenOnly;

    // Nobody needs telling of a closure that cuts customers off, nor of one that controls or readings decide.
    // But a pipe that a crew shuts for a test may have been shut all along.
    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context)
    {
        var prepared = context.Prepared;
        var links = prepared.Network.Links;
        bool[] bridges = prepared.Network.Bridges(link => !prepared.IsAlwaysShut(link));
        var ruled = context.Layout.Boundaries.Where(boundary => boundary.Kind == InputKind.Setting).Select(boundary => boundary.Index);
        var worked = prepared.Switched.Where(link => links[link] is Pipe && !prepared.Controls.Acts(link))
            .Except(context.Layout.SwitchedLinks);
        return Enumerable.Range(0, links.Length).Except(prepared.Operated.Except(worked)).Except(ruled)
            .Where(link => !bridges[link] && !links[link].StartsClosed && (context.Calibrated is null || links[link] is Pipe))
            .Select(link => InLink(context, link, Losses));
    }

    public override Matrix Columns(ResponseSet responses) => responses.Link;

    public override double SignOf(SearchContext context, int column) => SignOfLoss(context, column);

    /// <summary>The sign of the head that a link loses with a unit of <see cref="ResponseSet.Link"/>.</summary>
    /// <remarks>A Hazen-Williams coefficient rises as a pipe gets smoother.</remarks>
    public static double SignOfLoss(SearchContext context, int link) =>
        context.Prepared.Network is { HeadLoss: HeadLossFormula.HazenWilliams } network && network.Links[link] is Pipe ? -1 : 1;

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, Course course) =>
        scenario.With(new Change(ChangeKind.ShutLink, happened.Hypothesis.Index, happened.Throttle), course);

    public override string Describe(SearchContext context, Event happened, string size) =>
        $"a {(happened.Size < SizePrior.Simulated.Least ? "partly shut valve" : "closure")} at or near {happened.Hypothesis.Id}";

    public override string CheckFor(Event happened) => $"Checking the valves at {happened.Hypothesis.Id}";
}
