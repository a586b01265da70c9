using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>
/// Each instant's residuals less their group's mean. Systematic errors and events cancel in them, and random errors remain.
/// </summary>
/// <remarks>
/// Their means over single instants, over some hours and over whole days tell apart the errors of each persistence. If such a mean is
/// Σ w(t)·r(t), a source adds wᵀ·k·w times its F·Fᵀ to the covariance, where k is its correlation between instants.
/// </remarks>
internal sealed class Departures
{
    private const int SpellHours = 6;

    // More single instants than this add little to an estimate of the noise, and each costs a factorization.
    private const int MostSingles = 64;

    // A window that covers its groups nearly whole has almost nothing to depart from.
    private const double LeastContrast = 0.2;

    private readonly Linearization _linearization;
    private readonly InstantGroups _groups;
    private readonly Memo _singles = new();
    private readonly Memo _means = new();

    /// <param name="linearization">The instants.</param>
    /// <param name="residuals">Their residuals, which become the departures.</param>
    /// <param name="threads">The most threads to use.</param>
    public Departures(Linearization linearization, Matrix residuals, int threads)
    {
        (_linearization, _groups) = (linearization, linearization.Groups);
        Values = _groups.Departures(residuals);
        int[] ordinary = [.. Enumerable.Range(0, Values.Rows).Where(instant => !(linearization.Point.InstantScales?[instant] > 2))];
        Singles = Windows(ordinary.Where((_, i) => LowDiscrepancySequence.Offset(i) * ordinary.Length < MostSingles)
            .Select(instant => new[] { instant }));
        Spells = Windows(Spans(SpellHours * TimeOptions.Hour));
        Days = Windows(Spans(TimeOptions.Day));
        Blocks = [.. Singles.Concat(Spells).Concat(Days).Select(window => window.Block)];

        Window[] Windows(IEnumerable<int[]> spans)
        {
            int[][] all = [.. spans];
            return [.. ParallelLoop.Select(all.Length, threads, i => WindowOf(all[i]), CancellationToken.None).OfType<Window>()];
        }

        IEnumerable<int[]> Spans(long length) =>
            ordinary.GroupBy(instant => (_groups.Clock.Records[instant], _groups.Clock.Times[instant] / length))
                .Select(span => span.ToArray()).Where(span => span.Length > 1);
    }

    /// <summary>By instant and sensor; zero where there is no reading.</summary>
    public Matrix Values { get; }

    public Window[] Singles { get; }

    public Window[] Spells { get; }

    public Window[] Days { get; }

    /// <summary>The blocks of all windows.</summary>
    public GaussianBlock[] Blocks { get; }

    public double LogLikelihood(VarianceComponents sizes, int threads) =>
        Dense.Sum(ParallelLoop.Select(Blocks.Length, threads, i => Blocks[i].LogLikelihood(sizes), CancellationToken.None));

    private Window? WindowOf(int[] members)
    {
        var weights = WeightsOf(members);
        double[] factors = [.. new[] { Persistence.Instant, Persistence.Hours, Persistence.Day }.Select(Variance)];
        double contrast = factors[0] * members.Length;
        if (contrast < LeastContrast)
        {
            return null;
        }

        double[] values = Values.RowsAt(members).TransposedTimes([.. members.Select(_ => 1.0 / members.Length)]);

        // Single instants with the same representative and share have the same covariances, so the first of them stands for all.
        int? first = members is [int only]
            ? _groups.Members[_groups.GroupOf[only]].First(other =>
                _groups.RepresentativeOf[other] == _groups.RepresentativeOf[only] && Share(other) == Share(only))
            : null;
        var (grams, curvature) = first is int alike ? _singles.Get(alike, () => CovariancesOf([alike], WeightsOf([alike])))
            : CovariancesOf(members, weights);

        // A group of n instants has only n − 1 departures of its own.
        return new Window(
            members, new GaussianBlock(values, curvature, [.. Term.OfRandom(grams, persistence => factors[(int)persistence])], contrast));

        double Variance(Persistence persistence)
        {
            var correlation = _groups.Clock.Correlation(persistence);
            int[] instants = [.. weights.Keys];
            double[] shares = [.. weights.Values];
            double sum = 0;
            for (int i = 0; i < instants.Length; i++)
            {
                for (int j = 0; j < instants.Length; j++)
                {
                    sum += shares[i] * shares[j] * correlation[instants[i], instants[j]];
                }
            }

            return Math.Max(sum, 0);
        }
    }

    private double Share(int instant) => 1 / (_linearization.Point.InstantScales?[instant] ?? 1);

    // Each instant's weight in the mean departure of some.
    private Dictionary<int, double> WeightsOf(int[] members)
    {
        var weights = new Dictionary<int, double>();
        foreach (int member in members)
        {
            int[] group = _groups.Members[_groups.GroupOf[member]];
            weights[member] = weights.GetValueOrDefault(member) + (1.0 / members.Length);
            double total = group.Sum(Share);
            Array.ForEach(group, other => weights[other] = weights.GetValueOrDefault(other) - (Share(other) / total / members.Length));
        }

        return weights;
    }

    // Every instant of a group is in its mean. That part is the same for all windows but for a factor, and the members add the rest.
    private Covariances CovariancesOf(int[] members, Dictionary<int, double> weights)
    {
        double squares = weights.Values.Sum(weight => weight * weight);
        var sums = new Covariances(_groups.Sensors);
        foreach (var within in members.GroupBy(member => _groups.GroupOf[member]))
        {
            int[] group = _groups.Members[within.Key];
            double factor = within.Count() / group.Sum(Share) / members.Length;

            // Taking a part off again would leave round-off, which outweighs the rest where one instant responds far more than others.
            if (within.Any(member => Math.Abs(weights[member]) < factor * Share(member)))
            {
                Add(sums, group, each => weights[each] * weights[each], squares);
                continue;
            }

            var mean = _means.Get(within.Key, () => Add(new Covariances(_groups.Sensors), group, each => Share(each) * Share(each), 1));
            sums.Add(mean.Grams, mean.Curvature, factor * factor, squares);
            Add(sums, within, member => Math.Pow(weights[member], 2) - Math.Pow(factor * Share(member), 2), squares);
        }

        return sums;
    }

    // Each instant has its representative's responses.
    private Covariances Add(Covariances sums, IEnumerable<int> instants, Func<int, double> squareOf, double squares)
    {
        foreach (var (instant, square) in instants.AggregateBy(
            each => _groups.RepresentativeOf[each], 0.0, (sum, each) => sum + squareOf(each)))
        {
            sums.Add(_linearization.Grams[instant], _linearization.Curvatures[instant], square, squares);
        }

        return sums;
    }

    private sealed record Covariances(Dictionary<ErrorShape, Matrix> Grams, Matrix Curvature)
    {
        public Covariances(int sensors)
            : this([], new Matrix(sensors, sensors))
        {
        }

        // The grams are averaged, since each persistence has its own factor on them.
        public void Add(Dictionary<ErrorShape, Matrix> grams, Matrix? curvature, double square, double squares)
        {
            foreach (var (shape, gram) in grams)
            {
                (Grams.GetValueOrDefault(shape) ?? (Grams[shape] = new Matrix(gram.Rows, gram.Columns))).AddScaled(square / squares, gram);
            }

            if (curvature is not null)
            {
                Curvature.AddScaled(square, curvature);
            }
        }
    }
}

/// <summary>Some instants, and their mean departure with its covariance.</summary>
internal sealed record Window(int[] Instants, GaussianBlock Block);
