using LeakLoc.Model;

namespace LeakLoc.Detectors;

/// <summary>How fast a leak grows, and how well that and its size are known: a Kalman filter with a level and a trend. Immutable.</summary>
/// <param name="Time">The time of which it speaks.</param>
/// <param name="Rate">By how much the size grows in a day.</param>
/// <param name="SizeVariance">The variance of the size.</param>
/// <param name="Covariance">Its covariance with the rate.</param>
/// <param name="RateVariance">The variance of the rate.</param>
internal sealed record Trend(long Time, double Rate, double SizeVariance, double Covariance, double RateVariance)
{
    // As shares of the size: how well it is known at first, and how fast a leak that crept up may be growing then.
    private const double FirstSize = 0.2;
    private const double FirstRate = 0.12;

    // In a day the rate may change by this share of itself, and of the size.
    private const double RateWander = 0.25;
    private const double NewRate = 0.003;

    // A trend is not carried further than this many days through a gap.
    private const double LongestStep = 7;

    // Readings that are further off than this many standard deviations hold some other fault, and move a size no more than those would.
    private const double MostDeviations = 4;

    public bool IsGrowing => RateVariance > 0;

    /// <summary>The same with no growth. Its size then only becomes surer, so that it cannot take up another leak's.</summary>
    public Trend Steady() => this with { Rate = 0, Covariance = 0, RateVariance = 0 };

    public static Trend First(long time, double size, bool isBurst) =>
        new(time, 0, Math.Pow(FirstSize * size, 2), 0, isBurst ? 0 : Math.Pow(FirstRate * size, 2));

    /// <summary>What is expected of a size at another time.</summary>
    public (double Size, Trend Trend) At(long time, double size)
    {
        double days = Math.Clamp((double)(time - Time) / TimeOptions.Day, -LongestStep, LongestStep);
        double expected = Math.Max(size + (Rate * days), size / 2);
        days = Math.Abs(days);
        return (
            expected,
            new Trend(
                time, Rate,
                SizeVariance + (days * ((2 * Covariance) + (days * RateVariance))),
                Covariance + (days * RateVariance),
                RateVariance + (days * (Math.Pow(RateWander * Rate, 2) + (IsGrowing ? Math.Pow(NewRate * size, 2) : 0)))));
    }

    /// <summary>What is known of a size after some readings, given what <see cref="Refit.Size"/> makes of them.</summary>
    public (double Size, Trend Trend) Given(double size, double precision, double slope)
    {
        double most = MostDeviations * Math.Sqrt(precision), left = 1 - (SizeVariance * precision);
        slope = Math.Clamp(slope, -most, most);
        return (
            size + (SizeVariance * slope),
            new Trend(
                Time, Rate + (Covariance * slope), SizeVariance * left, Covariance * left,
                RateVariance - (Covariance * Covariance * precision)));
    }
}
