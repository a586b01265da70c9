using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>
/// The time of a row: elapsed, or a wall-clock date and time with perhaps its offset from UTC. It is packed into eight bytes because
/// a long file has one for each value. <see cref="Bits"/> sort by the wall clock, and then by the instant.
/// </summary>
internal readonly record struct Stamp(long Bits)
{
    public const long Day = 86_400_000;

    private const int Shift = 10;
    private const long DatedBit = 1;
    private const long TimeOfDayBit = 2;

    /// <summary>Since the model's time zero or midnight, or for a date since the year 1.</summary>
    public long Milliseconds => Bits >> Shift;

    public bool IsDated => (Bits & DatedBit) != 0;

    /// <summary>Whether an undated time is by the clock, as AM or PM shows, instead of elapsed.</summary>
    public bool IsTimeOfDay => (Bits & TimeOfDayBit) != 0;

    /// <summary>Minutes ahead of UTC; null if not stated.</summary>
    public int? Offset => (int)((Bits >> 2) & 0xFF) is > 0 and int code ? (128 - code) * 15 : null;

    public DateTime Date => new(Milliseconds * TimeSpan.TicksPerMillisecond);

    public static Stamp Elapsed(long milliseconds) => new(milliseconds << Shift);

    public static Stamp TimeOfDay(long milliseconds, int? offset) => new(Pack(milliseconds, offset) | TimeOfDayBit);

    public static Stamp Dated(long milliseconds, int? offset = null) => new(Pack(milliseconds, offset) | DatedBit);

    public static Stamp Dated(DateTime date, int? offset = null) => Dated(date.Ticks / TimeSpan.TicksPerMillisecond, offset);

    public override string ToString() => IsDated ? CsvOutput.Date(Date) : Wording.Time(Milliseconds / 1000);

    private static long Pack(long milliseconds, int? offset) =>
        (milliseconds << Shift) | (offset is { } minutes ? (128L - (minutes / 15)) << 2 : 0);
}
