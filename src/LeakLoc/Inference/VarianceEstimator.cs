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
        var sizes = start;
        var factors = Factor(sizes);
        double objective = Objective(sizes, factors);
        for (int step = 0; step < steps; step++)
        {
            int[] free = [.. sizes.Free.Where(source => blocks.Any(block => block.Terms.Any(term => term.Source == source)))];
            var score = ParallelLoop.Select(blocks.Count, threads, i => Score.Of(blocks[i], factors[i], sizes, free), cancellation)
                .Aggregate((sum, each) => sum.Add(each));
            var (direction, promised) = Direction(score, sizes, free);
            bool gained = false;
            for (int halving = 0; promised > LeastGain && halving <= MostHalvings && !gained; halving++)
            {
                double length = Math.Pow(0.5, halving);
                var trial = sizes.Scaled(source => Array.IndexOf(free, source) is >= 0 and int i ? Math.Exp(length * direction[i]) : 1);
                var trialFactors = Factor(trial);
                if (Objective(trial, trialFactors) is var reached && reached > objective)
                {
                    (sizes, factors, gained) = (trial, trialFactors, reached - objective > LeastGain / 2);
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

        Cholesky[] Factor(VarianceComponents at) =>
            ParallelLoop.Select(blocks.Count, threads, i => blocks[i].Factor(at), cancellation);

        double Objective(VarianceComponents at, Cholesky[] covariances) =>
            at.LogPrior + blocks.Zip(covariances).Sum(each => each.First.LogLikelihood(each.Second));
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

    /// <summary>For each free source, αᵀKα and tr(C⁻¹K); and the average information between them.</summary>
    private sealed record Score(double[] Seen, double[] Expected, Matrix Information)
    {
        public static Score Of(GaussianBlock block, Cholesky covariance, VarianceComponents sizes, int[] free)
        {
            var precision = covariance.Inverse();
            double[] alpha = precision.Times(block.Values);
            double[] seen = new double[free.Length], expected = new double[free.Length];
            var pushes = new Matrix(free.Length, alpha.Length);
            foreach (var same in block.Terms.Where(term => free.Contains(term.Source)).GroupBy(term => term.Kernel))
            {
                double[] push = same.Key.Times(alpha);
                double trace = same.Key.Trace(precision);
                foreach (var term in same)
                {
                    int i = Array.IndexOf(free, term.Source);
                    double variance = sizes[term.Source] * sizes[term.Source] * term.Factor;
                    seen[i] = block.Weight * variance * Dense.Dot(alpha, push);
                    expected[i] = block.Weight * variance * trace;
                    Dense.AddScaled(pushes[i], variance, push);
                }
            }

            var whitened = covariance.Whiten(pushes.Transposed());
            return new Score(
                seen, expected, new Matrix(free.Length, free.Length).AddTransposedProduct(2 * block.Weight, whitened, whitened));
        }

        public Score Add(Score other)
        {
            Dense.AddScaled(Seen, 1, other.Seen);
            Dense.AddScaled(Expected, 1, other.Expected);
            Information.AddScaled(1, other.Information);
            return this;
        }
    }
}
