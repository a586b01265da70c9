using LeakLoc.Model;

namespace LeakLoc.Sensitivity;

/// <summary>The sines and cosines of the time of day from which any hourly pattern with a mean of zero can be made.</summary>
/// <remarks>Harmonic k has amplitude 1/k, as in a pattern with steps. Independent unit weights give a pattern of unit variance.</remarks>
internal static class DailyHarmonics
{
    public const int Count = 23;

    private static readonly double[][] ByHour = [.. Enumerable.Range(0, 24).Select(Evaluate)];

    /// <summary>Their values in an hour of the day.</summary>
    public static ReadOnlySpan<double> InHour(int hour) => ByHour[hour];

    /// <summary>The hour of the day, from 0 to 23, at a time on the model's clock.</summary>
    public static int HourOf(this TimeOptions times, long time) =>
        (int)((((time + times.StartClock) % TimeOptions.Day) + TimeOptions.Day) % TimeOptions.Day / TimeOptions.Hour);

    /// <summary>The time of the midnight at or before a time. Both are in seconds since the start.</summary>
    public static long MidnightOf(this TimeOptions times, long time) => time - ((time + times.StartClock) % TimeOptions.Day);

    private static double[] Evaluate(int hour)
    {
        double[] values = new double[Count];
        double total = Math.Sqrt(Enumerable.Range(1, 12).Sum(k => 1.0 / (k * k)));
        for (int i = 0; i < Count; i++)
        {
            int k = (i / 2) + 1;

            // Rounded, since the last bit of a sine differs between platforms.
            values[i] = Math.Round(i % 2 == 0 ? double.CosPi(k * hour / 12.0) : double.SinPi(k * hour / 12.0), 12) / k / total;
        }

        return values;
    }
}
