using NodaTime;
using NodaTime.TimeZones;

namespace LeakLoc.Readings.Parsing;

/// <summary>Time zones from the tz database that Noda Time carries, so that a file means the same on every system.</summary>
internal static class TimeZones
{
    /// <summary>The zone with an IANA or Windows ID, in any letter case; null if there is none.</summary>
    public static DateTimeZone? Find(string id)
    {
        var source = TzdbDateTimeZoneSource.Default;
        bool Matches(string known) => known.Equals(id.Trim(), StringComparison.OrdinalIgnoreCase);
        string? iana = source.GetIds().FirstOrDefault(Matches) ?? source.WindowsToTzdbIds.FirstOrDefault(pair => Matches(pair.Key)).Value;
        return iana is null ? null : DateTimeZoneProviders.Tzdb[iana];
    }

    /// <summary>The zone that is named after a city; null if there is none.</summary>
    public static DateTimeZone? OfCity(string city) => Find(DateTimeZoneProviders.Tzdb.Ids
        .FirstOrDefault(id => id.EndsWith($"/{city.Trim().Replace(' ', '_')}", StringComparison.Ordinal), ""));

    /// <summary>The zone that some options name; null if they name none.</summary>
    public static DateTimeZone? Of(ReadingOptions options) => options.TimeZoneId is { } id ? Find(id)
        : options.TimeZone is { } zone ? Find(zone.Id) ?? BclDateTimeZone.FromTimeZoneInfo(zone)
        : null;

    /// <summary>How often a zone's clocks show a time: 0 in the hour that they skip, 2 in the one that they repeat, otherwise 1.</summary>
    public static int Occurrences(this DateTimeZone zone, DateTime time) => zone.MapLocal(LocalDateTime.FromDateTime(time)).Count;

    /// <summary>The zone's rules at an instant, given in milliseconds of UTC since the year 1.</summary>
    public static ZoneInterval At(this DateTimeZone zone, long utc) =>
        zone.GetZoneInterval(NodaConstants.BclEpoch + Duration.FromMilliseconds(utc));

    /// <summary>The zone's rules at an instant, then in the nine months on each side, which hold its winter and summer time.</summary>
    public static IEnumerable<ZoneInterval> Around(this DateTimeZone zone, long utc)
    {
        var instant = NodaConstants.BclEpoch + Duration.FromMilliseconds(utc);
        var reach = Duration.FromDays(270);
        return zone.GetZoneIntervals(instant - reach, instant + reach).Prepend(zone.GetZoneInterval(instant));
    }

    /// <summary>Minutes ahead of UTC in the winter around an instant.</summary>
    public static int StandardMinutes(this DateTimeZone zone, long utc) => zone.Around(utc).Min(interval => interval.Minutes());

    /// <summary>Minutes ahead of UTC.</summary>
    public static int Minutes(this ZoneInterval interval) => interval.WallOffset.Seconds / 60;
}
