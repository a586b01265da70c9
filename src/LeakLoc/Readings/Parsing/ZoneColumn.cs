using NodaTime;

namespace LeakLoc.Readings.Parsing;

/// <summary>A column that gives each row's time zone or offset from UTC.</summary>
internal sealed class ZoneColumn(int column, string header, DateTimeZone? networkZone)
{
    private string _text = "";
    private StatedClock? _clock;

    public int Column => column;

    /// <summary>The last row's clock, if that is a zone whose offset changes with the season. <see cref="WallClock"/> applies it.</summary>
    public StatedClock? Named => _clock is { Zone: not null } or { IsLabel: true } ? _clock : null;

    /// <summary>A table's column of zones; null if it has none.</summary>
    public static ZoneColumn? Find(Heading heading, Func<int, bool> isSensor, DateTimeZone? networkZone)
    {
        // "Zone" more often heads the names of districts, which may be WEST and EAST.
        bool HoldsZones(int at) => TitleKeys.Of(heading.Names[at]) == TitleKey.Zone
            ? heading.Mostly(at, cell => !StampText.IsDate(cell) && StatedClock.Parse(heading.Names[at], cell) is not null)
            : heading.Mostly(at, cell => cell is "UTC" or "GMT" or "BST" or "CET" or "CEST" or ['+' or '-', _, _, ':', '0' or '3', '0']);

        int found = Enumerable.Range(1, Math.Max(0, heading.Width - 1)).FirstOrDefault(at => !isSensor(at) && HoldsZones(at));
        return found > 0 ? new ZoneColumn(found, heading.Names[found], networkZone) : null;
    }

    /// <summary>The current row's time with the offset that its cell gives it, if that is a fixed one.</summary>
    public Stamp Place(CsvInput input, Stamp stamp)
    {
        if (input.Text(column) is { Length: > 0 } text && text != _text)
        {
            (_text, _clock) = (text, StatedClock.Parse(header, text) ?? throw input.Error(
                $"{CsvInput.Quote(text)} is not a time zone.", "Write its ID or its offset, such as Europe/Rome or +01:00."));
        }

        int? offset = _clock is not { Abbreviations: [var only] } ? _clock?.Offset
            : networkZone is null ? only.UsualOffset
            : only.Resolve(networkZone, stamp, input);
        return Named is null ? Stamp.Dated(stamp.Milliseconds, offset) : stamp;
    }
}
