using NodaTime;
using NodaTime.TimeZones;

namespace LeakLoc.Readings.Parsing;

/// <summary>The abbreviation of a time zone. Many stand for several zones: CST is China's as well as Chicago's.</summary>
/// <param name="Name">In capitals.</param>
/// <param name="UsualOffset">Minutes ahead of UTC, unless the network's zone says otherwise; null if no meaning is usual.</param>
/// <param name="UsualZone">The zone that is meant when it is paired with another, as in CET/CEST; null if there is none.</param>
internal sealed record ZoneAbbreviation(string Name, int? UsualOffset, string? UsualZone = null)
{
    private static readonly Dictionary<string, ZoneAbbreviation> Known = new ZoneAbbreviation[]
    {
        new("Z", 0), new("UTC", 0), new("GMT", 0), new("BST", 60, "Europe/London"),
        new("WET", 0), new("WEST", 60, "Europe/Lisbon"), new("CET", 60), new("CEST", 120, "Europe/Paris"),
        new("MEZ", 60), new("MESZ", 120, "Europe/Berlin"), new("EET", 120), new("EEST", 180, "Europe/Helsinki"), new("MSK", 180),
        new("WAT", 60), new("CAT", 120), new("SAST", 120), new("EAT", 180), new("IST", null), new("IDT", 180, "Asia/Jerusalem"),
        new("PKT", 300), new("WIB", 420), new("SGT", 480), new("HKT", 480), new("JST", 540), new("KST", 540),
        new("AWST", 480), new("ACST", 570), new("ACDT", 630, "Australia/Adelaide"), new("AEST", 600), new("AEDT", 660, "Australia/Sydney"),
        new("NZST", 720), new("NZDT", 780, "Pacific/Auckland"), new("BRT", -180), new("NST", -210), new("NDT", -150, "America/St_Johns"),
        new("AST", null), new("ADT", -180, "America/Halifax"), new("EST", -300), new("EDT", -240, "America/New_York"),
        new("CST", -360), new("CDT", -300, "America/Chicago"), new("MST", -420), new("MDT", -360, "America/Denver"),
        new("PST", -480), new("PDT", -420, "America/Los_Angeles"), new("AKST", -540), new("AKDT", -480, "America/Anchorage"),
        new("HST", -600),
    }.ToDictionary(known => known.Name, StringComparer.OrdinalIgnoreCase);

    public bool IsUtc => Name is "Z" or "UTC" or "GMT";

    /// <summary>The abbreviation that a word is, in any letter case; null if it is none.</summary>
    public static ZoneAbbreviation? Find(ReadOnlySpan<char> word) =>
        Known.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(word, out var known) ? known : null;

    /// <summary>The offset in minutes of a time in the current row: the network's own meaning, or else the usual one.</summary>
    public int Resolve(DateTimeZone zone, Stamp near, CsvInput input) => OffsetIn(zone, near) ?? UsualOffset ?? throw input.Error(
        $"'{Name}' may be one of several time zones, and is not {zone.Id}.", "Write the offset instead, such as +05:30.");

    /// <summary>The offset in minutes that a zone calls by this name around some time; null if it is not one of the zone's own.</summary>
    /// <remarks>The tz database has only numbers for many zones, such as Dhaka's. Their Windows names have the local initials.</remarks>
    public int? OffsetIn(DateTimeZone zone, Stamp near)
    {
        string name = Name switch { "MEZ" => "CET", "MESZ" => "CEST", _ => Name };
        bool isLocal = name.Length == 3 && Initials(TzdbDateTimeZoneSource.Default.TzdbToWindowsIds.GetValueOrDefault(zone.Id, "")) == name;
        return zone.Around(near.Milliseconds).FirstOrDefault(interval => interval.Name == name)?.Minutes()
            ?? (isLocal ? zone.StandardMinutes(near.Milliseconds) : null);
    }

    /// <summary>MST for Mountain Standard Time.</summary>
    public static string Initials(string name) => string.Concat(Vocabulary.Words(name).Select(word => char.ToUpperInvariant(word[0])));
}
