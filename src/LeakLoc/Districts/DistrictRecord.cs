using System.Collections.Immutable;
using LeakLoc.Detectors;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Districts;

/// <summary>One point of a district's night line.</summary>
/// <param name="Date">The day that the night begins.</param>
/// <param name="Flow">The lowest hourly inflow between 0:00 and 6:00, in m³/s.</param>
/// <param name="IsReliable">Whether it was read between 2:00 and 5:00. Otherwise it may be far too high, and plays no part.</param>
public readonly record struct DistrictNight(DateOnly Date, double Flow, bool IsReliable);

/// <summary>What was found in one district. A shard stores it, so the names here are a format.</summary>
/// <param name="Name">The district's.</param>
/// <param name="Properties">As in <see cref="District"/>.</param>
/// <param name="Mains">As in <see cref="District"/>.</param>
/// <param name="NightUse">As in <see cref="District"/>.</param>
/// <param name="Fault">Why it could not be watched; null if it was.</param>
/// <param name="Method">The detector's name.</param>
/// <param name="LastReading">The time of its inflow's last usable reading or, without an inflow, of any sensor's.</param>
/// <param name="MissingShare">The share of its sensors' readings that lack in its last day.</param>
/// <param name="Nights">Its night line.</param>
/// <param name="Alarms">All that were ever raised.</param>
/// <param name="Earlier">How it stood on the last day before this on which it was watched; null if that is not known.</param>
internal sealed record DistrictRecord(
    string Name, int? Properties, double? Mains, double? NightUse, string? Fault, string Method, DateTime? LastReading, double MissingShare,
    ImmutableArray<DistrictNight> Nights, ImmutableArray<AlarmRow> Alarms, DistrictBrief? Earlier)
{
    public static DistrictRecord Failed(District district, string fault) =>
        new(district.Name, district.Properties, district.Mains, district.NightUse, fault, "", null, 0, [], [], null);

    /// <param name="district">The district.</param>
    /// <param name="result">What watching it gave.</param>
    /// <param name="kept">The nights of earlier runs whose readings the state no longer holds.</param>
    public static DistrictRecord Of(District district, WatchResult result, ImmutableArray<DistrictNight> kept)
    {
        var readings = result.Screened ?? LiveScreen.Screen(result.Watched, result.Network);
        var (start, clock, series) = (readings.Start!.Value, result.Network.Times.StartClock, readings.Cases[0].Series);
        var inflow = result.Inflow?.Sum(readings.Sensors, series);
        var firstDay = DateOnly.FromDateTime(start);
        var nights = NightFlow.Of(inflow ?? TimeSeries.Empty, clock)
            .Select(night => new DistrictNight(firstDay.AddDays((int)night.Day), night.Flow, night.IsReliable));

        // The last of the kept nights may not have been over.
        var from = kept.IsEmpty ? DateOnly.MinValue : kept[^1].Date;
        DistrictNight[] fresh = [.. nights.Where(night => night.Date >= from)];
        int end = series.Max(each => each.Count > 0 ? each.Seconds[^1] : 0);
        var watched = readings.Sensors.Zip(series).Where(each => !each.First.Kind.IsControl()).Select(each => each.Second);
        return Failed(district, "") with
        {
            Fault = null,
            Method = result.Detector.Name,
            LastReading = start.AddSeconds(inflow is { Count: > 0 } ? inflow.Seconds[^1] : end),
            MissingShare = watched.Select(each => Missing(each, end)).DefaultIfEmpty().Average(),
            Nights = [.. kept.Where(night => fresh.Length == 0 || night.Date < fresh[0].Date), .. fresh],
            Alarms = [.. result.Alarms.Select(alarm => AlarmRow.Of(alarm, result))],
        };
    }

    private static double Missing(TimeSeries series, int end)
    {
        if (series.Count < 2)
        {
            return 1;
        }

        long from = Math.Max(end - TimeOptions.Day, series.Seconds[0] - 1);
        long due = (end - from) / Math.Max(ReadingGrid.TypicalInterval(series), 1);
        return Math.Max(1 - ((double)series.Within(new Interval(from + 1, end + 1L)).Count / Math.Max(due, 1)), 0);
    }
}
