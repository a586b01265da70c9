using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Detectors;

/// <summary>Says when the model is calibrated anew, and to which days.</summary>
/// <remarks>
/// A fresh reference follows the season, and whatever else the model cannot. But it also swallows what a leak has grown by, so it is
/// kept some weeks old unless something has happened that it must hold.
/// </remarks>
internal static class ReferenceRules
{
    public const long Week = 7 * TimeOptions.Day;

    /// <summary>Fewer days say nothing of how one differs from the next.</summary>
    public const long Shortest = 2 * TimeOptions.Day;

    // A reference is between one and two of these old.
    private const long Lag = 28 * TimeOptions.Day;

    /// <summary>A ledger with the reference that the next day should have.</summary>
    /// <param name="ledger">The ledger so far.</param>
    /// <param name="length">How long its reference is.</param>
    /// <param name="first">The time of the record's first reading.</param>
    /// <param name="covers">Whether the record has enough readings in an interval.</param>
    public static Ledger Renew(Ledger ledger, long length, long first, Predicate<Interval> covers)
    {
        var latest = new Interval(Math.Max(Math.Max(ledger.Changed, MixedUpAt(ledger, first)), ledger.Settled - Week), ledger.Settled);
        var reference = ledger.Reference ?? new Interval(first - length, first);
        if (latest.Length < Shortest || !covers(latest))
        {
            return ledger;
        }

        return reference.From < ledger.Changed || (length < Week - TimeOptions.Day && latest.Length >= Math.Min(2 * length, Week))
                ? Rebased(ledger, latest) with { Successor = null }
            : ledger.Successor is { } successor
            ? (ledger.Settled - successor.To >= Lag ? Rebased(ledger, successor) with { Successor = latest } : ledger)
            : ledger.Settled - reference.To >= Lag ? ledger with { Successor = latest }
            : ledger;
    }

    /// <summary>The last time at which loggers were mixed up or put right, or some earliest one.</summary>
    /// <remarks>A mix-up is undone exactly and needs no new reference, but no update may hold it for only some of its days.</remarks>
    public static long MixedUpAt(Ledger ledger, long earliest) => ledger.Events.Where(each => each is { IsKnown: true, Lead: not null })
        .Select(each => each.End ?? each.Onset).Append(earliest).Max();

    // A repair of a leak that was never known is part of the network from then on.
    private static Ledger Rebased(Ledger ledger, Interval days) => ledger with
    {
        Reference = days,
        Events =
        [
            .. ledger.Events.Select(each => !each.IsKnown ? each
                : each.Cause == Cause.Repair && each.Onset <= days.From ? each with { Now = null, Before = null }
                : each with
                {
                    Before = each.Now is not null && each.During().Overlaps(days)
                        && each.Sizes.Where(day => days.Overlaps(new Interval(day.Midnight, day.Midnight + TimeOptions.Day)))
                        .ToList() is [_, ..] held
                        ? each.Now with { Size = held.Average(day => day.Size) }
                        : null,
                }),
        ],
    };
}
