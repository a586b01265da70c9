using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>One source's part in a covariance, which its variance multiplies.</summary>
/// <param name="Source">Its index in <see cref="ErrorSources.All"/>.</param>
/// <param name="Kernel">Its covariance at unit size, but for the factor.</param>
/// <param name="Factor">The factor.</param>
internal readonly record struct Term(int Source, TermKernel Kernel, double Factor = 1)
{
    /// <summary>The terms of the sources that last a day at most, from their shapes' F·Fᵀ and a factor for each persistence.</summary>
    public static IEnumerable<Term> OfRandom(Dictionary<ErrorShape, Matrix> grams, Func<Persistence, double> factor) =>
        from each in ErrorSources.All.Index()
        where each.Item.Persistence <= Persistence.Day && grams.ContainsKey(each.Item.Shape)
        select new Term(each.Index, grams[each.Item.Shape], factor(each.Item.Persistence));
}

/// <summary>Some numbers with a mean of zero and the covariance C = Fixed + Σ size² · Factor · Kernel.</summary>
/// <param name="Values">The numbers.</param>
/// <param name="Fixed">The part of the covariance that no size changes.</param>
/// <param name="Terms">The rest.</param>
/// <param name="Weight">The power to which its likelihood is raised, where blocks overlap.</param>
internal sealed record GaussianBlock(double[] Values, Matrix Fixed, Term[] Terms, double Weight = 1)
{
    // Round-off in a large term must not outweigh the noise, so each variance is raised by this share.
    private const double Nugget = 1e-11;

    public Matrix Covariance(VarianceComponents sizes, Func<Term, bool>? includes = null)
    {
        var covariance = Fixed.Copy();
        foreach (var same in Terms.Where(includes ?? (_ => true)).GroupBy(term => term.Kernel))
        {
            same.Key.AddTo(covariance, same.Sum(term => sizes[term.Source] * sizes[term.Source] * term.Factor));
        }

        for (int row = 0; row < covariance.Rows; row++)
        {
            // A row with no reading is zero in every term. It gets a variance that makes it count for nothing.
            covariance[row, row] = covariance[row, row] > 0 ? covariance[row, row] * (1 + Nugget) : 1;
        }

        return covariance;
    }

    /// <summary>The covariance at some sizes, factored.</summary>
    public Cholesky Factor(VarianceComponents sizes) => new(Covariance(sizes), mayOverwrite: true);

    /// <summary>The same numbers less some effects, each of which may be off by as much as it is.</summary>
    public GaussianBlock Allowing(IEnumerable<double[]> effects)
    {
        double[] values = [.. Values];
        var covariance = Fixed.Copy();
        foreach (double[] effect in effects)
        {
            Dense.AddScaled(values, -1, effect);
            covariance.AddOuterProduct(1, effect);
        }

        return this with { Values = values, Fixed = covariance };
    }

    /// <summary>−½ (rᵀC⁻¹r + ln det C), with C factored.</summary>
    public double LogLikelihood(Cholesky covariance)
    {
        double[] whitened = covariance.Whiten(Values);
        return -0.5 * Weight * (Dense.Dot(whitened, whitened) + covariance.LogDeterminant);
    }
}
