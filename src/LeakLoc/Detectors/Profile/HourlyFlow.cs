using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Detectors.Profile;

/// <summary>The mean inflow of one hour that ends on the hour.</summary>
/// <param name="Hour">The number of that hour, counted from the midnight before the model's time zero.</param>
/// <param name="Day">The number of the day that holds most of its readings.</param>
/// <param name="Flow">In m³/s.</param>
/// <param name="First">The time of its first reading.</param>
/// <param name="Known">The time of the first reading at or after its end.</param>
internal readonly record struct HourlyFlow(long Hour, long Day, double Flow, long First, long Known)
{
    // The weight of the latest hour in the usual count of readings, so that a slower logging rate is accepted within a few hours.
    private const double CountSmoothing = 0.2;

    /// <summary>The hours of a series that are complete and have at least half the readings of those before them.</summary>
    public static List<HourlyFlow> Of(TimeSeries series, long startClock)
    {
        var times = series.Seconds;
        var hours = new List<HourlyFlow>(times.IsEmpty ? 0 : Math.Min(times.Length, ((times[^1] - times[0]) / TimeOptions.Hour) + 2));
        var flows = series.Values;
        double usual = 0;
        for (int first = 0, next; first < times.Length; first = next)
        {
            long hour = (times[first] + startClock + TimeOptions.Hour - 1) / TimeOptions.Hour;
            long end = (hour * TimeOptions.Hour) - startClock;
            double sum = 0;
            for (next = first; next < times.Length && times[next] <= end; next++)
            {
                sum += flows[next];
            }

            int count = next - first;
            int closing = times[next - 1] == end ? next - 1 : next;
            if (closing < times.Length && count >= usual / 2)
            {
                hours.Add(new HourlyFlow(
                    hour, (times[first + ((count - 1) / 2)] + startClock) / TimeOptions.Day, sum / count, times[first], times[closing]));
            }

            usual = double.Lerp(usual, count, CountSmoothing);
        }

        return hours;
    }
}
