using LeakLoc.Inference;

namespace LeakLoc.Detectors.Track;

/// <summary>The mean of the posteriors that an event has had, each weighed by the logarithm of its odds.</summary>
/// <remarks>
/// Whatever begins or ends beside an event draws it out of place until that is found too. The mean keeps the place that held longest
/// and showed best, and an event that would not keep still gets an area that covers where it has been.
/// </remarks>
internal sealed class PlaceHistory
{
    // What is left of the weight of the days in which a leak was taken for one and was two.
    private const double DoubtedShare = 0.22;

    private PlaceFit[] _fits = [];

    /// <summary>The latest probability that it has its cause, and no other.</summary>
    public double Chance { get; private set; }

    /// <summary>Its places. The weights are probabilities, and the sizes are multiples of the event's.</summary>
    public PlaceFit[] Fits()
    {
        double total = _fits.LogTotal();
        return Array.ConvertAll(_fits, fit => fit with { LogWeight = fit.LogWeight - total });
    }

    /// <summary>Makes all so far count for less.</summary>
    public void Doubt() => _fits = Array.ConvertAll(_fits, fit => fit with { LogWeight = fit.LogWeight + Math.Log(DoubtedShare) });

    /// <summary>Takes in a posterior. One of another cause starts the mean anew.</summary>
    public void Add(PointOdds odds)
    {
        double logWeight = Math.Log(Math.Max(odds.LogOdds, 1));
        double size = Math.Abs(odds.Size);
        PlaceFit[] fits = Array.ConvertAll(odds.Places(), fit => fit with
        {
            LogWeight = fit.LogWeight + logWeight,
            Size = fit.Size / size,
            SizeVariance = fit.SizeVariance / (size * size),
        });
        bool isSameCause = _fits.Length > 0 && _fits[0].Hypothesis.Kind.Cause == fits[0].Hypothesis.Kind.Cause;
        _fits = isSameCause ? [.. _fits.Zip(fits, (one, other) => one.Plus(other))] : fits;
        Chance = odds.Chance;
    }
}
