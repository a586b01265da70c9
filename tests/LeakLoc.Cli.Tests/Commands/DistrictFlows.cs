using System.Globalization;

namespace LeakLoc.Cli.Tests.Commands;

/// <summary>Made-up inflows from 3 March 2025. Each day's lowest hour is 3:00, when a district takes 1 L/s and its loss.</summary>
internal static class DistrictFlows
{
    /// <summary>The last hour of the morning on which <see cref="Burst"/> has not begun.</summary>
    public const int FirstMorning = (20 * 24) + 6;

    public static double Steady(int hour) => 0;

    /// <summary>2 L/s from the afternoon of 23 March.</summary>
    public static double Burst(int hour) => hour >= FirstMorning + 8 ? 2 : 0;

    /// <summary>The rows of a wide export in L/s, parted by bars.</summary>
    public static string Wide(int from, int to, params (string Name, Func<int, double> Loss)[] meters) =>
        $"time,{string.Join(',', meters.Select(meter => meter.Name))}|" + string.Join('|', Enumerable.Range(from, to + 1 - from)
            .Select(hour => $"{Time(hour)},{string.Join(',', meters.Select(meter => Flow(hour, meter.Loss)))}"));

    public static string Time(int hour) =>
        new DateTime(2025, 3, 3).AddHours(hour).ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);

    public static string Flow(int hour, Func<int, double> loss)
    {
        double flow = 1 + (3 * (1 - Math.Cos((hour - 3) * Math.PI / 12))) + loss(hour);
        return flow.ToString("0.###", CultureInfo.InvariantCulture);
    }
}
