using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A leak at a junction or along a pipe. Its size is its mean flow, and its index is that of its place.</summary>
internal sealed class LeakEvents : EventKind
{
    public override Cause Cause => Cause.Leak;

    public override Linearity Linearity => Linearity.Approximate;

    /// <summary>Such as <c>near pipe P200</c>.</summary>
    public static string Near(Event happened) =>
        $"near {(happened.Hypothesis.Subject == Subject.Pipe ? "pipe" : "junction")} {happened.Hypothesis.Id}";

    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context)
    {
        var places = context.PlacesOf(context.Options.Candidates);
        var flows = new SizePrior(context.LeakFlow.Min, context.LeakFlow.Max) { HasTail = context.Options.LeakFlow is null };
        double[] weights = context.Options.Prior.WeightsOf(places);
        return
            from place in places.Ids.Index()
            let columns = context.ColumnsOf(place.Index)
            select new Hypothesis(this, place.Index, place.Item, (columns.Start, columns.End), flows)
            {
                Extent = (columns.At.From, columns.At.To),
                Subject = places.Kind == PlaceKind.Pipe ? Subject.Pipe : Subject.Node,
                SizeKind = SensorKind.Flow,
                Weight = weights[place.Index],
            };
    }

    public override Matrix Columns(ResponseSet responses) => responses.Leak;

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, Course course)
    {
        var (start, end, at) = context.ColumnsOf(happened.Hypothesis.Index);
        var leak = new LeakSpec(at.Kind, at.Index, happened.Size, happened.Hypothesis.ShareAt(happened.Position))
        {
            Start = course.Spells[0].From,
            End = course.Spells[0].To,
        };
        if (Math.Pow(happened.RootPressure, 2) <= 2 * OrificeShape.LeastPressure)
        {
            return scenario.With(leak);
        }

        // Where an end has no pressure of its own, the solver sizes the hole when it opens.
        bool hasPressures = start < context.Prepared.JunctionCount && end < context.Prepared.JunctionCount;
        return scenario.With(leak with { Type = LeakType.Orifice, Coefficient = hasPressures ? happened.Size / happened.RootPressure : 0 });
    }

    public override string Describe(SearchContext context, Event happened, string size) => $"a leak of {size} {Near(happened)}";

    public override string CheckFor(Event happened) => $"Listening {Near(happened)}";
}
