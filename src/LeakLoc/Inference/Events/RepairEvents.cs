using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A loss that the baseline had and that has stopped, which is a draw with its sign turned. Its size is what was lost.</summary>
internal sealed class RepairEvents : DrawEvents
{
    public override Cause Cause => Cause.Repair;

    public override bool NeedsBaseline => true;

    public override double SignOf(SearchContext context, int column) => -1;

    public override string Describe(SearchContext context, Event happened, string size) =>
        $"a repair that saves {size} {LeakEvents.Near(happened)}";

    public override string CheckFor(Event happened) => "The record of repairs";
}
