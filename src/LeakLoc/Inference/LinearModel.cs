using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>
/// The observations as a linear function of the events, with the covariance of all errors: r = Σ size·signature + N(0, C).
/// </summary>
/// <remarks>
/// With a baseline b, the case c is conditioned on it: its mean is C_cb·C_bb⁻¹·r_b, and its covariance C_cc − C_cb·C_bb⁻¹·C_bc.
/// Only systematic sources are in C_cb.
/// </remarks>
internal sealed class LinearModel
{
    private readonly Dictionary<ErrorShape, Loadings> _loadings = [];
    private readonly Dictionary<ErrorShape, Matrix> _grams = [];

    public LinearModel(Linearization linearization, SignatureTable signatures, BaselineFit? baseline)
    {
        Linearization = linearization;
        var (groups, point) = (linearization.Groups, linearization.Point);
        double[] residuals = groups.Mean(linearization.Residuals);
        foreach (var (source, values) in point.Errors.OrderBy(each => each.Key.Name, StringComparer.Ordinal))
        {
            double[] departure = [.. values];
            Dense.AddScaled(departure, -1, point.PriorMeans.GetValueOrDefault(source) ?? new double[values.Length]);
            Dense.AddScaled(residuals, 1, LoadingsOf(source.Shape).Times(departure));
        }

        Dense.AddScaled(residuals, 1, signatures.Effect(linearization.Events));
        linearization.Responses.StandingEffects = signatures.StandingEffects(point.Standing);
        var terms = ErrorSources.All.Index().Where(each => point.Sizes[each.Index] > 0 && !LoadingsOf(each.Item.Shape).IsZero)
            .Select(each => new Term(each.Index, KernelOf(each.Item)))
            .ToLookup(term => baseline is not null && ErrorSources.All[term.Source].IsSystematic);
        var known = Independent(instant => linearization.Curvatures[instant]);
        if (baseline is not null)
        {
            // W_b·C_bc, with W_b the baseline's whitener.
            var explained = baseline.Covariance.Whiten(CrossCovariance(baseline));
            known = new GaussianBlock(residuals, known, [.. terms[true]]).Covariance(point.Sizes);
            if (linearization.Responses.StandingEffects is { } standing)
            {
                known.AddProduct(1, standing, standing.Transposed());
            }

            known.AddTransposedProduct(-1, explained, explained);
            Dense.AddScaled(residuals, -1, explained.TransposedTimes(baseline.WhitenedResiduals));
        }

        Observations = new GaussianBlock(residuals, known, [.. terms[false]]);
        Misfit = baseline?.Misfit ?? new DailyMisfit(linearization);
        Departures = new Departures(linearization, Misfit.TakeOff(linearization, areOwn: baseline is null));
    }

    public Linearization Linearization { get; }

    /// <summary>The observations, less what the baseline foretells of them, with no event taken off.</summary>
    public GaussianBlock Observations { get; }

    public DailyMisfit Misfit { get; }

    public Departures Departures { get; }

    public Loadings LoadingsOf(ErrorShape shape) =>
        _loadings.TryGetValue(shape, out var known) ? known : _loadings[shape] = new Loadings(shape, Linearization.Responses);

    /// <summary>The posterior mean of every permanent source's unknowns: size² · Fᵀ·α, where there is no baseline.</summary>
    /// <param name="sizes">The sizes in C.</param>
    /// <param name="alpha">α: C⁻¹ times the observations less the events.</param>
    public ImmutableDictionary<ErrorSource, double[]> PosteriorMean(VarianceComponents sizes, double[] alpha)
    {
        return ErrorSources.All.Where(source => source.Persistence == Persistence.Permanent && sizes[source] > 0)
            .ToImmutableDictionary(source => source, source =>
        {
            double[] values = LoadingsOf(source.Shape).TransposedTimes(alpha);
            Dense.Scale(values, sizes[source] * sizes[source]);
            Dense.AddScaled(values, 1, Linearization.Point.PriorMeans.GetValueOrDefault(source) ?? new double[values.Length]);
            return values;
        });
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

    private static Matrix Times(Matrix gram, Matrix correlation)
    {
        var product = new Matrix(gram.Rows, gram.Columns);
        for (int row = 0; row < gram.Rows; row++)
        {
            Dense.AddProduct(product[row], 1, gram[row], correlation[row]);
        }

        return product;
    }

    private Matrix KernelOf(ErrorSource source)
    {
        if (source.Persistence == Persistence.Instant)
        {
            return Independent(instant => Linearization.Grams[instant].GetValueOrDefault(source.Shape));
        }

        var gram = _grams.TryGetValue(source.Shape, out var known) ? known : _grams[source.Shape] = LoadingsOf(source.Shape).Gram();
        bool isConstant = source.Persistence == Persistence.Permanent
            || (source.Persistence == Persistence.Record && Linearization.Groups.Records.Count == 1);
        return isConstant ? gram : Times(gram, Linearization.Groups.Correlation(source.Persistence));
    }

    // The covariance of the means of errors that are independent between instants. It is exact, however unlike a group's instants are.
    [MethodImpl(Kernel.Hot)]
    private Matrix Independent(Func<int, Matrix?> covarianceAt)
    {
        var groups = Linearization.Groups;
        var sum = new Matrix(groups.Weights.Rows, groups.Weights.Rows);
        double[] weights = new double[groups.Sensors];
        var block = new Matrix(groups.Sensors, groups.Sensors);
        foreach (var (group, members) in groups.Members.Index())
        {
            block.Clear();
            foreach (int instant in members)
            {
                if (covarianceAt(instant) is not { } covariance)
                {
                    continue;
                }

                for (int sensor = 0; sensor < weights.Length; sensor++)
                {
                    weights[sensor] = groups.Weight(sensor, instant);
                }

                for (int sensor = 0; sensor < weights.Length; sensor++)
                {
                    Dense.AddProduct(
                        block[sensor], weights[sensor] * (Linearization.Point.InstantScales?[instant] ?? 1), weights, covariance[sensor]);
                }
            }

            for (int sensor = 0; sensor < weights.Length; sensor++)
            {
                for (int other = 0; other < weights.Length; other++)
                {
                    sum[(sensor * groups.Count) + group, (other * groups.Count) + group] = block[sensor, other];
                }
            }
        }

        return sum;
    }

    // C_bc.
    private Matrix CrossCovariance(BaselineFit baseline)
    {
        var (groups, sizes) = (Linearization.Groups, Linearization.Point.Sizes);
        var cross = new Matrix(groups.Weights.Rows, baseline.Groups.Weights.Rows);
        Matrix? cycle = null;
        foreach (var sources in ErrorSources.All.Where(source => source.IsSystematic && sizes[source] > 0).GroupBy(source => source.Shape))
        {
            var gram = LoadingsOf(sources.Key).Gram(baseline.Loadings[sources.Key]);
            foreach (var source in sources)
            {
                cross.AddScaled(sizes[source] * sizes[source], source.Persistence == Persistence.Permanent
                    ? gram
                    : Times(gram, cycle ??= groups.Correlation(Persistence.DailyCycle, baseline.Groups)));
            }
        }

        if (Linearization.Responses.StandingEffects is { } standing && baseline.StandingEffects is { } before)
        {
            cross.AddProduct(1, standing, before.Transposed());
        }

        return cross.Transposed();
    }
}
