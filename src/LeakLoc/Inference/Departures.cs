using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>Each instant's residuals less their group's mean. Systematic errors and events cancel in them, and random errors remain.</summary>
/// <remarks>
/// Their means over single instants, over some hours and over whole days tell apart the errors of each persistence. If such a mean is
/// Σ w(t)·r(t), a source adds wᵀ·k·w times its F·Fᵀ to the covariance, where k is its correlation between instants.
/// </remarks>
internal sealed class Departures
{
    private const int SpellHours = 6;

    // More single instants than this add little to an estimate of the noise, and each costs a factorization.
    private const int MostSingles = 96;

    // A window that covers its groups nearly whole has almost nothing to depart from.
    private const double LeastContrast = 0.2;

    private readonly Linearization _linearization;
    private readonly InstantGroups _groups;

    public Departures(Linearization linearization)
    {
        (_linearization, _groups) = (linearization, linearization.Groups);
        double[] means = _groups.Mean(linearization.Residuals);
        Values = linearization.Residuals.Copy();
        for (int instant = 0; instant < Values.Rows; instant++)
        {
            for (int sensor = 0; sensor < Values.Columns; sensor++)
            {
                Values[instant, sensor] -= _groups.Weight(sensor, instant) > 0 ? means[_groups.Row(sensor, instant)] : 0;
            }
        }

        int[] ordinary = [.. Enumerable.Range(0, Values.Rows).Where(instant => !(linearization.Point.InstantScales?[instant] > 2))];
        Singles = Windows(ordinary.Where((_, i) => LowDiscrepancySequence.Offset(i) * ordinary.Length < MostSingles).Select(instant => new[] { instant }));
        Spells = Windows(Spans(SpellHours * TimeOptions.Hour));
        Days = Windows(Spans(TimeOptions.Day));
        Blocks = [.. Singles.Concat(Spells).Concat(Days).Select(window => window.Block)];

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

    public double LogLikelihood(VarianceComponents sizes) => Blocks.Sum(block => block.LogLikelihood(new Cholesky(block.Covariance(sizes))));

    /// <summary>One instant's residuals, with the covariance of all its random errors.</summary>
    public GaussianBlock At(int instant, double[] values) => new(
        values, _linearization.Curvatures[instant] ?? new Matrix(values.Length, values.Length),
        [.. TermsOf(_linearization.Grams[instant], _ => 1)]);

    /// <summary>That covariance at some sizes, with zeros for a sensor that has no reading.</summary>
    public Matrix RandomCovariance(int instant, VarianceComponents sizes)
    {
        var covariance = At(instant, new double[Values.Columns]).Covariance(sizes);
        for (int sensor = 0; sensor < covariance.Rows; sensor++)
        {
            covariance[sensor, sensor] = _groups.Weight(sensor, instant) > 0 ? covariance[sensor, sensor] : 0;
        }

        return covariance;
    }

    private static IEnumerable<Term> TermsOf(Dictionary<ErrorShape, Matrix> grams, Func<Persistence, double> factor) =>
        from each in ErrorSources.All.Index()
        where each.Item.Persistence <= Persistence.Day && grams.ContainsKey(each.Item.Shape)
        select new Term(each.Index, grams[each.Item.Shape], factor(each.Item.Persistence));

    private Window[] Windows(IEnumerable<int[]> spans) => [.. spans.Select(WindowOf).OfType<Window>()];

    private Window? WindowOf(int[] members)
    {
        var weights = new Dictionary<int, double>();
        foreach (int member in members)
        {
            int[] group = _groups.Members[_groups.GroupOf[member]];
            weights[member] = weights.GetValueOrDefault(member) + (1.0 / members.Length);
            Array.ForEach(group, other => weights[other] = weights.GetValueOrDefault(other) - (1.0 / members.Length / group.Length));
        }

        double[] factors = [.. new[] { Persistence.Instant, Persistence.Hours, Persistence.Day }.Select(Variance)];
        double contrast = factors[0] * members.Length;
        if (contrast < LeastContrast)
        {
            return null;
        }

        double[] values = Values.RowsAt(members).TransposedTimes([.. members.Select(_ => 1.0 / members.Length)]);
        var grams = members.Length == 1 ? _linearization.Grams[members[0]] : members.SelectMany(member => _linearization.Grams[member])
            .GroupBy(pair => pair.Key, pair => pair.Value).ToDictionary(shape => shape.Key, Mean);
        var curvature = Mean(members.Select(member => _linearization.Curvatures[member]).OfType<Matrix>()).Scale(factors[0]);

        // A group of n instants has only n − 1 departures of its own.
        return new Window(members, new GaussianBlock(values, curvature, [.. TermsOf(grams, persistence => factors[(int)persistence])], contrast));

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

        Matrix Mean(IEnumerable<Matrix> matrices) =>
            matrices.Aggregate(new Matrix(values.Length, values.Length), (sum, each) => sum.AddScaled(1.0 / members.Length, each));
    }
}

/// <summary>Some instants, and their mean departure with its covariance.</summary>
internal sealed record Window(int[] Instants, GaussianBlock Block);
