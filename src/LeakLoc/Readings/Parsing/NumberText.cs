using System.Globalization;
using System.Text;

namespace LeakLoc.Readings.Parsing;

/// <summary>What the points and commas in some numbers show about how they are written.</summary>
[Flags]
internal enum Marks
{
    None = 0,
    DecimalPoint = 1,
    DecimalComma = 2,

    /// <summary>Such as <c>1.234</c>, where the point may part thousands.</summary>
    DoubtfulPoint = 4,

    /// <summary>Such as <c>1,234</c>.</summary>
    DoubtfulComma = 8,
    GroupingPoint = 16,
    GroupingComma = 32,

    /// <summary>A whole number of three digits, beside which <c>1,023</c> is more likely a thousand than one.</summary>
    Hundreds = 64,
}

/// <summary>Reads numbers as any locale writes them.</summary>
internal static class NumberText
{
    private static ReadOnlySpan<double> Tens => [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    public static bool IsNumber(string text) => TryParse(text, out _);

    /// <summary>Reads a number in which a lone point or comma is the decimal mark.</summary>
    public static bool TryParse(string text, out double value)
    {
        var seen = Marks.None;
        return TryParse(text, '\0', ref seen, out value);
    }

    /// <summary>Reads a sign, up to 15 digits and at most one mark, which is nearly every cell of a large file.</summary>
    /// <param name="text">UTF-8.</param>
    /// <param name="grouping">The mark that parts thousands where it could do either; 0 for none.</param>
    /// <param name="seen">Gains what this number shows.</param>
    /// <param name="value">The number.</param>
    public static bool TryParsePlain(ReadOnlySpan<byte> text, char grouping, ref Marks seen, out double value)
    {
        value = 0;
        int first = text is [(byte)'-' or (byte)'+', ..] ? 1 : 0, mark = -1;
        long digits = 0;
        for (int i = first; i < text.Length; i++)
        {
            uint digit = (uint)(text[i] - '0');
            if (digit <= 9)
            {
                digits = (digits * 10) + digit;
            }
            else if (mark < 0 && text[i] is (byte)'.' or (byte)',')
            {
                mark = i;
            }
            else
            {
                return false;
            }
        }

        int count = text.Length - first - (mark < 0 ? 0 : 1);
        if (count is 0 or > 15)
        {
            return false;
        }

        int decimals = mark < 0 ? 0 : text.Length - mark - 1;
        if (mark < 0)
        {
            seen |= count == 3 ? Marks.Hundreds : Marks.None;
        }
        else if (decimals == 3 && count is > 3 and <= 6 && text[first] != '0')
        {
            seen |= text[mark] == '.' ? Marks.DoubtfulPoint : Marks.DoubtfulComma;
            decimals = text[mark] == grouping ? 0 : 3;
        }
        else
        {
            seen |= text[mark] == '.' ? Marks.DecimalPoint : Marks.DecimalComma;
        }

        // Both are exact, so the quotient is correctly rounded.
        value = (text[0] == '-' ? -digits : digits) / Tens[decimals];
        return true;
    }

    /// <summary>Reads also exponents, separated thousands and typographic minus signs. The result is finite.</summary>
    public static bool TryParse(string text, char grouping, ref Marks seen, out double value)
    {
        value = 0;
        if (text.Length is 0 or > 64 || char.IsLetter(text[0]))
        {
            return false;
        }

        Span<byte> bytes = stackalloc byte[3 * 64];
        if (TryParsePlain(bytes[..Encoding.UTF8.GetBytes(text, bytes)], grouping, ref seen, out value))
        {
            return true;
        }

        text = text.TrimStart('\'').Replace('−', '-').Replace('–', '-');
        int last = text.AsSpan().LastIndexOfAny('.', ',');
        int point = last >= 0 && text.IndexOf(text[last]) == last ? last : -1;
        string whole = point < 0 ? text : text[..point];
        char separator = whole.FirstOrDefault(letter => letter is '.' or ',' or ' ' or '\'' or '’' or '\u00A0' or '\u202F' or '\u2009');
        string[] groups = separator == 0 ? [whole] : whole.Split(separator);
        if (groups.Length > 1 && (groups[0].TrimStart('-', '+').Length is 0 or > 3 || groups.Skip(1).Any(group => group.Length != 3)))
        {
            return false;
        }

        string plain = string.Concat(groups) + (point < 0 ? "" : "." + text[(point + 1)..]);
        if (!double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value) || !double.IsFinite(value))
        {
            return false;
        }

        seen |= point < 0 ? Marks.None : text[point] == '.' ? Marks.DecimalPoint : Marks.DecimalComma;
        seen |= separator == '.' ? Marks.GroupingPoint : separator == ',' ? Marks.GroupingComma : Marks.None;
        return true;
    }

    /// <summary>A cell with its sign first and its digits in ASCII, where it has <c>(1.5)</c>, <c>1.5-</c> or full-width digits.</summary>
    public static string Respelled(string cell)
    {
        const int FullWidthShift = '０' - '0';
        cell = cell.AsSpan().ContainsAnyInRange('＋', '９')
            ? string.Concat(cell.Select(letter => letter is >= '＋' and <= '９' ? (char)(letter - FullWidthShift) : letter))
            : cell;
        return cell switch
        {
            ['(', >= '0' and <= '9', .., ')'] => $"-{cell[1..^1]}",
            [>= '0' and <= '9', .., '-'] => $"-{cell[..^1]}",
            _ => cell,
        };
    }

    /// <summary>
    /// The mark that parts thousands in a column's doubtful numbers; 0 if it is their decimal mark; null if nothing tells.
    /// </summary>
    /// <param name="column">What the column shows.</param>
    /// <param name="file">What all columns show.</param>
    /// <param name="separator">What parts the file's cells.</param>
    public static char? Grouping(Marks column, Marks file, char separator)
    {
        char? comma = Grouping(',', column, file, usual: separator != ';');
        return comma is not '\0' ? comma : Grouping('.', Mirror(column), Mirror(file), usual: separator == ';');
    }

    /// <summary>"point" or "comma" for a file's columns and their thousands marks; empty if they show none or both.</summary>
    public static string DecimalMark(Marks[] columns, IEnumerable<char> grouping)
    {
        var all = columns.Aggregate((some, more) => some | more);
        bool point = grouping.Contains(',') || all.HasFlag(Marks.DecimalPoint) || (all.HasFlag(Marks.DoubtfulPoint) && !grouping.Any());
        bool comma = grouping.Contains('.') || all.HasFlag(Marks.DecimalComma) || (all.HasFlag(Marks.DoubtfulComma) && !grouping.Any());
        return point == comma ? "" : point ? "point" : "comma";
    }

    // Written for the comma; the point's marks are mirrored.
    private static char? Grouping(char mark, Marks column, Marks file, bool usual)
    {
        if (!column.HasFlag(Marks.DoubtfulComma) || column.HasFlag(Marks.DecimalComma))
        {
            return '\0';
        }

        if (column.HasFlag(Marks.GroupingComma) || (file.HasFlag(Marks.GroupingComma) && !file.HasFlag(Marks.DecimalComma)))
        {
            return mark;
        }

        if (file.HasFlag(Marks.DecimalComma) || (mark == '.' && !usual && !file.HasFlag(Marks.DecimalPoint)))
        {
            return '\0';
        }

        bool otherIsDecimal = file.HasFlag(Marks.DecimalPoint) || (mark == ',' && file.HasFlag(Marks.DoubtfulPoint));
        return usual && column.HasFlag(Marks.Hundreds) ? mark : otherIsDecimal ? null : '\0';
    }

    private static Marks Mirror(Marks marks)
    {
        const Marks Points = Marks.DecimalPoint | Marks.DoubtfulPoint | Marks.GroupingPoint;
        return (Marks)(((int)(marks & Points) << 1) | (((int)marks >> 1) & (int)Points)) | (marks & Marks.Hundreds);
    }
}
