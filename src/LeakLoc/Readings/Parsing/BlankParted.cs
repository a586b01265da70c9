using System.Text.RegularExpressions;

namespace LeakLoc.Readings.Parsing;

/// <summary>A table whose columns are parted by blanks. Its times, and the rows of its title, may hold blanks too.</summary>
internal static partial class BlankParted
{
    /// <summary>Whether most rows that begin with a digit have a time and a reading in what would be their first cell.</summary>
    public static bool Fits(CsvInput input) => input.Sample.Where(IsData).Sum(row =>
        !StampText.IsStamp(row[0]) && !NumberText.IsNumber(row[0]) && Gap().Split(row[0]) is [var time, var value, ..]
        && (StampText.IsStamp(time) || NumberText.IsNumber(time))
        && (NumberText.IsNumber(value) || Vocabulary.IsMissing(value)) ? 1 : -1) > 0;

    public static IEnumerable<(int Line, string[] Cells)> Rows(CsvInput input)
    {
        string Text(TextRow row) => string.Join(input.Separator, row.Cells);
        int width = input.Sample.Where(IsData).CountBy(row => Gap().Count(Text(row)) + 1).DefaultIfEmpty().MaxBy(each => each.Value).Key;
        while (input.Read())
        {
            // A name may hold single blanks where wider ones part the columns.
            var row = input.Row();
            string[] cells = Gap().Split(Text(row));
            string[] wide = Text(row).Split("  ", StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
            yield return !IsData(row) || cells.Length == 1
                ? (row.Line, Text(row).Contains('=') ? row.Cells : wide.Length == width ? wide : cells.Length == width ? cells : row.Cells)
                : cells.Length == width ? (row.Line, cells)
                : throw input.Error($"This row has {cells.Length} values, but most have {width}.", "Write NaN for one that is missing.");
        }
    }

    private static bool IsData(TextRow row) => row[0] is [>= '0' and <= '9', ..];

    // Not the blank before a time of day, a unit in brackets, or the second half of "Date Time".
    [GeneratedRegex(@"(?<! |\bDate(?= +Time\b))(?> +)(?!\d+:\d|[AP]M\b|[\[(])", RegexOptions.IgnoreCase)]
    private static partial Regex Gap();
}
