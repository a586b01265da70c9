using LeakLoc.Input;

namespace LeakLoc.Readings;

/// <summary>The seconds since a model's time zero from one time up to, but not including, another.</summary>
internal readonly record struct Interval(long From, long To)
{
    /// <summary>An end that is left open. It is beyond any record, and may still be added to.</summary>
    public const long Far = 1L << 60;

    public static Interval Always { get; } = new(-Far, Far);

    public long Length => To - From;

    /// <summary>The interval between two times, either of which may be missing.</summary>
    /// <param name="from">Its beginning.</param>
    /// <param name="to">Its end.</param>
    /// <param name="start">The date and time of time zero; null for readings in elapsed time.</param>
    /// <exception cref="InputException">A time is a date, and the readings have none.</exception>
    public static Interval Of(ReadingTime? from, ReadingTime? to, DateTime? start) =>
        new(from?.Since(start) ?? -Far, to?.Since(start) ?? Far);

    public bool Holds(long time) => time >= From && time < To;

    public bool Overlaps(Interval other) => From < other.To && other.From < To;
}
