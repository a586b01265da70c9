using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>What the readings say of an event's size, with its prior.</summary>
/// <param name="LogEvidence">The logarithm of how much likelier the readings are with the event than without.</param>
/// <param name="Mean">The size's posterior mean.</param>
/// <param name="Variance">Its posterior variance.</param>
internal readonly record struct SizePosterior(double LogEvidence, double Mean, double Variance);

/// <summary>Sizes whose logarithm is uniform from a least to a most, and that may have either sign.</summary>
internal sealed record SizePrior(double Least, double Most, bool EitherSign = false)
{
    // The midpoint rule covers the part of the range where the integrand is within e to the minus this of its peak.
    private const double Depth = 10;
    private const int Points = 16;

    // A tail holds this share of all sizes, which reach to this multiple of the most.
    private const double TailShare = 0.02;
    private const double TailReach = 30;

    // A likelihood this narrow, and this many standard deviations from both limits, is integrated as a plain Gaussian.
    private const double NarrowShare = 0.1;
    private const double Clearance = 4;

    /// <summary>
    /// The size of an event that was simulated whole, as a multiple of that. A model that is somewhat wrong misjudges it.
    /// </summary>
    public static SizePrior Simulated { get; } = new(0.87, 1.15);

    /// <summary>The same for a valve that may be only partly shut.</summary>
    public static SizePrior Throttled { get; } = Simulated with { Least = 0.15 };

    /// <summary>The same for a fault that is written into a model, which then has just the simulated effect.</summary>
    public static SizePrior Written { get; } = new(0.98, 1.02);

    /// <summary>
    /// The precision of a Gaussian about zero that is as wide, and stands in for this where several events are fitted together.
    /// </summary>
    public double Precision => 1 / (Most * Most);

    /// <summary>Whether the most is only a guess, which a few positive sizes exceed.</summary>
    public bool HasTail { get; init; }

    /// <summary>The size that fits best within the range, or in its tail where that is the likelier.</summary>
    public double Best(double precision, double slope) =>
        EitherSign && slope < 0 ? -Best(precision, -slope)
        : Math.Clamp(double.MaxNumber(slope / precision, 0), Least, NeedsTail(precision, slope) ? TailReach * Most : Most);

    /// <summary>Integrates the size q out of a likelihood ratio exp(slope·q − precision·q²/2).</summary>
    /// <remarks>With whitened residuals r and signature s, the slope is sᵀr and the precision sᵀs.</remarks>
    public SizePosterior Marginalize(double precision, double slope)
    {
        if (NeedsTail(precision, slope))
        {
            var beyond = new SizePrior(Most, TailReach * Most).OverPositive(precision, slope);
            return beyond with { LogEvidence = beyond.LogEvidence + Math.Log(TailShare) };
        }

        var up = OverPositive(precision, EitherSign ? Math.Abs(slope) : slope);
        if (!EitherSign)
        {
            return up;
        }

        var down = OverPositive(precision, -Math.Abs(slope));
        double odds = Math.Exp(down.LogEvidence - up.LogEvidence);
        double mean = (up.Mean - (odds * down.Mean)) / (1 + odds);
        double square = (up.Variance + (up.Mean * up.Mean) + (odds * (down.Variance + (down.Mean * down.Mean)))) / (1 + odds);
        return new SizePosterior(up.LogEvidence + Math.Log((1 + odds) / 2), slope < 0 ? -mean : mean, Math.Max(square - (mean * mean), 0));
    }

    /// <summary>The same integral under the Gaussian that stands in.</summary>
    public double LogGaussianEvidence(double precision, double slope) =>
        (slope * slope / (precision + Precision) / 2) - (Math.Log(1 + (precision / Precision)) / 2);

    /// <summary>The log-likelihood ratio of an event of some size against none: q·sᵀr − q²·sᵀs/2.</summary>
    [MethodImpl(Kernel.Inline)]
    public static double LogLikelihoodRatio(double size, double precision, double slope) => size * (slope - (precision * size / 2));

    // The tail holds more of the posterior than the range does once the best fit is two standard deviations beyond the most.
    [MethodImpl(Kernel.Inline)]
    private bool NeedsTail(double precision, double slope) => HasTail && slope > precision * Most
        && Math.Pow(slope - (precision * Most), 2) > 2 * 2 * precision && slope < precision * TailReach * Most;

    [MethodImpl(Kernel.Hot)]
    private SizePosterior OverPositive(double precision, double slope)
    {
        double best = slope / precision > Least ? Math.Min(slope / precision, Most) : Least;
        double peak = LogLikelihoodRatio(best, precision, slope);
        double range = Math.Log(Most / Least);
        double deviation = 1 / Math.Sqrt(precision);
        if (deviation < NarrowShare * best && best - (Clearance * deviation) > Least && best + (Clearance * deviation) < Most)
        {
            return new SizePosterior(peak + Math.Log(Math.Sqrt(2 * Math.PI) * deviation / (best * range)), best, deviation * deviation);
        }

        double tilt = Math.Abs(slope - (precision * best));
        double reach = 2 * Depth / (tilt + Math.Sqrt((tilt * tilt) + (2 * Depth * precision)));
        double low = Math.Max(Least, best - reach);
        double width = Math.Log(Math.Min(Most, best + reach) / low);
        if (!(width > 1e-12))
        {
            return new SizePosterior(peak + (range > 0 ? Math.Log(1e-12) : 0), best, 0);
        }

        double ratio = Math.Exp(width / Points), square = ratio * ratio, nearest = low * Math.Sqrt(ratio);
        var size = new Lanes4(Vector256.Create(nearest, nearest * ratio, nearest * square, nearest * square * ratio));
        Lanes4 totals = default, firsts = default, seconds = default;
        for (int i = 0; i < Points; i += Lanes4.Width, size *= Lanes4.Of(square * square))
        {
            var mass = LaneMath.Exp((size * (Lanes4.Of(slope) - (Lanes4.Of(precision / 2) * size))) - Lanes4.Of(peak));
            totals += mass;
            firsts += mass * size;
            seconds += mass * size * size;
        }

        double total = totals.Sum(), first = firsts.Sum(), second = seconds.Sum();
        double mean = first / total;
        return new SizePosterior(peak + Math.Log(total / Points * width / range), mean, Math.Max((second / total) - (mean * mean), 0));
    }
}
