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
        string[] Split(TextRow row) => Gap().Split(string.Join(input.Separator, row.Cells).TrimStart('#', ' '));
        int width = input.Sample.Where(IsData).CountBy(row => Split(row).Length).DefaultIfEmpty().MaxBy(each => each.Value).Key;

        // The header and a row of units stand right above the data. A name may hold single blanks where wider ones part the columns.
        var headers = input.Sample.TakeWhile(row => !IsData(row) || Split(row).Length < width).TakeLast(2)
            .Where(row => !row[0].Contains('=') && !row[0].Contains(": ", StringComparison.Ordinal))
            .Where(row => Split(row)[0] is not [>= '0' and <= '9', ..])
            .ToDictionary(row => row.Line, row => Array.Find(
                [row[0].Split("  ", StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries), Split(row)],
                cells => cells.Length == width));
        while (input.Read())
        {
            var row = input.Row();
            string[] cells = Split(row);
            yield return !IsData(row) || cells.Length == 1 ? (row.Line, headers.GetValueOrDefault(row.Line) ?? row.Cells)
                : cells.Length == width ? (row.Line, cells)
                : throw input.Error($"This row has {cells.Length} values, but most have {width}.", "Write NaN for one that is missing.");
        }
    }

    private static bool IsData(TextRow row) => row[0] is [>= '0' and <= '9', ..];

    // Not the blank before a time of day, a unit in brackets, or the second half of "Date Time".
    [GeneratedRegex(@"(?<! |\bDate(?= +Time\b))(?> +)(?!\d+:\d|[AP]M\b|[\[(])", RegexOptions.IgnoreCase)]
    private static partial Regex Gap();
}
