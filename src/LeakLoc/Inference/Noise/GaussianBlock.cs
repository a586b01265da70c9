using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>One source's part in a covariance, which its variance multiplies.</summary>
/// <param name="Source">Its index in <see cref="ErrorSources.All"/>.</param>
/// <param name="Kernel">Its covariance at unit size, but for the factor.</param>
/// <param name="Factor">The factor.</param>
internal readonly record struct Term(int Source, TermKernel Kernel, double Factor = 1)
{
    /// <summary>The terms of the sources that last a day at most, from one instant's grams and a factor for each persistence.</summary>
    public static IEnumerable<Term> OfRandom(Dictionary<ErrorShape, Matrix> grams, Func<Persistence, double> factor) =>
        from each in ErrorSources.All.Index()
        where each.Item.Persistence <= Persistence.Day && grams.ContainsKey(each.Item.Shape)
        let form = each.Item.Shape.IsPerSensor ? KernelForm.WithinSensors : KernelForm.Full
        select new Term(each.Index, new TermKernel(grams[each.Item.Shape], form), factor(each.Item.Persistence));

    /// <summary>What the kernel is multiplied by at some sizes.</summary>
    public double Variance(VarianceComponents sizes) => sizes[Source] * sizes[Source] * Factor;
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

    // A large C is summed a strip of rows at a time, which stays in the cache while every term is added.
    private const int Strip = 32;
    private const int LargestWhole = 3 * Strip;

    /// <summary>The most threads that work on it may use. Results do not depend on it.</summary>
    public int Threads { get; init; } = 1;

    /// <summary>C at some sizes.</summary>
    /// <param name="sizes">The sizes.</param>
    /// <param name="includes">The terms that count; null for all.</param>
    public Matrix Covariance(VarianceComponents sizes, Func<Term, bool>? includes = null) =>
        Sum(Fixed.Copy(), sizes, includes, needsLower: true);

    /// <summary>The covariance at some sizes, factored, and kept in a given matrix or else a new one.</summary>
    public Cholesky Factor(VarianceComponents sizes, Matrix? into = null) =>
        new(Sum(Fixed.Copy(into), sizes, null, needsLower: false), mayOverwrite: true);

    /// <summary>The first of the terms that share one's kernel. Sources of one shape do, and it is then gone through once.</summary>
    public int FirstWithKernelOf(int term)
    {
        int first = 0;
        while (!Terms[first].Kernel.Is(Terms[term].Kernel))
        {
            first++;
        }

        return first;
    }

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

    /// <summary>The log-likelihood at some sizes.</summary>
    public double LogLikelihood(VarianceComponents sizes)
    {
        using var scratch = new Scratch();
        return LogLikelihood(Factor(sizes, scratch.Matrix(Values.Length, Values.Length)));
    }

    /// <summary>−½ (rᵀC⁻¹r + ln det C), with C factored.</summary>
    public double LogLikelihood(Cholesky covariance)
    {
        double[] whitened = covariance.Whiten(Values);
        return -0.5 * Weight * (Dense.Dot(whitened, whitened) + covariance.LogDeterminant);
    }

    private Matrix Sum(Matrix covariance, VarianceComponents sizes, Func<Term, bool>? includes, bool needsLower)
    {
        double[] variances = new double[Terms.Length];
        for (int i = 0; i < Terms.Length; i++)
        {
            variances[FirstWithKernelOf(i)] += includes?.Invoke(Terms[i]) == false ? 0 : Terms[i].Variance(sizes);
        }

        ParallelLoop.ForParts(covariance.Rows, covariance.Rows > LargestWhole ? Strip : LargestWhole, Threads, (first, count) =>
        {
            for (int i = 0; i < Terms.Length; i++)
            {
                if (variances[i] != 0)
                {
                    Terms[i].Kernel.AddTo(covariance, variances[i], first, count, needsLower ? 0 : first);
                }
            }
        });
        for (int row = 0; row < covariance.Rows; row++)
        {
            // A row with no reading is zero in every term. It gets a variance that makes it count for nothing.
            covariance[row, row] = covariance[row, row] > 0 ? covariance[row, row] * (1 + Nugget) : 1;
        }

        return covariance;
    }
}
