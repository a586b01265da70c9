using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>The spells in which something holds, each from one time up to another, in seconds. Immutable.</summary>
internal sealed class Course(ImmutableArray<(long From, long To)> spells)
{
    /// <summary>The end of a spell that outlasts the readings.</summary>
    public const long Open = long.MaxValue;

    // Water that runs for this long has run by day and by night.
    private const long DayAndNight = 18 * TimeOptions.Hour;

    public static Course Always { get; } = new([(0, Open)]);

    public ImmutableArray<(long From, long To)> Spells => spells;

    /// <summary>Whether it is one spell that goes on, or that lasted day and night.</summary>
    public bool IsLasting => spells is [var only] && only.To - only.From >= DayAndNight;

    /// <summary>Results that depend on it.</summary>
    public Memo Memo { get; } = new();

    /// <summary>The course that holds at some of some rising times, and up to the next.</summary>
    public static Course Of(long[] times, bool[] holds) => new(
    [
        .. from first in Enumerable.Range(0, times.Length)
           where holds[first] && (first == 0 || !holds[first - 1])
           let end = Array.IndexOf(holds, false, first)
           select (first == 0 ? 0 : times[first], end < 0 ? Open : times[end]),
    ]);

    public bool Holds(long time) => spells.Any(spell => time >= spell.From && time < spell.To);
}
