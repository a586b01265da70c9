using System.Globalization;
using CsvHelper;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings;

/// <summary>
/// Writes CSV the same way in every locale: commas, decimal points and <c>\n</c>. Disposing flushes and leaves the writer open.
/// </summary>
internal sealed class CsvOutput(TextWriter writer) : IDisposable
{
    private const char Escape = '\'';

    private readonly CsvWriter _csv = CsvWriter.Create(writer, new CsvWriterOptions { NewLine = "\n" }, leaveOpen: true);

    /// <summary>A column's title with its unit: <c>leak_flow [L/s]</c>.</summary>
    public static string Header(string name, Unit unit) => $"{name} [{unit.Symbol}]";

    /// <summary>The text that <see cref="Text"/> was given, from the cell that it wrote.</summary>
    public static string Unescape(string cell) => cell.StartsWith(Escape) && NeedsEscape(cell) ? cell[1..] : cell;

    /// <summary>Writes text. An apostrophe goes before what a spreadsheet would take for a formula.</summary>
    public CsvOutput Text(string? text)
    {
        text ??= "";
        string cell = NeedsEscape(text) ? Escape + text : text;

        // Semicolons and tabs part cells in some spreadsheets, and a leading # would read back as a comment.
        bool quoted = cell.Length > 0 && (cell.AsSpan().ContainsAny(';', '\t') || cell[0] is ' ' or '#' || cell[^1] == ' ');
        _csv.WriteField(cell, quoted ? CsvQuoting.Always : CsvQuoting.WhenNeeded);
        return this;
    }

    /// <summary>Writes a number to some significant digits; an empty cell if it is null or not finite.</summary>
    public CsvOutput Number(double? value, int digits = 7)
    {
        if (value is not { } number || !double.IsFinite(number))
        {
            return Plain("");
        }

        // Within this range the plain form is exact and short; outside it an exponent reads better.
        double size = Math.Abs(number);
        return size == 0 ? Plain("0")
            : size is >= 1e-4 and < 1e12 && digits <= 13 ? Fixed(number, Math.Max(0, digits - 1 - (int)Math.Floor(Math.Log10(size))))
            : Plain(number.ToString("G" + digits.ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture));
    }

    /// <summary>Writes a number to at most some decimals, without trailing zeros; an empty cell if it is null or not finite.</summary>
    public CsvOutput Fixed(double? value, int decimals)
    {
        double scaled = Math.Round(Math.Abs(value ?? double.NaN) * Math.Pow(10, decimals));
        if (!(scaled < 1e15) || decimals > 20)
        {
            return Number(value, 15);
        }

        // A decimal is written several times faster than a double, whose exact expansion the framework would work out.
        long digits = (long)scaled;
        for (; decimals > 0 && digits % 10 == 0; decimals--)
        {
            digits /= 10;
        }

        Span<char> text = stackalloc char[40];
        var exact = new decimal((int)digits, (int)(digits >> 32), 0, isNegative: value < 0 && digits > 0, (byte)Math.Max(decimals, 0));
        return Plain(exact.TryFormat(text, out int length, default, CultureInfo.InvariantCulture) ? text[..length] : "");
    }

    /// <summary>Writes a whole number; an empty cell if it is null.</summary>
    public CsvOutput Integer(long? value) => Plain(value?.ToString(CultureInfo.InvariantCulture) ?? "");

    /// <summary>Writes <c>true</c> or <c>false</c>; an empty cell for null.</summary>
    public CsvOutput Flag(bool? value) => Plain(value switch { true => "true", false => "false", null => "" });

    /// <summary>Writes seconds since time zero as <c>H:MM</c>, or as an ISO 8601 date and time if time zero has a date.</summary>
    public CsvOutput Time(long seconds, DateTime? start = null) => Plain(TimeText(seconds, start));

    /// <summary>The text that <see cref="Time"/> writes.</summary>
    public static string TimeText(long seconds, DateTime? start) =>
        start is { } zero ? Date(zero.AddSeconds(seconds)) : Wording.Time(seconds);

    /// <summary>A date and time in ISO 8601, with seconds only where they are not zero.</summary>
    public static string Date(DateTime time) =>
        time.ToString(time.Second == 0 ? "yyyy-MM-dd HH:mm" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture);

    /// <summary>Writes a whole row of text, such as the header.</summary>
    public void Row(params IEnumerable<string> cells)
    {
        foreach (string cell in cells)
        {
            Text(cell);
        }

        EndRow();
    }

    public void EndRow() => _csv.EndRecord();

    public void Dispose() => _csv.Dispose();

    // Apostrophes before the sign are skipped so that escaping can be undone: '=x is written ''=x, and 's stays 's.
    private static bool NeedsEscape(string text) => text.AsSpan().TrimStart(Escape) is ['=' or '+' or '-' or '@' or '\t' or '\r', ..];

    private CsvOutput Plain(ReadOnlySpan<char> cell)
    {
        _csv.WriteField(cell, CsvQuoting.WhenNeeded);
        return this;
    }
}
