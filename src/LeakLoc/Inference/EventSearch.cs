using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>A set of events, with the logarithm of its posterior odds against nothing having happened.</summary>
internal sealed record Explanation(EventPoint[] Points, double LogOdds);

/// <summary>Finds the sets of up to five events that hold nearly all of the posterior, under one covariance.</summary>
/// <remarks>
/// A step takes a set as the background and tries every class of event beside it. The next backgrounds are the likeliest sets so far,
/// whole and with each of their events left out. The best set of each size is always followed up, since two leaks often look like one
/// between them until both are right.
/// </remarks>
internal sealed class EventSearch
{
    public const int MostEvents = 5;

    private const int MostSteps = 240;

    // Sets whose odds are below the best's by more than e to these powers are not kept, and not followed up.
    private const double KeptWithin = 11;
    private const double FollowedWithin = 5;

    // Of each step's results, this many may be followed up. The first few are, while they are among the best of their size.
    private const int FollowedPerStep = 12;
    private const int LeadersPerSize = 3;

    private readonly EventPoint[] _classes;
    private readonly Matrix _signatures;
    private readonly double[]?[] _products;
    private readonly Dictionary<UInt128, (int[] Set, double LogOdds)> _found = [];
    private readonly HashSet<UInt128> _expanded = [];
    private readonly PriorityQueue<int[], double> _pending = new();
    private readonly Queue<int[]> _leaders = new();
    private readonly List<double>[] _bestOfSize = [.. Enumerable.Range(0, MostEvents + 1).Select(_ => new List<double>())];
    private (int[] Set, double LogOdds) _best = ([], 0);

    /// <param name="evidence">The whitened observations.</param>
    /// <param name="seeds">Events to start from, beside none.</param>
    public EventSearch(Evidence evidence, IEnumerable<Event> seeds)
    {
        Evidence = evidence;
        _classes = EventClasses.Of(evidence);
        _signatures = new Matrix(_classes.Length, evidence.Residuals.Length);
        for (int i = 0; i < _classes.Length; i++)
        {
            evidence.Signature(_classes[i]).CopyTo(_signatures[i]);
        }

        _products = new double[_classes.Length][];
        _leaders.Enqueue([]);
        if (seeds.Where(seed => evidence.Signatures.IsUsable(seed.Hypothesis)).Select(Nearest).Where(i => i >= 0).Distinct().Order()
            .ToArray() is [_, ..] start)
        {
            Array.ForEach(Backgrounds(start), _leaders.Enqueue);
        }

        while (_expanded.Count < MostSteps && Next() is { } background)
        {
            Expand(background);
        }

        Explanations =
        [
            .. _found.Values.Where(each => each.LogOdds > _best.LogOdds - KeptWithin || each.Set.Length == 0)
            .OrderByDescending(each => each.LogOdds)
                .Select(each => new Explanation(Array.ConvertAll(each.Set, i => _classes[i]), each.LogOdds)),
        ];
        LogEvidence = evidence.LogLikelihood + _best.LogOdds + Math.Log(Explanations.Sum(each => Math.Exp(each.LogOdds - _best.LogOdds)));
        RunnerUp = _found.Values.Where(each => each.Set.Length == _best.Set.Length + 1).OrderByDescending(each => each.LogOdds)
            .Select(each => EventFit.Of(evidence, each.Set.Select(i => _classes[i]))).Take(FollowedPerStep).MaxBy(fit => fit.Gains.Min());
    }

    public Evidence Evidence { get; }

    /// <summary>The likeliest first. The empty one is among them.</summary>
    public Explanation[] Explanations { get; }

    /// <summary>The logarithm of the density of the observations and these error sizes, over all explanations.</summary>
    public double LogEvidence { get; }

    /// <summary>A likely set with one event more than the best has; null if there is none.</summary>
    public EventFit? RunnerUp { get; }

    private static UInt128 KeyOf(int[] set) => set.Aggregate(UInt128.Zero, (key, i) => (key << 24) | (uint)(i + 1));

    private static int[][] Backgrounds(int[] set) => [.. set.Select(left => Array.FindAll(set, i => i != left)), set];

    private int Nearest(Event seed)
    {
        var point = Evidence.PointOf(seed);
        double[] products = _signatures.Times(Evidence.Signature(point));
        return Enumerable.Range(0, _classes.Length).Where(i => _classes[i].Hypothesis.Kind == seed.Hypothesis.Kind).DefaultIfEmpty(-1)
            .MinBy(i => i < 0 ? 0 : _classes[i].Precision - (2 * products[i]));
    }

    private int[]? Next()
    {
        while (_leaders.TryDequeue(out int[]? background)
            || (_pending.TryDequeue(out background, out double cost) && -cost > _best.LogOdds - FollowedWithin))
        {
            if (background.Length < MostEvents && background.Length <= _best.Set.Length + 1 && _expanded.Add(KeyOf(background)))
            {
                return background;
            }
        }

        return null;
    }

    private double[] ProductsOf(int i) => _products[i] ??= _signatures.Times(_signatures[i]);

    [MethodImpl(Kernel.Hot)]
    private void Expand(int[] background)
    {
        double[][] rows = Array.ConvertAll(background, ProductsOf);
        var fit = new EventFit(Array.ConvertAll(background, i => _classes[i]), (i, j) => rows[i][background[j]]);
        Keep(background, fit.LogOdds);
        Span<double> products = stackalloc double[background.Length];
        var results = new List<(double LogOdds, int Added)>();
        double top = double.NegativeInfinity;
        for (int added = 0; added < _classes.Length; added++)
        {
            for (int i = 0; i < products.Length; i++)
            {
                products[i] = rows[i][added];
            }

            double floor = Math.Min(Math.Max(_best.LogOdds, top) - KeptWithin, top - 1);
            if (Array.IndexOf(background, added) < 0 && fit.With(_classes[added], products, floor).LogOdds is var logOdds
                && logOdds > floor)
            {
                results.Add((logOdds, added));
                top = Math.Max(top, logOdds);
            }
        }

        results.Sort((a, b) => b.CompareTo(a));
        foreach (var (rank, (logOdds, added)) in results.Index()
            .TakeWhile(each => each.Index < LeadersPerSize || each.Item.LogOdds > _best.LogOdds - KeptWithin))
        {
            int[] set = [.. background, added];
            Array.Sort(set);
            if (Keep(set, logOdds) && rank < FollowedPerStep)
            {
                Follow(set, logOdds);
            }
        }
    }

    private bool Keep(int[] set, double logOdds)
    {
        bool isNew = _found.TryAdd(KeyOf(set), (set, logOdds));
        _best = isNew && logOdds > _best.LogOdds ? (set, logOdds) : _best;
        return isNew;
    }

    private void Follow(int[] set, double logOdds)
    {
        var leaders = _bestOfSize[set.Length];
        bool leads = leaders.Count < LeadersPerSize || logOdds > leaders[0];
        if (leads)
        {
            leaders.Add(logOdds);
            leaders.Sort();
            leaders.RemoveRange(0, Math.Max(leaders.Count - LeadersPerSize, 0));
        }

        foreach (int[] background in Backgrounds(set))
        {
            if (leads && set.Length <= _best.Set.Length + 1
                && (background.Length <= _best.Set.Length || logOdds > _best.LogOdds - KeptWithin))
            {
                _leaders.Enqueue(background);
            }
            else
            {
                _pending.Enqueue(background, -logOdds);
            }
        }
    }
}
