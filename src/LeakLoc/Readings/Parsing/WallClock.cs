using LeakLoc.Input;
using NodaTime;

namespace LeakLoc.Readings.Parsing;

/// <summary>Puts dated rows on one wall clock, which is what demand follows.</summary>
internal sealed class WallClock
{
    private const long Minute = 60_000;

    // Clocks change on a quarter of an hour, so the zone is looked up once for each.
    private const long Quarter = 15 * Minute;

    private readonly Dictionary<long, int> _offsets = [];
    private readonly HashSet<long> _checked = [];
    private readonly SortedSet<int> _shifts = [];
    private Warning? _skipped;
    private Warning? _outOfSeason;
    private Warning? _undated;
    private string? _offsetFile;
    private string? _movedFile;

    /// <summary>Moves times that follow another clock into the network's zone, or without one checks that all follow one clock.</summary>
    /// <param name="tracks">Their stamps are changed in place.</param>
    /// <param name="given">The zone that the user gave. Failing that, it is the first that a file names.</param>
    public WallClock(IReadOnlyList<Track> tracks, DateTimeZone? given)
    {
        Zone = given ?? tracks.Select(track => track.Clock?.Zone).FirstOrDefault(zone => zone is not null);
        foreach (var track in tracks)
        {
            ApplyStatedClock(track);
            for (int row = 0; row < track.Stamps.Count; row++)
            {
                Align(track, row);
            }
        }
    }

    /// <summary>The network's zone; null if nothing names it.</summary>
    public DateTimeZone? Zone { get; }

    /// <summary>Says by how much times were moved; null if none were.</summary>
    public string? Note => _movedFile is null ? null : $"Times in {_movedFile} were moved by "
        + $"{string.Join(" or ", _shifts.Select(shift => (shift > 0 ? "+" : "") + Wording.Time(60L * shift)))} to the clock of {Zone?.Id}";

    public IEnumerable<Warning> Warnings()
    {
        var utc = Zone is null && _offsetFile is not null && _offsets.Values.All(offset => offset == 0)
            ? new Warning(
                "Times in UTC were taken as the local clock, which demand follows. If it differs, give ReadingOptions.TimeZoneId.",
                _offsetFile)
            : null;
        return new[] { _skipped, _outOfSeason, _undated, utc }.OfType<Warning>();
    }

    // Gives the times of a track the offsets that its header or title implies, unless that is the network's own clock.
    private void ApplyStatedClock(Track track)
    {
        var first = track.Stamps[0];
        if (track.Clock is not { } clock)
        {
            return;
        }

        if (!first.IsDated)
        {
            _undated ??= Zone is null || clock is not { Offset: not null, IsLabel: false } ? null : new Warning(
                $"Times in {CsvInput.Quote(clock.Text)} have no dates, so they were not moved to the clock of {Zone.Id}.", track.Path);
            return;
        }

        if (Zone is not null && clock.IsThatOf(Zone, first))
        {
            _outOfSeason ??= OutOfSeason(track, clock, Zone);
            return;
        }

        int? fixedOffset = clock.Offset ?? (Zone is null ? null : clock.Abbreviations.FirstOrDefault()?.UsualOffset);
        if (Zone is not null && clock.Zone is null && fixedOffset is null)
        {
            throw new InputException(
                track.Path,
                0,
                $"The times are said to follow {CsvInput.Quote(clock.Text)}, which may be one of several zones and is not {Zone.Id}.",
                "Name the zone by its ID or its offset, such as Asia/Kolkata or UTC+05:30.");
        }

        var passed = new HashSet<long>();
        for (int row = 0; row < track.Stamps.Count; row++)
        {
            ref var stamp = ref track.Stamps[row];
            if (stamp is { IsDated: true, Offset: null })
            {
                stamp = Stamp.Dated(stamp.Milliseconds, clock.Zone is { } own ? OffsetIn(own, stamp, passed) : fixedOffset);
            }
        }
    }

    // Of two rows with the same time in the hour that repeats, the second is after the clocks went back.
    private static int OffsetIn(DateTimeZone zone, Stamp stamp, HashSet<long> passed)
    {
        var mapping = zone.MapLocal(LocalDateTime.FromDateTime(stamp.Date));
        bool isSecond = mapping.Count == 2 && !passed.Add(stamp.Milliseconds);
        return (isSecond ? mapping.LateInterval : mapping.EarlyInterval).Minutes();
    }

    // People write CET for their clock all year, but some loggers do stay on winter time.
    private static Warning? OutOfSeason(Track track, StatedClock clock, DateTimeZone zone)
    {
        Stamp[] ends = [track.Stamps[0], track.Stamps[track.Stamps.Count - 1]];
        return clock.Abbreviations is [var only]
            && ends.Any(end => end.IsDated && only.OffsetIn(zone, end) != zone.At(end.Milliseconds).Minutes())
            ? new Warning(
                $"Times under '{only.Name}' were taken to follow the clocks of {zone.Id}, which then showed another time than {only.Name}. "
                + "If the logger keeps one time all year, write its offset there instead, such as UTC+1.",
                track.Path)
            : null;
    }

    private void Align(Track track, int row)
    {
        ref var stamp = ref track.Stamps[row];
        if (!stamp.IsDated)
        {
            return;
        }

        if (stamp.Offset is not { } offset)
        {
            if (Zone is not null && _skipped is null && _checked.Add(stamp.Milliseconds / Quarter) && Zone.Occurrences(stamp.Date) == 0)
            {
                _skipped = new Warning(
                    $"Clocks in {Zone.Id} skipped {stamp}, so this logger may not follow daylight saving time.",
                    track.Path,
                    track.Lines[row]);
            }

            return;
        }

        long utc = stamp.Milliseconds - (offset * Minute);
        if (!_offsets.TryGetValue(utc / Quarter, out int local))
        {
            _offsets[utc / Quarter] = local = Zone is null ? offset : Zone.At(utc).Minutes();
        }

        if (local != offset)
        {
            _movedFile ??= Zone is not null ? track.Path : throw new InputException(
                track.Path,
                track.Lines[row],
                $"The time {stamp} has another offset from UTC than other readings of the same instant.",
                "Name the network's zone with ReadingOptions.TimeZoneId, such as Europe/Madrid, to put them on one clock.");
            _shifts.Add(local - offset);
        }

        _offsetFile ??= track.Path;
        stamp = Stamp.Dated(utc + (local * Minute), local);
    }
}
