using System.Text.RegularExpressions;
using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>The order of the numbers in a date that does not begin with a four-digit year.</summary>
internal enum DateOrder
{
    /// <summary>Not stated; or, of one date, that it reads the same whatever the order.</summary>
    Unknown,
    DayFirst,
    MonthFirst,
    YearFirst,

    /// <summary>Of one date: it is a different day with the day first than with the month first.</summary>
    Either,
}

/// <summary>Reads the value of <see cref="ReadingOptions.DateFormat"/>.</summary>
internal static partial class DateFormats
{
    public const string Remedy = "Say which with ReadingOptions.DateFormat dd/MM/yyyy or MM/dd/yyyy.";

    /// <summary>
    /// The order in <c>dmy</c>, <c>month-first</c>, <c>dd/MM/yyyy HH:mm</c> or <c>%d.%m.%Y</c>. Nothing else in it is needed.
    /// </summary>
    public static bool TryParse(string? format, out DateOrder order)
    {
        string text = (format ?? "").Trim().ToLowerInvariant();
        bool Begins(string word) => text.StartsWith(word, StringComparison.Ordinal);
        string fields = Begins("day") ? "dm"
            : Begins("month") ? "md"
            : Begins("year") || Begins("iso") || Begins("%f") ? "ymd"
            : Fields(text);
        order = fields switch
        {
            "dm" or "dmy" => DateOrder.DayFirst,
            "md" or "mdy" => DateOrder.MonthFirst,
            "ymd" => DateOrder.YearFirst,
            _ => DateOrder.Unknown,
        };
        return order != DateOrder.Unknown || text.Length == 0;
    }

    public static DateOrder Parse(string? format) => TryParse(format, out var order) ? order : throw new InputException(
        "", 0, $"ReadingOptions.DateFormat {CsvInput.Quote(format!)} does not give the order of day, month and year.",
        "Write dd/MM/yyyy, MM/dd/yyyy or yy-MM-dd.");

    public static string? Format(this DateOrder order) =>
        ((string[])["dd/MM/yyyy", "MM/dd/yyyy", "yy-MM-dd"]).FirstOrDefault(format => Parse(format) == order);

    /// <summary>The order that a header states, as in <c>Date (DD/MM/YYYY)</c>; unknown if it states none.</summary>
    public static DateOrder Within(string header) => TryParse(Pattern().Match(header).Value, out var order) ? order : DateOrder.Unknown;

    [GeneratedRegex(@"\b(?i:[dmy]{1,4}([/.-])[dm]{1,3}\1[dmy]{1,4})\b")]
    private static partial Regex Pattern();

    // A time that stands before the date has an "m" of its own, and a weekday a "d".
    private static string Fields(string text)
    {
        var words =
            text.Split(' ').SkipWhile(word => word.TrimStart('%').StartsWith('h') || word.StartsWith("ddd", StringComparison.Ordinal));
        return string.Concat(string.Concat(words).Replace("%b", "m", StringComparison.Ordinal)
            .Where(letter => letter is 'd' or 'm' or 'y').Distinct());
    }
}
