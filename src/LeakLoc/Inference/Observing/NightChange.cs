using MathNet.Numerics.Distributions;

namespace LeakLoc.Inference;

/// <summary>How far a zone's night flow has moved, with an error that is learnt from its own nights. Flows are in m³/s.</summary>
/// <param name="Before">Its earlier night flow.</param>
/// <param name="Change">What that has risen by.</param>
/// <param name="Deviation">The scale of that figure's error, which has Student's distribution.</param>
/// <param name="Freedom">The degrees of freedom.</param>
internal sealed record NightChange(double Before, double Change, double Deviation, double Freedom)
{
    // Before any is seen, night flows are taken to scatter by this share of themselves and of what passes the meters, and that counts
    // as so many nights.
    private const double UsualScatter = 0.04;
    private const double MeterScatter = 0.01;
    private const double PriorNights = 3;

    // Nights in a row are alike, so their mean is no surer than that of this many.
    private const double MostNights = 2;

    // A leak adds the same at every hour. If some share of the day's demand comes on top, the night's may have grown by this much of it.
    private const double NightShareOfDay = 0.5;

    /// <summary>The zone's number in its balance.</summary>
    public int Zone { get; init; }

    /// <param name="before">The earlier nights' flows.</param>
    /// <param name="after">The later nights' flows.</param>
    /// <param name="meters">The earlier night flow through each of the zone's meters.</param>
    /// <param name="dayFlow">The earlier mean flow over the whole day.</param>
    /// <param name="dayExtra">How much further than the night's the day's flow has moved, in the same direction.</param>
    public static NightChange Between(double[] before, double[] after, IEnumerable<double> meters, double dayFlow, double dayExtra)
    {
        double night = before.Average();
        double metered = meters.Sum(flow => Math.Pow(MeterScatter * flow, 2));
        double freedom = before.Length - 1 + PriorNights;
        double variance = (before.Sum(flow => Math.Pow(flow - night, 2)) + (PriorNights * (Math.Pow(UsualScatter * night, 2) + metered)))
            / freedom;
        double ofWeather = NightShareOfDay * night * dayExtra / Math.Max(dayFlow - night, dayExtra + double.Epsilon);
        double ofNights = variance * ((1.0 / before.Length) + (1 / Math.Min(after.Length, MostNights)));
        return new NightChange(night, after.Average() - night, Math.Max(Math.Sqrt(ofNights + (ofWeather * ofWeather)), 1e-6), freedom);
    }

    /// <summary>The likelihood of a further loss that is known to some variance, against that of none.</summary>
    public double Ratio(double loss, double variance) =>
        StudentT.PDF(loss, Math.Sqrt((Deviation * Deviation) + variance), Freedom, Change) / StudentT.PDF(0, Deviation, Freedom, Change);
}
