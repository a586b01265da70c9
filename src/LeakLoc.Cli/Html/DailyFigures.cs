using LeakLoc.Detectors;

namespace LeakLoc.Cli.Html;

/// <summary>Tracking gives a figure for each day, dated by the midnight that begins it. Drawn there, it would foretell the onset.</summary>
internal static class DailyFigures
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);
    private static readonly TimeSpan Night = TimeSpan.FromHours(6);

    /// <summary>The points of a series, each at the time by which it was known.</summary>
    public static IReadOnlyList<WatchedPoint> WhenKnown(WatchedSeries series, Detection detection, WatchResult result)
    {
        var points = series.Points;
        bool isDaily = result.Detector is TrackDetector && points.All(point => (point.Time - points[0].Time).Ticks % Day.Ticks == 0);
        return isDaily ? [.. points.Select(point => point with { Time = KnownAt(point) })] : points;

        // A night flow is known at dawn. The highest statistic of a day is known at its end, or with the alarm that it raised.
        TimeSpan KnownAt(WatchedPoint point)
        {
            var end = point.Time + (series.Kind is null ? Day : Night);
            var raised = detection.Alarms
                .Where(alarm => point.Value >= point.Threshold && alarm.Onset >= point.Time && alarm.Onset < end)
                .Select(alarm => alarm.Time).DefaultIfEmpty(end).Max();
            return new[] { raised, end, result.Readings.To }.Min();
        }
    }
}
