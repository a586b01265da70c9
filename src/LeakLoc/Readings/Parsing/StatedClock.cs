using System.Text.RegularExpressions;
using LeakLoc.Model;
using NodaTime;

namespace LeakLoc.Readings.Parsing;

/// <summary>The clock that a header or a title says its times follow. With nothing set, it is the network's own.</summary>
/// <param name="Text">As written.</param>
internal sealed partial record StatedClock(string Text)
{
    /// <summary>Minutes ahead of UTC, as in <c>UTC+1</c>; null if none is given.</summary>
    public int? Offset { get; private init; }

    /// <summary>Whether <see cref="Offset"/> only labels a list of cities, as Windows does, whose clocks may change in summer.</summary>
    public bool IsLabel { get; private init; }

    /// <summary>The zone that is named by its ID, or is usually meant by a pair of abbreviations; null if none.</summary>
    public DateTimeZone? Zone { get; private init; }

    /// <summary>The abbreviations, such as GMT and BST.</summary>
    public ZoneAbbreviation[] Abbreviations { get; private init; } = [];

    // Of a name in words. Windows means Denver by Mountain Standard Time, but it is also what Phoenix keeps all year.
    private ZoneAbbreviation? Initials { get; init; }

    /// <summary>The clock that is given under a key such as <c>Time zone</c> or <c>UTC offset (min)</c>; null if it is none.</summary>
    public static StatedClock? Parse(string key, string value)
    {
        // "+0100" is hours and minutes.
        if (!NumberText.TryParse(value, out double number) || PackedOffset().IsMatch(value))
        {
            return Parse(value is [>= '0' and <= '9', ..] ? $"+{value}" : value);
        }

        int seconds = Vocabulary.Words(key).Select(Quantity.SecondsIn).LastOrDefault(size => size > 0, TimeOptions.Hour);
        double minutes = number * seconds / 60;
        return Math.Abs(minutes) <= 14 * 60 && minutes % 15 == 0 ? new StatedClock(value) { Offset = (int)minutes } : null;
    }

    /// <summary>The clock that some text names; null if it names none.</summary>
    public static StatedClock? Parse(string text)
    {
        var clock = new StatedClock(text.Trim());
        if (Ids().Matches(text).FirstOrDefault(match => ZoneCalled(match.Value) is not null) is { Value: var name })
        {
            return clock with { Zone = ZoneCalled(name), Initials = ZoneAbbreviation.Find(ZoneAbbreviation.Initials(name)) };
        }

        // Windows puts the winter offset before a list of cities. In "Date (UTC+1) Time" there is none.
        var cities = Cities().Match(text.Trim());
        var listed = cities.Groups[1].Value.Split(',').Select(TimeZones.OfCity).OfType<DateTimeZone>().FirstOrDefault();
        bool isDisplayName = cities.Success && (cities.Index == 0 || listed is not null);
        if ((OffsetIn(text) ?? (isDisplayName ? 0 : null)) is { } offset)
        {
            return clock with { Offset = offset, IsLabel = isDisplayName && !Universal().IsMatch(cities.Groups[1].Value), Zone = listed };
        }

        // "West" and "est" are words too, so only UTC and GMT count in small letters.
        ZoneAbbreviation[] found =
        [
            .. Letters().Matches(text).Select(word => (word.Value, Known: ZoneAbbreviation.Find(word.Value)))
                .Where(word => word.Value.Length > 1 && word.Known is { } known && (known.IsUtc || known.Name == word.Value))
                .Select(word => word.Known!).Distinct(),
        ];
        if (found.Length > 1 && Array.Find(found, each => each.UsualZone is not null) is { } summer)
        {
            return clock with { Abbreviations = found, Zone = TimeZones.Find(summer.UsualZone!) };
        }

        return found.Length > 0 && Array.TrueForAll(found, each => each.IsUtc) ? clock with { Offset = 0 }
            : found.Length > 0 ? clock with { Abbreviations = found }
            : Universal().IsMatch(text) ? clock with { Offset = 0 }
            : Vocabulary.Key(text).Contains("local", StringComparison.Ordinal) ? clock
            : null;
    }

    /// <summary>Whether this is the clock of a zone, around some time.</summary>
    public bool IsThatOf(DateTimeZone zone, Stamp near) =>
        Offset is { } offset ? IsLabel && zone.StandardMinutes(near.Milliseconds) == offset
        : Abbreviations.Length > 0 ? Array.TrueForAll(Abbreviations, each => each.OffsetIn(zone, near) is not null)
        : Zone is null || Zone.Id == zone.Id || Initials?.OffsetIn(zone, near) == Zone.StandardMinutes(near.Milliseconds);

    // "Central European Time" and "Eastern Daylight Time" name the zones that Windows knows by their standard times.
    private static DateTimeZone? ZoneCalled(string name) =>
        name is "GMT Time" or "Greenwich Time" ? null : TimeZones.Find(Season().Replace(name, " Standard Time"));

    private static int? OffsetIn(string text)
    {
        string written = StatedOffset().Match(text).Groups[1].Value.Replace(" ", "", StringComparison.Ordinal);
        return StampText.ParseOffset(written.Split('.') switch
        {
            [var hours, "5" or "50" or "30"] => $"{hours}:30",
            [var hours, "75" or "45"] => $"{hours}:45",
            var parts => parts[0],
        });
    }

    [GeneratedRegex("(?: Standard| Daylight| Summer)? Time$")]
    private static partial Regex Season();

    [GeneratedRegex(@"^[+-]?[01]\d[034][05]$")]
    private static partial Regex PackedOffset();

    [GeneratedRegex("(?i:UTC|Universal|Greenwich Mean Time$)")]
    private static partial Regex Universal();

    // An IANA or a Windows ID.
    [GeneratedRegex(@"\p{L}{2,}(?:/[\p{L}_]+(?:-\p{L}+)*(?:[+-]\d+)?){1,2}|\p{Lu}[\p{L}.]*(?: [\p{L}.]+)* Time\b")]
    private static partial Regex Ids();

    // After "UTC", or by itself: "Times - 12 hour clock" gives none.
    [GeneratedRegex(@"(?:(?i:UTC|GMT) ?|^\s*(?=.[\d:. ]+(?:h|hrs|hours)?\s*(?:$|\()))([+\-−] ?\d[\d:.]*)")]
    private static partial Regex StatedOffset();

    [GeneratedRegex(@"\((?:UTC|GMT)[^)]*\) (\p{L}[^)\]]*)")]
    private static partial Regex Cities();

    [GeneratedRegex(@"\p{L}+")]
    private static partial Regex Letters();
}
