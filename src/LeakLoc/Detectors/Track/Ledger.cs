using System.Collections.Immutable;
using LeakLoc.Readings;

namespace LeakLoc.Detectors;

/// <summary>
/// All that <c>track</c> has concluded up to some time. With the readings that it names, it is all that the next day needs. Immutable.
/// </summary>
/// <remarks>It is stored as it stands, so a change to it or its parts is a new format of <see cref="WatchState"/>.</remarks>
/// <param name="Reference">The days to which the model is calibrated; null while that is the baseline.</param>
/// <param name="Done">The time up to which days have been taken in.</param>
internal sealed record Ledger(Interval? Reference, long Done)
{
    /// <summary>The time before which all is decided. Readings from then on are looked at again with the next day's.</summary>
    public required long Settled { get; init; }

    /// <summary>The time of the last change that the model cannot follow, and must be calibrated to anew.</summary>
    public required long Changed { get; init; }

    /// <summary>The days that become the reference once they are old enough; null for none yet.</summary>
    public required Interval? Successor { get; init; }

    /// <summary>The alarms in the order in which they were raised, among sightings that may yet become one.</summary>
    public required ImmutableArray<TrackedEvent> Events { get; init; }

    public required ImmutableArray<DayFigures> Days { get; init; }

    /// <summary>One that watches from some time on.</summary>
    public static Ledger Begin(Interval? reference, long from) =>
        new(reference, from) { Settled = from, Changed = -Interval.Far, Successor = null, Events = [], Days = [] };
}

/// <summary>What is charted of one day.</summary>
/// <param name="Midnight">The time at which it begins.</param>
/// <param name="NightFlows">Each closed zone's, by the sum of its meters' names.</param>
/// <param name="Score">By how many standard deviations the likeliest new event stands out; NaN if the day was not tested.</param>
internal sealed record DayFigures(long Midnight, ImmutableSortedDictionary<string, double> NightFlows, double Score);
