using System.Globalization;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>Reads the cells <c>from</c> and <c>to</c> of a sensor file or a file of operations.</summary>
internal sealed class SpanCells
{
    // As a day number this is in 1982, and as hours it is over three years.
    private const double LeastDayNumber = 30_000;

    private readonly CsvInput _input;
    private readonly ReadingOptions _options;
    private readonly DateOrder _order;

    public SpanCells(CsvInput input, ReadingOptions options)
    {
        (_input, _options, _order) = (input, options, DateFormats.Parse(options.DateFormat));
        _order = _order != DateOrder.Unknown ? _order : input.Sample.SelectMany(row => row.Cells)
            .Select(cell => StampText.TryParse(cell, DateOrder.Unknown, out _, out var shown) ? shown : DateOrder.Unknown)
            .FirstOrDefault(shown => shown is DateOrder.DayFirst or DateOrder.MonthFirst, DateOrder.Unknown);
    }

    /// <summary>The two times in the current row. An empty cell gives null.</summary>
    /// <exception cref="InputException">One is no time, or they are in the wrong order.</exception>
    public (ReadingTime? From, ReadingTime? To) Read(string fromText, string toText)
    {
        var (from, to) = (Time(fromText), Time(toText));
        if (from is not null && to is not null && from.Date is null != to.Date is null)
        {
            throw _input.Error("Only one of 'from' and 'to' has a date.", "Write both as the readings' times are written.");
        }

        bool risesMonthFirst = (to?.MonthFirst ?? to?.Date) > (from?.MonthFirst ?? from?.Date);
        return to?.Elapsed <= from?.Elapsed || (to?.Date <= from?.Date && !risesMonthFirst)
            ? throw _input.Error(
                $"'to' ({toText}) is not later than 'from' ({fromText}).", "A span runs up to, but not including, its 'to'. Correct one.")
            : (from, to);
    }

    private ReadingTime? Time(string text)
    {
        var origin = (_input.Path, _input.Line);
        if (Vocabulary.IsMissing(text))
        {
            return null;
        }

        if (!StampText.TryParse(text, _order, out var stamp, out var shown) || !stamp.IsDated)
        {
            if (double.TryParse(text.Replace(',', '.'), CultureInfo.InvariantCulture, out double count) && count >= LeastDayNumber)
            {
                throw _input.Error(
                    $"{CsvInput.Quote(text)} may be a spreadsheet's number for a date, or so many hours.",
                    "Format the column as dates, such as 2025-03-04 02:15, or write hours as H:MM.");
            }

            return Quantity.TryParseTime(text, out var elapsed) ? new ReadingTime(elapsed) { Origin = origin } : throw _input.Error(
                $"{CsvInput.Quote(text)} is not a time.", "Write it as the readings' times are, such as 2025-03-04 02:15 or 26:15.");
        }

        return shown == DateOrder.Either && _order == DateOrder.Unknown
            && StampText.TryParse(text, DateOrder.DayFirst, out var dayFirst, out _)
            && StampText.TryParse(text, DateOrder.MonthFirst, out var monthFirst, out _) && dayFirst != monthFirst
            ? new ReadingTime(OnWallClock(dayFirst)) { MonthFirst = OnWallClock(monthFirst), Origin = origin }
            : new ReadingTime(OnWallClock(stamp)) { Origin = origin };
    }

    private DateTime OnWallClock(Stamp stamp) => stamp.Offset is { } offset && TimeZones.Of(_options) is { } zone
        ? stamp.Date.AddMinutes(zone.At(stamp.Milliseconds - (offset * 60_000L)).Minutes() - offset)
        : stamp.Date;
}
