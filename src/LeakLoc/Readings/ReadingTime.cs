using System.Diagnostics.CodeAnalysis;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Readings;

/// <summary>A moment in a record of readings: a time since the model's time zero, or a date and time on the wall clock.</summary>
public sealed record ReadingTime
{
    /// <summary>A time since the model's time zero.</summary>
    public ReadingTime(TimeSpan elapsed) => Elapsed = elapsed;

    /// <summary>A date and time on the wall clock.</summary>
    public ReadingTime(DateTime date) => End = Date = date;

    /// <summary>A whole day: its first moment where a period begins, and its last where one ends.</summary>
    public ReadingTime(DateOnly day) => (Date, End) = (day.ToDateTime(TimeOnly.MinValue), day.ToDateTime(TimeOnly.MaxValue));

    /// <summary>The time since the model's time zero; null for a date.</summary>
    public TimeSpan? Elapsed { get; }

    /// <summary>The date and time; null for an elapsed time.</summary>
    public DateTime? Date { get; }

    /// <summary>The last moment that it covers.</summary>
    internal DateTime? End { get; }

    /// <summary>The other date that it may be, with the month first, while nothing has shown the order; otherwise null.</summary>
    internal DateTime? MonthFirst { get; init; }

    /// <summary>The file and line that gave it, for messages.</summary>
    internal (string File, int Line) Origin { get; init; } = ("", 0);

    /// <summary>
    /// Reads an elapsed time (<c>24:00</c>, <c>2d</c>) or a date in any form that files may use. An offset from UTC is ignored.
    /// </summary>
    /// <param name="text">The time.</param>
    /// <param name="dateFormat">As <see cref="ReadingOptions.DateFormat"/>. Without it, a date that fits two orders is refused.</param>
    /// <param name="time">The result.</param>
    public static bool TryParse(string? text, string? dateFormat, [NotNullWhen(true)] out ReadingTime? time)
    {
        _ = DateFormats.TryParse(dateFormat, out var order);
        text = (text ?? "").Trim();
        if (StampText.TryParse(text, order, out var stamp, out var shown) && stamp.IsDated)
        {
            bool wholeDay = stamp.Milliseconds % Stamp.Day == 0 && !text.Contains(':') && !text.Contains("T0", StringComparison.Ordinal);
            time = shown == DateOrder.Either ? null
                : wholeDay ? new ReadingTime(DateOnly.FromDateTime(stamp.Date))
                : new ReadingTime(stamp.Date);
        }
        else
        {
            time = Quantity.TryParseTime(text, out var elapsed) ? new ReadingTime(elapsed) : null;
        }

        return time is not null;
    }

    /// <summary>Whether the two are the same moment, wherever they were written.</summary>
    public bool Equals(ReadingTime? other) => other is not null && (Elapsed, Date, End) == (other.Elapsed, other.Date, other.End);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Elapsed, Date, End);

    /// <summary>A time in seconds since a time zero, as a file of readings with that start would give it.</summary>
    internal static ReadingTime At(long seconds, DateTime? start) =>
        start is { } zero ? new ReadingTime(zero.AddSeconds(seconds)) : new ReadingTime(TimeSpan.FromSeconds(seconds));

    /// <summary>The same in the order of day and month that some readings have.</summary>
    /// <exception cref="InputException">It fits both orders, and they show neither.</exception>
    internal ReadingTime In(DateOrder order) =>
        MonthFirst is not { } other ? this
        : order is DateOrder.DayFirst or DateOrder.MonthFirst
            ? new ReadingTime(order == DateOrder.MonthFirst ? other : Date.GetValueOrDefault()) { Origin = Origin }
        : throw new InputException(
            Origin.File, Origin.Line, $"A date here may be {this} or {CsvOutput.Date(other)}.", DateFormats.Remedy);

    /// <summary>The seconds since a time zero, which is null for readings in elapsed time.</summary>
    /// <exception cref="InputException">It is a date, and time zero has none.</exception>
    internal long Since(DateTime? start) => (long)Math.Round((Elapsed ?? (Date - start) ?? throw new InputException(
        Origin.File, Origin.Line, $"The time {this} has a date, but the readings have none.",
        "Write it as elapsed time, such as 26:15, or give ReadingOptions.Start.")).TotalSeconds);

    /// <summary>The time as <c>H:MM</c> or in ISO 8601.</summary>
    public override string ToString() =>
        Date is { } date ? CsvOutput.Date(date) : Wording.Time((long)Elapsed.GetValueOrDefault().TotalSeconds);
}
