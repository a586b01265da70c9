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

    /// <summary>The time as <c>H:MM</c> or in ISO 8601.</summary>
    public override string ToString() =>
        Date is { } date ? CsvOutput.Date(date) : Wording.Time((long)Elapsed.GetValueOrDefault().TotalSeconds);
}
