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
/// Unlikely sets are too many to keep. One whose odds are below a threshold is kept with the chance odds / threshold, and then counts as
/// if it had the threshold's odds, which leaves every sum right on average.
/// </remarks>
internal sealed class EventSearch
{
    public const int MostEvents = 5;

    private const int MostSteps = 240;

    // The threshold is below the odds of all sets together by e to this power, so about a thousand are kept.
    private const double KeptWithin = 7;

    // Sets whose odds are below the best's by more than e to these powers are not followed up, and not given a further event.
    private const double FollowedWithin = 5;
    private const double ExtendedWithin = 11;

    // Of each step's results, this many may be followed up. The first few are, while they are among the best of their size.
    private const int FollowedPerStep = 12;
    private const int LeadersPerSize = 3;

    private const int BoundsAtOnce = 512;

    private readonly EventPoint[] _classes;
    private readonly double[]?[] _products;
    private readonly ulong[] _keys;
    private readonly double[] _bounds;
    private readonly Dictionary<ulong, (int[] Set, double LogOdds)> _found = [];
    private readonly HashSet<ulong> _expanded = [];
    private readonly PriorityQueue<int[], double> _pending = new();
    private readonly Queue<int[]> _leaders = new();
    private readonly List<double>[] _bestOfSize = [.. Enumerable.Range(0, MostEvents + 1).Select(_ => new List<double>())];
    private (int[] Set, double LogOdds) _best = ([], 0);
    private double _logTotal = double.NegativeInfinity;

    /// <param name="evidence">The whitened observations.</param>
    /// <param name="seeds">Events to start from, beside none.</param>
    public EventSearch(Evidence evidence, IEnumerable<Event> seeds)
    {
        Evidence = evidence;
        Classes = EventClasses.Of(evidence);
        _classes = Array.ConvertAll(Classes, each => each.Point);
        _products = new double[_classes.Length][];
        _bounds = new double[_classes.Length];
        var random = new RandomStream(seed: 0, trial: 0, purpose: 0);
        _keys = Array.ConvertAll(_classes, _ => (ulong)(random.Uniform() * ulong.MaxValue));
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

        double threshold = _logTotal - KeptWithin;
        Explanations =
        [
            .. from each in _found
               let set = each.Value.Set
               let logOdds = each.Value.LogOdds
               where set.Length == 0 || set == _best.Set || logOdds > threshold + LogDraw(each.Key)
               orderby logOdds descending
               select new Explanation(Array.ConvertAll(set, i => _classes[i]), set.Length == 0 ? logOdds : Math.Max(logOdds, threshold)),
        ];
        LogEvidence = evidence.LogLikelihood + Dense.LogSumExp([.. Explanations.Select(each => each.LogOdds)]);
        RunnerUp = _found.Values.Where(each => each.Set.Length == _best.Set.Length + 1).OrderByDescending(each => each.LogOdds)
            .Take(FollowedPerStep).Select(each => EventFit.Of(evidence, each.Set.Select(i => _classes[i]))).MaxBy(fit => fit.Gains.Min());
    }

    public Evidence Evidence { get; }

    public EventClass[] Classes { get; }

    /// <summary>The likeliest first. The empty one is among them.</summary>
    public Explanation[] Explanations { get; }

    /// <summary>The logarithm of the density of the observations and these error sizes, over all explanations.</summary>
    public double LogEvidence { get; }

    /// <summary>A likely set with one event more than the best has; null if there is none.</summary>
    public EventFit? RunnerUp { get; }

    // A set's key is the sum of its classes' random ones, and so also serves as its own uniform draw.
    private static double LogDraw(ulong key) => Math.Log((key + 1.0) / ulong.MaxValue);

    private ulong KeyOf(int[] set)
    {
        ulong key = 0;
        foreach (int i in set)
        {
            key = unchecked(key + _keys[i]);
        }

        return key;
    }

    private static int[][] Backgrounds(int[] set) => [.. set.Select(left => Array.FindAll(set, i => i != left)), set];

    private int Nearest(Event seed)
    {
        var point = Evidence.PointOf(seed);
        double[] products = Evidence.Products(point);
        return Enumerable.Range(0, _classes.Length).Where(i => _classes[i].Hypothesis.Kind == seed.Hypothesis.Kind).DefaultIfEmpty(-1)
            .MinBy(i => i < 0 ? 0 : _classes[i].Precision - (2 * _classes[i].At(products)));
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

    private double[] ProductsOf(int i) => _products[i] ??= AtClasses(Evidence.Products(_classes[i]));

    [MethodImpl(Kernel.Hot)]
    private double[] AtClasses(double[] byColumn)
    {
        double[] values = new double[_classes.Length];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = _classes[i].At(byColumn);
        }

        return values;
    }

    [MethodImpl(Kernel.Hot)]
    private void Expand(int[] background)
    {
        double[][] rows = Array.ConvertAll(background, ProductsOf);
        var fit = new EventFit(Array.ConvertAll(background, i => _classes[i]), (i, j) => rows[i][background[j]]);
        Keep(background, fit.LogOdds);
        Span<double> products = stackalloc double[background.Length];
        var promising = new PriorityQueue<int, double>();
        ParallelLoop.ForParts(
            _classes.Length, BoundsAtOnce, Evidence.Threads, (first, count) => Bound(background, fit, rows, first, count));
        for (int added = 0; added < _classes.Length; added++)
        {
            if (promising.Count < 2 * FollowedPerStep)
            {
                promising.Enqueue(added, _bounds[added]);
            }
            else if (promising.TryPeek(out _, out double least) && _bounds[added] > least)
            {
                promising.EnqueueDequeue(added, _bounds[added]);
            }
        }

        var results = new List<(double LogOdds, int Added)>();
        while (promising.TryDequeue(out int added, out double bound))
        {
            Gather(rows, added, products);
            results.AddRange(double.IsFinite(bound) ? [(fit.With(_classes[added], products).LogOdds, added)] : []);
            _bounds[added] = double.NegativeInfinity;
        }

        results.Sort((a, b) => b.CompareTo(a));
        foreach (var (rank, (logOdds, added)) in results.Index())
        {
            int[] set = With(background, added);
            if (Keep(set, logOdds) && (rank < LeadersPerSize || (rank < FollowedPerStep && logOdds > _best.LogOdds - ExtendedWithin)))
            {
                Follow(set, logOdds);
            }
        }

        ulong key = KeyOf(background);
        for (int added = 0; added < _classes.Length; added++)
        {
            // A draw is seldom below the square of the threshold's share, so its logarithm is not taken for those.
            double floor = _logTotal - KeptWithin;
            if (_bounds[added] > floor - (2 * KeptWithin) && _bounds[added] > (floor += LogDraw(unchecked(key + _keys[added]))))
            {
                Gather(rows, added, products);
                if (fit.With(_classes[added], products).LogOdds is var logOdds && logOdds > floor)
                {
                    Keep(With(background, added), logOdds);
                }
            }
        }
    }

    [MethodImpl(Kernel.Hot)]
    private void Bound(int[] background, EventFit fit, double[][] rows, int first, int count)
    {
        Span<double> products = stackalloc double[background.Length];
        for (int added = first; added < first + count; added++)
        {
            Gather(rows, added, products);
            _bounds[added] = MayJoin(background, added, products) ? fit.Bound(_classes[added], products) : double.NegativeInfinity;
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static void Gather(double[][] rows, int column, Span<double> products)
    {
        for (int i = 0; i < products.Length; i++)
        {
            products[i] = rows[i][column];
        }
    }

    private bool MayJoin(int[] background, int added, ReadOnlySpan<double> products)
    {
        for (int i = 0; i < background.Length; i++)
        {
            if (background[i] == added || _classes[background[i]].Excludes(_classes[added], products[i]))
            {
                return false;
            }
        }

        return true;
    }

    private static int[] With(int[] background, int added)
    {
        int[] set = [.. background, added];
        Array.Sort(set);
        return set;
    }

    private bool Keep(int[] set, double logOdds)
    {
        bool isNew = _found.TryAdd(KeyOf(set), (set, logOdds));
        _best = isNew && logOdds > _best.LogOdds ? (set, logOdds) : _best;
        _logTotal = isNew ? Dense.LogAddExp(_logTotal, logOdds) : _logTotal;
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
                && (background.Length <= _best.Set.Length || logOdds > _best.LogOdds - ExtendedWithin))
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
