using System.Globalization;
using System.Runtime.CompilerServices;
using LeakLoc.Model;

namespace LeakLoc.Inp;

/// <summary>Reads a row's numbers. A bad one is reported and stands in as 1, so that the rest of the file can still be checked.</summary>
internal static class Numbers
{
    private const double StandIn = 1;

    public static double Number(this Row row, int token, string what) => TryNumber(row, token, what, out double value) ? value : StandIn;

    public static double Positive(this Row row, int token, string what)
    {
        double value = row.Number(token, what);
        return value >= 1 / Limits.MaxMagnitude ? value : OutOfRange(row, token, what, "above zero");
    }

    public static double NotNegative(this Row row, int token, string what)
    {
        double value = row.Number(token, what);
        return value >= 0 ? value : OutOfRange(row, token, what, "zero or more");
    }

    /// <summary>Parses a number with a decimal point, within <see cref="Limits.MaxMagnitude"/>.</summary>
    public static bool TryParse(ReadOnlySpan<char> text, out double value) =>
        TryParsePlain(text, out value) || (TryParseAnySize(text, out value) && Math.Abs(value) <= Limits.MaxMagnitude);

    /// <summary>Parses a number with a decimal comma, and says so.</summary>
    public static bool TryDecimalComma(this Row row, ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        if (!text.Contains(',') || !TryParse(text.ToString().Replace(',', '.'), out value))
        {
            return false;
        }

        row.Warn($"'{Row.Shorten(text)}' is read as {value.ToString(CultureInfo.InvariantCulture)}. EPANET needs a decimal point.");
        return true;
    }

    private static bool TryNumber(Row row, int token, string what, out double value)
    {
        var text = row[token];

        // Among a table's columns a comma might also part two values, or thousands.
        if (TryParse(text, out value) || (row.Section == Section.Options && row.TryDecimalComma(text, out value)))
        {
            return true;
        }

        if (token >= row.Count)
        {
            row.Error($"{Subject(row, what)} is missing.", "Add it to the line.");
        }
        else if (TryParseAnySize(text, out value) && !double.IsNaN(value))
        {
            OutOfRange(row, token, what, "no larger than 1e30");
        }
        else
        {
            row.Error(
                $"{Subject(row, what)} is {row.Quote(token)}, which is not a number.",
                text.Contains(',') ? "Write it with a decimal point and no comma." : "Write a plain number such as 12.5, with no unit.");
        }

        return false;
    }

    private static bool TryParseAnySize(ReadOnlySpan<char> text, out double value) =>
        double.TryParse(text.Trim(), NumberStyles.Float, CultureInfo.InvariantCulture, out value);

    // Up to 15 digits and their power of ten are exact as doubles, so one division rounds correctly (Clinger 1990).
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryParsePlain(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        bool negative = text.Length > 0 && text[0] == '-';
        long digits = 0, scale = 1;
        int count = 0;
        bool fraction = false;
        foreach (char c in text[(negative ? 1 : 0)..])
        {
            if (char.IsAsciiDigit(c) && ++count <= 15)
            {
                digits = (10 * digits) + (c - '0');
                scale *= fraction ? 10 : 1;
            }
            else if (c == '.' && !fraction)
            {
                fraction = true;
            }
            else
            {
                return false;
            }
        }

        value = (double)(negative ? -digits : digits) / scale;
        return count > 0;
    }

    private static double OutOfRange(Row row, int token, string what, string range)
    {
        row.Error($"{Subject(row, what)} is {row.Quote(token)}.", $"It must be {range}.");
        return StandIn;
    }

    private static string Subject(Row row, string what) =>
        row.Section is Section.Options or Section.Controls or Section.Rules ? $"The {what}" : $"The {what} of {row.Quote(0)}";
}
