using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>Puts dated rows on one wall clock, which is what demand follows.</summary>
internal static class WallClock
{
    private const long HalfHour = 1_800_000;

    /// <summary>Moves times that state an offset into the user's zone, or without one checks that the offsets are of one clock.</summary>
    public static void Align(IEnumerable<Track> tracks, TimeZoneInfo? zone, List<Warning> warnings)
    {
        var offsets = new Dictionary<long, int>();
        Warning? skipped = null;
        string? utcFile = null;
        foreach (var track in tracks)
        {
            for (int row = 0; row < track.Stamps.Count; row++)
            {
                ref var stamp = ref track.Stamps[row];
                if (!stamp.IsDated)
                {
                    continue;
                }

                if (stamp.Offset is not { } offset)
                {
                    skipped ??= zone is not null && zone.IsInvalidTime(stamp.Date)
                        ? new Warning(
                            $"Clocks in {zone.Id} skipped {stamp}, so this logger may not follow daylight saving time.",
                            track.Path,
                            track.Lines[row])
                        : null;
                    continue;
                }

                long utc = stamp.Milliseconds - (offset * 60_000L);
                if (!offsets.TryGetValue(utc / HalfHour, out int local))
                {
                    offsets[utc / HalfHour] = local = zone is null
                        ? offset
                        : (int)zone.GetUtcOffset(new DateTime(utc * TimeSpan.TicksPerMillisecond, DateTimeKind.Utc)).TotalMinutes;
                }

                if (zone is null && local != offset)
                {
                    throw new InputException(
                        track.Path,
                        track.Lines[row],
                        $"The time {stamp} has another offset from UTC than other readings of the same instant.",
                        "Name the network's zone with ReadingOptions.TimeZone, such as Europe/Madrid, to put them on one clock.");
                }

                utcFile ??= track.Path;
                stamp = Stamp.Dated(utc + (local * 60_000L), local);
            }
        }

        warnings.AddRange(skipped is null ? [] : [skipped]);
        if (zone is null && utcFile is not null && offsets.Values.All(offset => offset == 0))
        {
            warnings.Add(new Warning(
                "Times in UTC were taken as the local clock, which demand follows. If it differs, give ReadingOptions.TimeZone.", utcFile));
        }
    }
}
