using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>Finds the sizes of the errors that make some residuals likeliest, given their priors.</summary>
/// <remarks>
/// Newton's method on u = ln size, with the average information matrix in place of the Hessian. With α = C⁻¹r and K a source's whole
/// term in C, the slope of the log-likelihood is αᵀKα − tr(C⁻¹K), and the information between two sources is 2·(Kα)ᵀC⁻¹(K′α).
/// </remarks>
internal static class VarianceEstimator
{
    // A step that promises less log-likelihood than this is not worth a factorization.
    private const double LeastGain = 0.75;

    // Sizes change by at most e to this power in one step, unless one source alone is plainly far too small.
    private const double LongestStep = 1;
    private const int MostHalvings = 3;

    /// <summary>The sizes after at most some steps. It is <paramref name="start"/> itself if no step gains.</summary>
    public static VarianceComponents Fit(
        IReadOnlyList<GaussianBlock> blocks, VarianceComponents start, int steps, int threads, CancellationToken cancellation)
    {
        // A trial is only made once the factors before it have given their score, so it takes over their memory.
        using var scratch = new Scratch();
        Matrix[] room = [.. blocks.Select(block => scratch.Matrix(block.Values.Length, block.Values.Length))];
        var factors = new Cholesky[blocks.Count];
        var used = blocks.SelectMany(block => block.Terms).Select(term => term.Source).ToHashSet();
        var sizes = start;
        double objective = FactorAt(sizes);
        for (int step = 0; step < steps; step++)
        {
            int[] free = [.. sizes.Free.Where(used.Contains)];
            var score = Score.Sum(
                free, ParallelLoop.Select(blocks.Count, threads, i => Score.Of(blocks[i], factors[i], sizes, free), cancellation));
            var (direction, promised) = Direction(score, sizes, free);
            bool gained = false;
            for (int halving = 0; promised > LeastGain && halving <= MostHalvings && !gained; halving++)
            {
                double length = Math.Pow(0.5, halving);
                var trial = sizes.Scaled(source => Array.IndexOf(free, source) is >= 0 and int i ? Math.Exp(length * direction[i]) : 1);
                if (FactorAt(trial) is var reached && reached > objective)
                {
                    (sizes, gained) = (trial, reached - objective > LeastGain / 2);
                    objective = reached;
                    break;
                }
            }

            if (!gained)
            {
                break;
            }
        }

        return sizes;

        // Returns the logarithm of the posterior density.
        double FactorAt(VarianceComponents at) => at.LogPrior + Dense.Sum(ParallelLoop.Select(
            blocks.Count, threads, i => blocks[i].LogLikelihood(factors[i] = blocks[i].Factor(at, room[i])), cancellation));
    }

    private static (double[] Step, double Gain) Direction(Score score, VarianceComponents sizes, int[] free)
    {
        double[] slope = new double[free.Length];
        var information = score.Information.Copy();
        for (int i = 0; i < free.Length; i++)
        {
            var (priorSlope, priorCurvature) = sizes.PriorDerivatives(free[i]);
            slope[i] = score.Seen[i] - score.Expected[i] + priorSlope;
            information[i, i] = (information[i, i] * (1 + 1e-9)) + priorCurvature;

            // A size at one of its limits stays there while it is pushed outwards.
            if (sizes.Scaled(_ => Math.Exp(Math.Sign(slope[i])))[free[i]] == sizes[free[i]])
            {
                slope[i] = 0;
                information[i, i] *= 1e9;
            }
        }

        double[] step = new Cholesky(information).Solve(slope);
        double gain = Dense.Dot(step, slope) / 2;
        for (int i = 0; i < step.Length; i++)
        {
            // Where the residuals are far larger than a source allows, the average information is too, and Newton's step is too short.
            double excess = score.Expected[i] > 0 && score.Seen[i] > score.Expected[i] ? Math.Log(score.Seen[i] / score.Expected[i]) / 2
                : 0;
            step[i] = Math.Clamp(step[i] > 0 ? step[i] * Math.Max(1, 2 * excess) : step[i], -LongestStep, Math.Max(LongestStep, excess));
        }

        var (leaper, leap, leapGain) = Enumerable.Range(0, free.Length).Select(i => Leap(score, sizes, free, i)).DefaultIfEmpty()
            .MaxBy(each => each.Gain);
        if (leapGain > Math.Max(gain, 2 * LeastGain) && leap > LongestStep)
        {
            Array.Clear(step);
            step[leaper] = leap;
            return (step, leapGain);
        }

        return (step, gain);
    }

    // The log-likelihood is flat in the logarithm of a size that is far too small. Seen as n equal directions whose variances are ρ times
    // too small, mending them gains n·(ρ − 1 − ln ρ)/2.
    private static (int Index, double Step, double Gain) Leap(Score score, VarianceComponents sizes, int[] free, int i)
    {
        double ratio = score.Seen[i] / score.Expected[i];
        if (!(ratio > 1 && score.Expected[i] > 0 && score.Information[i, i] > 0) || double.IsInfinity(ratio))
        {
            return (i, 0, 0);
        }

        double squares = score.Information[i, i] / 2 / ratio;
        double directions = Math.Max(score.Expected[i] * score.Expected[i] / squares, 1);
        double factor = Math.Sqrt(1 + ((ratio - 1) * directions / score.Expected[i]));
        double size = sizes.Scaled(_ => factor)[free[i]];
        double gain = (directions * (ratio - 1 - Math.Log(ratio)) / 2) + sizes.LogPriorOf(free[i], size) - sizes.LogPriorOf(
            free[i], sizes[free[i]]);
        return (i, Math.Log(size / sizes[free[i]]), gain);
    }

    /// <summary>For each of some sources, αᵀKα and tr(C⁻¹K); and the average information between them.</summary>
    private sealed class Score(int[] sources)
    {
        public int[] Sources => sources;

        public double[] Seen { get; } = new double[sources.Length];

        public double[] Expected { get; } = new double[sources.Length];

        public Matrix Information { get; } = new(sources.Length, sources.Length);

        /// <summary>One block's, for those of the free sources that it has.</summary>
        public static Score Of(GaussianBlock block, Cholesky covariance, VarianceComponents sizes, int[] free)
        {
            using var scratch = new Scratch();
            int size = block.Values.Length;
            var whitener = covariance.WhitenerIn(scratch);
            var precision = Cholesky.PrecisionOf(whitener, scratch.Matrix(size, size));
            double[] alpha = precision.Times(block.Values);
            int[] terms = [.. Enumerable.Range(0, block.Terms.Length).Where(term => free.Contains(block.Terms[term].Source))];
            var score = new Score(Array.ConvertAll(terms, term => block.Terms[term].Source));
            var pushes = scratch.Matrix(terms.Length, size);
            int[] kernels = Array.ConvertAll(terms, block.FirstWithKernelOf), distinct = [.. kernels.Distinct()];
            var byKernel = new (double[] Push, double Trace)[block.Terms.Length];
            ParallelLoop.ForEach(distinct.Length, block.Threads, i =>
            {
                var kernel = block.Terms[distinct[i]].Kernel;
                byKernel[distinct[i]] = (kernel.Times(alpha), kernel.Trace(precision));
            }, CancellationToken.None);
            for (int i = 0; i < terms.Length; i++)
            {
                var (push, trace) = byKernel[kernels[i]];
                double variance = block.Terms[terms[i]].Variance(sizes);
                score.Seen[i] = block.Weight * variance * Dense.Dot(alpha, push);
                score.Expected[i] = block.Weight * variance * trace;
                Dense.AddScaled(pushes[i], variance, push);
            }

            // Whitened first, so that round-off cannot make the information indefinite.
            var whitened = scratch.Matrix(size, terms.Length)
                .AddProduct(1, whitener, pushes.Transposed(scratch.Matrix(size, terms.Length)));
            score.Information.AddTransposedProduct(2 * block.Weight, whitened, whitened);
            return score;
        }

        public static Score Sum(int[] free, Score[] parts)
        {
            var sum = new Score(free);
            foreach (var part in parts)
            {
                int[] places = Array.ConvertAll(part.Sources, source => Array.IndexOf(free, source));
                for (int i = 0; i < places.Length; i++)
                {
                    sum.Seen[places[i]] += part.Seen[i];
                    sum.Expected[places[i]] += part.Expected[i];
                    for (int j = 0; j < places.Length; j++)
                    {
                        sum.Information[places[i], places[j]] += part.Information[i, j];
                    }
                }
            }

            return sum;
        }
    }
}
