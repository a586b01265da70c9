using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>All hypotheses of one search, with their priors and their places among one set of columns. Immutable.</summary>
internal sealed class HypothesisCatalog
{
    // A kind with very few places does not put all its chance on them.
    private const int LeastPlaces = 4;

    private readonly Dictionary<Hypothesis, int> _indexOf;

    /// <param name="context">The network and sensors.</param>
    /// <param name="throughout">The catalog whose hypotheses this one has too, each with a late twin; null for none that are late.</param>
    private HypothesisCatalog(SearchContext context, HypothesisCatalog? throughout)
    {
        Kinds = throughout is null
            ? [.. EventKind.All.Where(kind => kind.ExpectedIn(context) > 0)]
            : [.. throughout.Kinds, .. throughout.Kinds.Select(kind => new LateEvents(kind))];
        var byKind = Kinds.Select(kind => (kind.IsLate || throughout is null ? kind.Hypotheses(context)
            : throughout.All.Where(each => each.Kind == kind)).ToArray()).ToList();
        All = [.. byKind.SelectMany(hypotheses => hypotheses)];
        _indexOf = All.Index().ToDictionary(each => each.Item, each => each.Index);
        Columns = [.. All.SelectMany(hypothesis =>
            new[] { (hypothesis.Kind, hypothesis.Columns.Start), (hypothesis.Kind, hypothesis.Columns.End) }).Distinct()];
        var columnOf = Columns.Index().ToDictionary(each => each.Item, each => each.Index);
        Ends = [.. All.Select(hypothesis =>
            (columnOf[(hypothesis.Kind, hypothesis.Columns.Start)], columnOf[(hypothesis.Kind, hypothesis.Columns.End)]))];
        LogPriors =
        [
            .. from hypotheses in byKind
               let total = hypotheses.Sum(each => each.Weight)
               from each in hypotheses
               select Math.Log(
                   each.Kind.ExpectedIn(context) * each.Weight / (each.Kind.Cause == Cause.Leak ? total : Math.Max(total, LeastPlaces))),
        ];
    }

    public ImmutableArray<EventKind> Kinds { get; }

    public ImmutableArray<Hypothesis> All { get; }

    /// <summary>The columns that any hypothesis uses, by their kind and their index there.</summary>
    public (EventKind Kind, int Column)[] Columns { get; }

    /// <summary>Each hypothesis's ends among those.</summary>
    public (int Start, int End)[] Ends { get; }

    /// <summary>
    /// The logarithm of the odds of each hypothesis beforehand. Events are independent, so a set's odds are their product.
    /// </summary>
    public double[] LogPriors { get; }

    public static HypothesisCatalog Of(SearchContext context, bool withOnset = false) =>
        context.Memo.Get((typeof(HypothesisCatalog), withOnset), () => new HypothesisCatalog(context, withOnset ? Of(context) : null));

    public int IndexOf(Hypothesis hypothesis) => _indexOf[hypothesis];
}
