using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>
/// The observations as a linear function of the events, with the covariance of all errors: r = Σ size·signature + N(0, C).
/// </summary>
/// <remarks>
/// They are conditioned on all that a belief has seen, b: their mean is C_cb·C_bb⁻¹·r_b, and their covariance C_cc − C_cb·C_bb⁻¹·C_bc.
/// Only systematic sources are in C_cb.
/// </remarks>
internal sealed class LinearModel
{
    private readonly Memo _memo = new();
    private (VarianceComponents Sizes, Cholesky Factor)? _factored;

    public LinearModel(Linearization linearization, SignatureTable signatures, Belief belief)
    {
        (Linearization, int threads) = (linearization, linearization.Threads);
        var (groups, point) = (linearization.Groups, linearization.Point);
        linearization.Responses.StandingEffects = signatures.StandingEffects(point.Standing);
        Misfit = belief.Misfit ?? new DailyMisfit(linearization);
        var kernels = new TermKernel?[ErrorSources.All.Length];
        var sources = ErrorSources.All.Index().Reverse().Where(each => point.Sizes[each.Index] > 0).ToList();
        ParallelLoop.ForEach(sources.Count, threads, i =>
        {
            var (index, source) = sources[i];
            kernels[index] = LoadingsOf(source.Shape).IsZero ? (TermKernel?)null : KernelOf(source);
        }, CancellationToken.None);
        Departures = new Departures(linearization, Misfit.TakeOff(linearization, areOwn: belief.Misfit is null), threads);

        double[] residuals = groups.Mean(linearization.Residuals);
        foreach (var (source, values) in point.Errors.OrderBy(each => each.Key.Name, StringComparer.Ordinal))
        {
            double[] departure = [.. values];
            Dense.AddScaled(departure, -1, point.PriorMeans.GetValueOrDefault(source) ?? new double[values.Length]);
            Dense.AddScaled(residuals, 1, LoadingsOf(source.Shape).Times(departure));
        }

        Dense.AddScaled(residuals, 1, signatures.Effect(linearization.Events));
        var terms = kernels.Index().Where(each => each.Item is not null).Select(each => new Term(each.Index, each.Item!.Value))
            .ToLookup(term => !belief.Seen.IsEmpty && ErrorSources.All[term.Source].IsSystematic);
        var known = Square();
        Independent(instant => linearization.Curvatures[instant]).AddTo(known, 1);
        Overlaps = new Matrix[belief.Seen.Length];
        if (!belief.Seen.IsEmpty)
        {
            known = new GaussianBlock(residuals, known, [.. terms[true]]) { Threads = threads }.Covariance(point.Sizes);
            if (linearization.Responses.StandingEffects is { } standing)
            {
                known.AddRowProducts(1, standing, standing);
            }
        }

        if (point.Known.SelectMany(each => each.Errors(signatures)).ToArray() is [_, ..] doubts)
        {
            var columns = Matrix.OfRows(doubts, known.Rows);
            known.AddTransposedProduct(1, columns, columns);
        }

        foreach (var (i, seen) in belief.Seen.Index())
        {
            var cross = CrossCovariance(seen, threads);
            foreach (var (own, theirs) in Overlaps.Zip(seen.Overlaps))
            {
                cross.AddRowProducts(-1, own, theirs);
            }

            Overlaps[i] = seen.Covariance.WhitenRows(cross, threads: threads);
            known.AddScaled(-1, Overlaps[i].TimesOwnTranspose(Square()));
            Dense.AddScaled(residuals, -1, Overlaps[i].Times(seen.Whitened));
        }

        Observations = new GaussianBlock(residuals, known, [.. terms[false]]) { Threads = threads };
    }

    public Linearization Linearization { get; }

    /// <summary>The observations, less what the baseline foretells of them, with no event taken off.</summary>
    public GaussianBlock Observations { get; }

    /// <inheritdoc cref="Innovation.Overlaps"/>
    public Matrix[] Overlaps { get; }

    public DailyMisfit Misfit { get; }

    public Departures Departures { get; }

    public Loadings LoadingsOf(ErrorShape shape) => _memo.Get(shape, () => new Loadings(shape, Linearization.Responses));

    /// <summary>The observations' covariance at some sizes, factored. The last one is kept.</summary>
    public Cholesky CovarianceAt(VarianceComponents sizes) =>
        (_factored?.Sizes == sizes ? _factored : _factored = (sizes, Observations.Factor(sizes, Square()))).Value.Factor;

    /// <summary>These observations as a belief keeps them.</summary>
    /// <param name="covariance">Theirs.</param>
    /// <param name="residuals">What the events leave of them.</param>
    /// <param name="standingEffects">What each event that stays does to them; null for none.</param>
    public Innovation ToInnovation(Cholesky covariance, double[] residuals, Matrix? standingEffects) => new(
        Linearization.Groups.Weights,
        Linearization.Groups.Clock,
        ErrorSources.All.Where(source => source.IsSystematic).Select(source => source.Shape).Distinct()
            .ToDictionary(shape => shape, shape => LoadingsOf(shape).Copy()),
        standingEffects,
        Array.ConvertAll(Overlaps, each => each.Copy()),
        covariance,
        covariance.Whiten(residuals),
        Linearization.Responses.IsRead);

    /// <summary>The posterior mean of every permanent source's unknowns: size² · Fᵀ·α, where there is no baseline.</summary>
    /// <param name="sizes">The sizes in C.</param>
    /// <param name="alphas">For each set of events a row α: C⁻¹ times the observations less those events.</param>
    public ImmutableDictionary<ErrorSource, double[]>[] PosteriorMeans(VarianceComponents sizes, Matrix alphas)
    {
        var means = ErrorSources.All.Where(source => source.Persistence == Persistence.Permanent && sizes[source] > 0)
            .ToDictionary(source => source, source => (alphas * LoadingsOf(source.Shape).AsMatrix()).Scale(sizes[source] * sizes[source]));
        return [.. Enumerable.Range(0, alphas.Rows).Select(row => means.ToImmutableDictionary(each => each.Key, each =>
        {
            double[] values = [.. each.Value[row]];
            Dense.AddScaled(values, 1, Linearization.Point.PriorMeans.GetValueOrDefault(each.Key) ?? new double[values.Length]);
            return values;
        }))];
    }

    /// <summary>The posterior mean of what some sources add to the observations: Σ size²·K·α.</summary>
    public double[] PosteriorEffect(VarianceComponents sizes, double[] alpha, Func<ErrorSource, bool> includes)
    {
        double[] effect = new double[alpha.Length];
        foreach (var (source, kernel, _) in Observations.Terms.Where(term => includes(ErrorSources.All[term.Source])))
        {
            Dense.AddScaled(effect, sizes[source] * sizes[source], kernel.Times(alpha));
        }

        return effect;
    }

    private Matrix Square() => Linearization.Responses.WideMatrix(Linearization.Responses.Rows);

    private TermKernel KernelOf(ErrorSource source)
    {
        if (source.Persistence == Persistence.Instant)
        {
            return Independent(instant => Linearization.Grams[instant].GetValueOrDefault(source.Shape));
        }

        var loadings = LoadingsOf(source.Shape);
        bool isConstant = source.Persistence == Persistence.Permanent
            || (source.Persistence == Persistence.Record && Linearization.Groups.Records.Count == 1);
        var correlation = isConstant ? null : Linearization.Groups.Correlation(source.Persistence);
        if (source.Shape.IsPerSensor)
        {
            return new TermKernel(loadings.WithinSensors(correlation), KernelForm.WithinSensors);
        }

        if (loadings.Narrow is { } narrow && correlation is null)
        {
            return new TermKernel(narrow, KernelForm.Factor);
        }

        var gram = _memo.Get(loadings, () => loadings.Gram(Square()));
        return correlation is null ? gram : new TermKernel(gram) { Correlation = correlation };
    }

    // The covariance of the means of errors that are independent between instants. It is exact, however unlike a group's instants are.
    [MethodImpl(Kernel.Hot)]
    private TermKernel Independent(Func<int, Matrix?> covarianceAt)
    {
        var groups = Linearization.Groups;
        var sum = new Matrix(groups.Weights.Rows, groups.Sensors);
        double[] weights = new double[groups.Sensors];
        for (int instant = 0; instant < groups.Instants.Length; instant++)
        {
            if (covarianceAt(instant) is not { } covariance)
            {
                continue;
            }

            for (int sensor = 0; sensor < weights.Length; sensor++)
            {
                weights[sensor] = groups.Weight(sensor, instant);
            }

            double scale = Linearization.Point.InstantScales?[instant] ?? 1;
            for (int sensor = 0; sensor < weights.Length; sensor++)
            {
                // A single column is the diagonal.
                var part = covariance.Columns == 1 ? sensor..(sensor + 1) : Range.All;
                Dense.AddProduct(sum[groups.Row(sensor, instant)][part], weights[sensor] * scale, weights.AsSpan(part), covariance[sensor]);
            }
        }

        return new TermKernel(sum, KernelForm.WithinGroups);
    }

    // C_cb. It is summed in two halves however many threads there are, so that its bits do not depend on them.
    private Matrix CrossCovariance(Innovation baseline, int threads)
    {
        var (groups, sizes) = (Linearization.Groups, Linearization.Point.Sizes);
        var cycle = new Lazy<Matrix>(() => groups.CycleCorrelation(baseline.Weights, baseline.Clock));
        var shapes = ErrorSources.All.Where(source => source.IsSystematic && sizes[source] > 0).GroupBy(source => source.Shape).ToList();
        var halves = ParallelLoop.Select(2, threads, half =>
        {
            var sum = Linearization.Responses.WideMatrix(baseline.Weights.Rows);
            foreach (var sources in shapes.Where((_, i) => 2 * i / shapes.Count == half))
            {
                var variances = sources.ToLookup(source => source.Persistence, source => sizes[source] * sizes[source]);
                var (own, other) = (LoadingsOf(sources.Key), baseline.Loadings[sources.Key]);
                if (variances[Persistence.DailyCycle].Any())
                {
                    var gram = own.Gram(other);
                    sum.AddScaled(variances[Persistence.Permanent].Sum(), gram);
                    sum.AddScaled(variances[Persistence.DailyCycle].Sum(), gram.Multiply(cycle.Value));
                }
                else
                {
                    own.AddGram(sum, variances[Persistence.Permanent].Sum(), other);
                }
            }

            return sum;
        }, CancellationToken.None);
        var cross = halves[0].AddScaled(1, halves[1]);
        return Linearization.Responses.StandingEffects is { } standing && baseline.StandingEffects is { } before
            ? cross.AddRowProducts(1, standing.Block(0, 0, standing.Rows, before.Columns), before)
            : cross;
    }
}
