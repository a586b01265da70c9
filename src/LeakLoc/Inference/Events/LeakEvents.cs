using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A leak at a junction or along a pipe. Its size is its mean flow, and its index is that of its place.</summary>
internal sealed class LeakEvents : EventKind
{
    // Three days in four have no new leak. At even odds, readings that show nothing would favour a leak half the time.
    private const double OddsOfAny = 1.0 / 3;

    // Most leaks come alone, but frost and surges break several pipes at once. These are the odds of one more against just one, and
    // against just two or more.
    private const double OddsOfSecond = 0.15;
    private const double OddsOfMore = 0.35;

    public static LeakEvents Instance { get; } = new();

    public override Cause Cause => Cause.Leak;

    public override double ExpectedCount => OddsOfAny / (1 + (OddsOfSecond / (1 - OddsOfMore)));

    public override (ModelParts Part, double ExpectedCount) AsFault => (ModelParts.Leakage, 0.5);

    public override Linearity Linearity => Linearity.Approximate;

    /// <summary>The logarithm of the factor by which some leaks make one more likelier at any place than the first was.</summary>
    /// <remarks>With independent places their number would be Poisson, and one more than k would be k + 1 times rarer.</remarks>
    public static double LogContagion(int leaks) =>
        leaks == 0 ? 0 : Math.Log((leaks + 1) * (leaks == 1 ? OddsOfSecond : OddsOfMore) / Instance.ExpectedCount);

    public override IEnumerable<Hypothesis> Hypotheses(SearchContext context)
    {
        var places = context.PlacesOf(context.Options.Candidates);
        var flows = new SizePrior(context.LeakFlow.Min, context.LeakFlow.Max);
        double[] weights = context.Options.Prior.WeightsOf(places);
        return places.Ids.Select((id, place) =>
            new Hypothesis(this, place, id, context.Columns.Of(places, place), flows) { Weight = weights[place] });
    }

    public override Matrix Columns(ResponseSet responses) => responses.Leak;

    public override Scenario AddTo(SearchContext context, Scenario scenario, Event happened, long onset)
    {
        var places = context.PlacesOf(context.Options.Candidates);
        var leak = new LeakSpec(places.Kind, places.Indices[happened.Hypothesis.Index], happened.Size, happened.Position) { Start = onset };
        if (Math.Pow(happened.RootPressure, 2) <= 2 * OrificeShape.LeastPressure)
        {
            return scenario.With(leak);
        }

        // Where an end has no pressure of its own, the solver sizes the hole when it opens.
        var (start, end) = happened.Hypothesis.Columns;
        bool hasPressures = start < context.Prepared.JunctionCount && end < context.Prepared.JunctionCount;
        return scenario.With(leak with { Type = LeakType.Orifice, Coefficient = hasPressures ? happened.Size / happened.RootPressure : 0 });
    }
}
