using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A loss that the baseline had and that has stopped, which is a draw with its sign turned. Its size is what was lost.</summary>
internal sealed class RepairEvents : DrawEvents
{
    // The odds that a repair which people have logged saves enough water to be seen.
    private const double LoggedOdds = 1;

    public override Cause Cause => Cause.Repair;

    public override bool NeedsBaseline => true;

    public override double ExpectedIn(SearchContext context) =>
        base.ExpectedIn(context) is > 0 and var rate ? rate + (LoggedOdds * context.Mended.Count) : 0;

    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context)
    {
        Hypothesis[] places = [.. base.Hypotheses(context)];
        double logged = LoggedOdds / Rate * places.Sum(place => place.Weight);
        return places.Select(
            place => place.Subject == Subject.Pipe && context.Mended.Contains(place.Id) ? place.As(this, 0, logged) : place);
    }

    public override double SignOf(SearchContext context, int column) => -1;

    public override string Describe(SearchContext context, Event happened, string size) =>
        $"a repair that saves {size} {LeakEvents.Near(happened)}";

    public override string CheckFor(Event happened) => "The record of repairs";
}
