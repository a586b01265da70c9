using LeakLoc.Model;

namespace LeakLoc.Readings;

/// <summary>The minimum night flow of one day: the lowest hourly mean between 0:00 and 6:00.</summary>
/// <param name="Day">Counted from the midnight before the model's time zero.</param>
/// <param name="Flow">In m³/s.</param>
/// <param name="IsReliable">Whether it was read in the hours in which the flow is lowest. Otherwise it may be far too high.</param>
internal readonly record struct NightFlow(long Day, double Flow, bool IsReliable)
{
    /// <summary>The hour of the day at which a night is over.</summary>
    public const int EndHour = 6;

    private const int QuietFrom = 2, QuietUntil = 5;

    /// <summary>The times of day over which a night's mean flow is taken, where nights are compared.</summary>
    public static Interval SmallHours { get; } = new(TimeOptions.Hour, QuietUntil * TimeOptions.Hour);

    /// <summary>Each night in which a series has a reading.</summary>
    /// <param name="series">The flow.</param>
    /// <param name="startClock">The time of day at the model's time zero, in seconds.</param>
    public static List<NightFlow> Of(TimeSeries series, long startClock)
    {
        var nights = new List<NightFlow>();
        var times = series.Seconds;
        for (int first = 0, next; first < times.Length; first = next)
        {
            long hour = (times[first] + startClock) / TimeOptions.Hour;
            long end = ((hour + 1) * TimeOptions.Hour) - startClock;
            for (next = first + 1; next < times.Length && times[next] < end;)
            {
                next++;
            }

            if (hour % 24 >= EndHour)
            {
                continue;
            }

            double flow = Mean(times[first..next], series.Values[first..next]);
            var night = new NightFlow(hour / 24, flow, IsReliable: hour % 24 is >= QuietFrom and < QuietUntil);
            if (nights is [.., var earlier] && earlier.Day == night.Day)
            {
                nights[^1] = new NightFlow(night.Day, Math.Min(earlier.Flow, night.Flow), earlier.IsReliable || night.IsReliable);
            }
            else
            {
                nights.Add(night);
            }
        }

        return nights;
    }

    // An hour that a clock change repeats is two hours, whose readings alternate. The lower counts.
    private static double Mean(ReadOnlySpan<int> times, ReadOnlySpan<double> flows)
    {
        double sum = 0, repeatedSum = 0;
        int repeated = 0;
        for (int i = 0; i < times.Length; i++)
        {
            if (i > 0 && times[i] == times[i - 1])
            {
                repeatedSum += flows[i];
                repeated++;
            }
            else
            {
                sum += flows[i];
            }
        }

        return double.MinNumber(sum / (times.Length - repeated), repeatedSum / repeated);
    }
}
