using System.Collections.Immutable;
using LeakLoc.Inference;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>What some days have said of a leak's place. The arrays have an entry for each candidate. Immutable.</summary>
/// <remarks>
/// The model's errors are the same every day, so days do not add up as independent tests would. Their log-likelihoods are averaged,
/// and a day counts by the square of the flow that it showed.
/// </remarks>
/// <param name="LogWeights">The logarithm of a number in proportion to each one's probability.</param>
/// <param name="Sizes">How large the leak would be there, as a multiple of some flow.</param>
/// <param name="Positions">How far along the pipe it would be.</param>
/// <param name="Spread">The standard deviation of its size, as a share.</param>
/// <param name="Weight">What these days count for.</param>
internal sealed record PlaceOdds(float[] LogWeights, float[] Sizes, float[] Positions, double Spread, double Weight)
{
    // No one day may rule a place out by more than this log-likelihood.
    private const double Hopeless = 200;

    // What is known of a leak's place is shown to the search for others by this many draws.
    private const int DrawCount = 6;

    // A day's word fades by this factor with each later one, which knows the other leaks better.
    private const double Fading = 0.8;

    public int Best() => Array.IndexOf(LogWeights, LogWeights.Max());

    /// <summary>Those of some days' fits.</summary>
    public static PlaceOdds Of(PlaceFit[] fits, double days)
    {
        var best = fits.MaxBy(fit => fit.LogWeight);
        return new PlaceOdds(
            Array.ConvertAll(fits, fit => (float)(fit.Hypothesis.Weight > 0 ? Math.Max(fit.LogWeight - best.LogWeight, -Hopeless) : -1e30)),
            Array.ConvertAll(fits, fit => (float)(fit.Size / best.Size)),
            Array.ConvertAll(fits, fit => (float)fit.Position),
            Math.Sqrt(best.SizeVariance) / best.Size,
            days * best.Size * best.Size);
    }

    public PlaceOdds Plus(PlaceOdds other)
    {
        double weight = (Fading * Weight) + other.Weight;
        float share = (float)(other.Weight / weight);
        return new PlaceOdds(
            Mean(LogWeights, other.LogWeights), Mean(Sizes, other.Sizes), Mean(Positions, other.Positions), Spread, weight);

        float[] Mean(float[] own, float[] theirs) => [.. own.Zip(theirs, (a, b) => float.Lerp(a, b, share))];
    }

    /// <summary>Evenly spaced draws of the leak, given the flow at its likeliest place.</summary>
    public ImmutableArray<Event> Draws(SearchContext context, double flow)
    {
        var (draws, covered) = (new List<Event>(), 0.0);
        foreach (var fit in Fits(context, flow).Where(fit => fit.LogWeight > -10).OrderByDescending(fit => fit.LogWeight))
        {
            covered += Math.Exp(fit.LogWeight) * DrawCount;
            draws.AddRange(Enumerable.Repeat(fit.Event, (int)Math.Round(covered) - draws.Count));
        }

        return [.. draws];
    }

    /// <summary>A fit for each place whose weight is its probability, given the flow at the likeliest.</summary>
    public PlaceFit[] Fits(SearchContext context, double flow)
    {
        double total = Dense.LogSumExp(Array.ConvertAll(LogWeights, weight => (double)weight)), unit = flow / Sizes[Best()];
        return [.. HypothesisCatalog.Of(context, hasBaseline: true).OfKind(EventRates.Leaks).Select((place, i) =>
            new PlaceFit(place, LogWeights[i] - total, unit * Sizes[i], Math.Pow(Spread * unit * Sizes[i], 2), Positions[i]))];
    }
}
