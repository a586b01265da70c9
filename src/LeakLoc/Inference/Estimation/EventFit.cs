using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>Some events fitted together, and what one more would add to them. Immutable.</summary>
/// <remarks>
/// With whitened signatures S and Gaussian stand-ins of precision Λ for the sizes' priors, the sizes have the posterior precision
/// A = SᵀS + Λ and mean m = A⁻¹Sᵀr, and the evidence is ½ (mᵀSᵀr − ln det A + ln det Λ). Each event's own prior then replaces its
/// stand-in, by the ratio of their integrals against what the readings and the other events say of its size. For one event that is exact.
/// </remarks>
internal sealed class EventFit
{
    // An event whose size moves by less than this many standard deviations keeps the correction that it had.
    private const double Unmoved = 0.05;

    private readonly Matrix _covariance;
    private readonly double[] _means;
    private readonly double[] _corrections;
    private readonly double _logGaussian;
    private readonly double _logContagion;

    /// <param name="points">The events.</param>
    /// <param name="product">The product of two of their whitened signatures, by their indices.</param>
    public EventFit(EventPoint[] points, Func<int, int, double> product)
    {
        Points = points;
        var precision = new Matrix(points.Length, points.Length);
        for (int i = 0; i < points.Length; i++)
        {
            for (int j = 0; j < i; j++)
            {
                precision[i, j] = precision[j, i] = product(i, j);
            }

            precision[i, i] = (points[i].Precision * (1 + 1e-9)) + points[i].Sizes.Precision;
        }

        var factor = new Cholesky(precision);
        double[] slopes = Array.ConvertAll(points, point => point.Slope);
        _covariance = factor.Inverse();
        _means = _covariance.Times(slopes);
        _logGaussian = ((Dense.Dot(_means, slopes) - factor.LogDeterminant) / 2)
            + points.Sum(point => point.LogPrior + (Math.Log(point.Sizes.Precision) / 2));
        int leaks = points.Count(point => point.Hypothesis.Kind.Cause == Cause.Leak);
        _logGaussian += Enumerable.Range(0, leaks).Sum(EventRates.LogContagion);
        _logContagion = EventRates.LogContagion(leaks);
        _corrections = [.. points.Select((_, i) => Correction(i, _means[i], _covariance[i, i]))];
        LogOdds = _logGaussian + _corrections.Sum();
    }

    public EventPoint[] Points { get; }

    /// <summary>The logarithm of the posterior odds of these events against none.</summary>
    public double LogOdds { get; }

    /// <summary>The events, each with the size that fits best within its range.</summary>
    public ImmutableArray<Event> Events =>
    [
        .. Points.Select((point, i) => new Event(
            point.Hypothesis, point.Sizes.Best(Math.Max((1 / _covariance[i, i]) - point.Sizes.Precision, 0), _means[i] / _covariance[i, i]),
            point.Position)),
    ];

    /// <summary>The log-likelihood that each event adds to the others.</summary>
    public double[] Gains => [.. _means.Select((mean, i) => mean * mean / _covariance[i, i] / 2)];

    public static EventFit Of(Evidence evidence, IEnumerable<EventPoint> points)
    {
        EventPoint[] all = [.. points];
        double[][] signatures = Array.ConvertAll(all, evidence.Signature);
        return new EventFit(all, (i, j) => Dense.Dot(signatures[i], signatures[j]));
    }

    /// <summary>
    /// The logarithm of the posterior odds of these events and one more against none, and what is then known of its size.
    /// </summary>
    /// <param name="added">The further event.</param>
    /// <param name="products">Its signature's product with each of theirs.</param>
    /// <param name="floor">Odds whose logarithm is surely below this are given as zero, which saves the integrals.</param>
    [MethodImpl(Kernel.Hot)]
    public (double LogOdds, SizePosterior Size) With(
        EventPoint added, ReadOnlySpan<double> products, double floor = double.NegativeInfinity)
    {
        Span<double> displaced = stackalloc double[products.Length];
        var (precision, slope) = Beside(added, products, displaced);
        if (Bound(added, precision, slope, displaced) < floor)
        {
            return (double.NegativeInfinity, default);
        }

        var size = added.Sizes.Marginalize(precision, slope);
        double logOdds = LogOddsBefore(added) + size.LogEvidence;
        for (int i = 0; i < products.Length; i++)
        {
            double shift = displaced[i] * size.Mean;
            double spread = displaced[i] * displaced[i] * size.Variance;
            bool isUnmoved = (shift * shift) + spread < Unmoved * Unmoved * _covariance[i, i];
            logOdds += isUnmoved ? _corrections[i] : Correction(i, _means[i] - shift, _covariance[i, i] + spread);
        }

        return (logOdds, size);
    }

    /// <summary>What <see cref="With"/> gives at most, found without its integrals.</summary>
    [MethodImpl(Kernel.Hot)]
    public double Bound(EventPoint added, ReadOnlySpan<double> products)
    {
        Span<double> displaced = stackalloc double[products.Length];
        var (precision, slope) = Beside(added, products, displaced);
        return Bound(added, precision, slope, displaced);
    }

    [MethodImpl(Kernel.Inline)]
    private double LogOddsBefore(EventPoint added) =>
        _logGaussian + added.LogPrior + (added.Hypothesis.Cause == Cause.Leak ? _logContagion : 0);

    // The Schur complement: what is left of the signature and the slope once the others have explained what they can.
    // It also gives how much of each one's size a unit of the added event displaces.
    [MethodImpl(Kernel.Inline)]
    private (double Precision, double Slope) Beside(EventPoint added, ReadOnlySpan<double> products, Span<double> displaced)
    {
        double precision = added.Precision;
        double slope = added.Slope;
        for (int i = 0; i < products.Length; i++)
        {
            var row = _covariance[i];
            double sum = 0;
            for (int j = 0; j < products.Length; j++)
            {
                sum += row[j] * products[j];
            }

            displaced[i] = sum;
            precision -= products[i] * sum;
            slope -= products[i] * _means[i];
        }

        return (precision > 0 ? precision : 0, slope);
    }

    // The likelihood at its peak, less what it costs to keep the other events' sizes from going below their least.
    [MethodImpl(Kernel.Inline)]
    private double Bound(EventPoint added, double precision, double slope, ReadOnlySpan<double> displaced)
    {
        double best = added.Sizes.Best(precision, slope);
        double bound = LogOddsBefore(added) + SizePrior.LogLikelihoodRatio(best, precision, slope);
        double cost = 0;
        for (int i = 0; i < _means.Length; i++)
        {
            double shortfall = Points[i].Sizes.EitherSign ? 0 : Points[i].Sizes.Least - _means[i] + (displaced[i] * best);
            double variance = _covariance[i, i] + (displaced[i] * displaced[i] / (precision + added.Sizes.Precision));
            cost = shortfall > 0 ? double.MaxNative(cost, shortfall * shortfall / variance / 2) : cost;
            bound += double.MaxNative(_corrections[i], 0) + 1;
        }

        return bound - cost;
    }

    // The stand-in is divided out of the event's posterior, and both priors are integrated against what is left.
    private double Correction(int i, double mean, double variance)
    {
        var sizes = Points[i].Sizes;
        double precision = Math.Max((1 / variance) - sizes.Precision, 0);
        double slope = mean / variance;
        return sizes.Marginalize(precision, slope).LogEvidence - sizes.LogGaussianEvidence(precision, slope);
    }
}
