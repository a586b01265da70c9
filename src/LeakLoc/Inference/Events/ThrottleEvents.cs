using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A valve on a pipe that a model has open, and that is partly shut. Its index is the link's.</summary>
/// <remarks>
/// Unlike a closure it may be on a district's only feed. Its size is in proportion to its loss coefficient, and a size of 1 loses about
/// what a unit of the pipe's <see cref="ResponseSet.Link"/> does.
/// </remarks>
internal sealed class ThrottleEvents : EventKind
{
    // Loss coefficients from a gate valve that is a quarter open to one that is all but shut.
    private const double LeastCoefficient = 20;
    private const double MostCoefficient = 20_000;

    // A main's usual friction factor, times the power of the roughness in Hazen and Williams's law.
    private const double Friction = 0.025 * 1.85;

    public override Cause Cause => Cause.ShutLink;

    public override Linearity Linearity => Linearity.Approximate;

    /// <summary>The loss coefficient K that one of these events adds to its pipe.</summary>
    public static double CoefficientOf(Pipe pipe, double size) => size * Friction * pipe.Length / pipe.Diameter;

    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context) =>
        from link in context.Network.Links.Index()
        where link.Item is Pipe && context.Prepared.CanBlock(link.Index) && !link.Item.StartsClosed
        let unit = CoefficientOf((Pipe)link.Item, 1)
        select InLink(context, link.Index, new SizePrior(LeastCoefficient / unit, MostCoefficient / unit));

    public override Matrix Columns(ResponseSet responses) => responses.Link;

    public override double SignOf(SearchContext context, int column) => ShutLinkEvents.SignOfLoss(context, column);

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, Course course)
    {
        var pipe = (Pipe)context.Network.Links[happened.Hypothesis.Index];
        double loss = PipeFriction.MinorLoss(CoefficientOf(pipe, happened.Size), pipe.Diameter);
        return scenario.With(new Change(ChangeKind.ShutLink, happened.Hypothesis.Index, loss), course);
    }

    public override string Describe(SearchContext context, Event happened, string size) =>
        $"a partly shut valve at or near {happened.Hypothesis.Id}";

    public override string CheckFor(Event happened) => $"Checking the valves at {happened.Hypothesis.Id}";
}
