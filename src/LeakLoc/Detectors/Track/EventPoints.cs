using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors.Track;

/// <summary>Every hypothesis, with a long pipe's at several positions. Immutable.</summary>
internal sealed class EventPoints
{
    // Positions along a pipe are at most this many metres apart, unless it would need more than a few.
    private const double Spacing = 150;
    private const int MostPositions = 4;

    // Nobody chose a long record because something had been touched, so other causes are rarer in it than in a case. In the logarithm.
    private const double OtherCauseCost = 2;

    private readonly Cause[] _causes;

    public EventPoints(SearchContext context)
    {
        Catalog = HypothesisCatalog.Of(context);
        var places = context.PlacesOf(context.Options.Candidates);
        var points = (
            from each in Catalog.All.Index()
            let isPipeLeak = each.Item.Kind.Cause == Cause.Leak && places.Kind == PlaceKind.Pipe
            let count = isPipeLeak ? (int)Math.Clamp(Math.Ceiling(places.Length(each.Item.Index) / Spacing), 1, MostPositions) : 1
            from i in Enumerable.Range(0, count)
            select (Hypothesis: each.Item, Position: (i + 0.5) / count, LogPrior: Catalog.LogPriors[each.Index] - Math.Log(count) - (
                each.Item.Kind.Cause == Cause.Leak ? 0 : OtherCauseCost))).ToList();
        Hypotheses = [.. points.Select(point => point.Hypothesis)];
        _causes = Array.ConvertAll(Hypotheses, hypothesis => hypothesis.Cause);
        Positions = [.. points.Select(point => point.Position)];
        LogPriors = [.. points.Select(point => point.LogPrior)];
    }

    public HypothesisCatalog Catalog { get; }

    public Hypothesis[] Hypotheses { get; }

    public double[] Positions { get; }

    public double[] LogPriors { get; }

    public int Count => Hypotheses.Length;

    public Cause CauseOf(int point) => _causes[point];

    /// <summary>The mean of a leak column's value at a point's two ends, where an end at a tank counts as the other end.</summary>
    public double Blend(int point, Func<int, double> byJunction, LeakColumns columns)
    {
        var ends = Outflows(point, 1, columns).ToList();
        return ends.Count == 0 ? 1 : ends.Sum(end => end.Flow * byJunction(end.Junction)) / ends.Sum(end => end.Flow);
    }

    /// <summary>A leak at a point, shared between the junctions at its ends.</summary>
    public IEnumerable<JunctionOutflow> Outflows(int point, double flow, LeakColumns columns) =>
        new Event(Hypotheses[point], flow, Positions[point]).Outflows(columns);
}
