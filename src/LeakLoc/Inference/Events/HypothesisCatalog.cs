using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Those of a kind's <see cref="EventKind.Columns"/> that some hypothesis uses. Kinds with the same matrix share them.</summary>
internal sealed record KindColumns(EventKind Kind, int[] Indices);

/// <summary>All hypotheses of one search, with their priors and their places among one set of columns. Immutable.</summary>
internal sealed class HypothesisCatalog
{
    // A kind with very few places does not put all its chance on them.
    private const int LeastPlaces = 4;

    private readonly Dictionary<EventKind, Hypothesis[]> _byKind = [];

    /// <param name="context">The network and sensors.</param>
    /// <param name="kinds">The kinds. Where some are timed, they are the second half, each the twin of one in the first.</param>
    /// <param name="throughout">The catalog of that first half; null where none are timed.</param>
    private HypothesisCatalog(SearchContext context, ImmutableArray<EventKind> kinds, HypothesisCatalog? throughout)
    {
        (Kinds, HasCourse) = (kinds, throughout is not null);
        List<Hypothesis> all = [];
        foreach (var kind in Kinds)
        {
            all.AddRange(_byKind[kind] = kind.IsTimed || throughout is null
                ? [.. kind.Hypotheses(context).Select((each, i) => each.As(kind, all.Count + i))]
                : throughout._byKind[kind]);
        }

        All = [.. all];
        (Columns, Spans) = throughout is null ? Arrange(context) : (throughout.Columns, throughout.WithTwins());
        Pairs = throughout?.Pairs ?? [.. Spans.Where(span => span.Start != span.End).Select(span => (span.Start, span.End)).Distinct()];
        var pairIndex = Pairs.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        int width = Columns.Sum(each => each.Indices.Length);
        PairOf = Array.ConvertAll(Spans, span => span.Start == span.End ? -1
            : (span.Start / width * Pairs.Length) + pairIndex[(span.Start % width, span.End % width)]);
        LogPriors =
        [
            .. from kind in Kinds
               let total = _byKind[kind].Sum(each => each.Weight)
               let expected = kind.ExpectedIn(context)
               from each in _byKind[kind]
               select Math.Log(expected * each.Weight / (kind.Cause == Cause.Leak ? total : Math.Max(total, LeastPlaces))),
        ];
    }

    /// <summary>Whether the second half of the kinds, hypotheses and columns are timed twins of the first.</summary>
    public bool HasCourse { get; }

    public ImmutableArray<EventKind> Kinds { get; }

    /// <summary>In the order of their <see cref="Hypothesis.Number"/>.</summary>
    public ImmutableArray<Hypothesis> All { get; }

    /// <summary>The columns of the kinds that are not timed, in the order in which they are numbered.</summary>
    public KindColumns[] Columns { get; }

    /// <summary>Each hypothesis's place among all columns.</summary>
    public ColumnSpan[] Spans { get; }

    /// <summary>The two columns of each link along which there are hypotheses that are not timed.</summary>
    public (int Start, int End)[] Pairs { get; }

    /// <summary>Each hypothesis's pair, with the timed twins of those numbered on from them; -1 if it has one column.</summary>
    public int[] PairOf { get; }

    /// <summary>
    /// The logarithm of the odds of each hypothesis beforehand. Events are independent, so a set's odds are their product.
    /// </summary>
    public double[] LogPriors { get; }

    /// <summary>What may hold all through some readings.</summary>
    public static HypothesisCatalog Of(SearchContext context, bool hasBaseline = false) =>
        context.Memo.Get((typeof(HypothesisCatalog), hasBaseline), () => new HypothesisCatalog(
            context, [.. EventRates.All.Where(kind => kind.ExpectedIn(context) > 0 && (hasBaseline || !kind.NeedsBaseline))], null));

    /// <summary>These hypotheses, and for each a twin that holds only through a course.</summary>
    public HypothesisCatalog With(SearchContext context, Course course) => course == Course.Always ? this
        : course.Memo.Get(
            this, () => new HypothesisCatalog(context, [.. Kinds, .. Kinds.Select(kind => new TimedEvents(kind, course))], this));

    /// <summary>The hypotheses of one kind. The caller does not change them.</summary>
    public Hypothesis[] OfKind(EventKind kind) => _byKind.GetValueOrDefault(kind, []);

    /// <summary>The columns of a hypothesis's linear signature.</summary>
    public ColumnSpan SpanOf(Hypothesis hypothesis) => Spans[IndexOf(hypothesis)];

    /// <exception cref="ArgumentException">The hypothesis is another search's.</exception>
    public int IndexOf(Hypothesis hypothesis) => hypothesis.Number < All.Length && All[hypothesis.Number] == hypothesis
        ? hypothesis.Number
        : throw new ArgumentException("The hypothesis is not in this catalog.", nameof(hypothesis));

    private (KindColumns[] Columns, ColumnSpan[] Spans) Arrange(SearchContext context)
    {
        var empty = new ResponseSet(context, [], groups: 1, ResponseSet.Causes.All);
        var (columns, spans) = (new List<KindColumns>(), new ColumnSpan[All.Length]);
        foreach (var alike in Kinds.GroupBy(kind => kind.Columns(empty)))
        {
            Hypothesis[] own = [.. alike.SelectMany(OfKind)];
            int[] used = [.. own.SelectMany(each => new[] { each.Columns.Start, each.Columns.End }).Distinct().Order()];
            int first = columns.Sum(each => each.Indices.Length);
            columns.Add(new KindColumns(alike.First(), used));
            Array.ForEach(own, each => spans[each.Number] = new ColumnSpan(
                first + Array.BinarySearch(used, each.Columns.Start), first + Array.BinarySearch(used, each.Columns.End),
                each.Extent.From, each.Extent.To, each.Kind.SignOf(context, each.Columns.Start)));
        }

        return ([.. columns], spans);
    }

    private ColumnSpan[] WithTwins()
    {
        int width = Columns.Sum(each => each.Indices.Length);
        return [.. Spans, .. Spans.Select(span => span with { Start = span.Start + width, End = span.End + width })];
    }
}
