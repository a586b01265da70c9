namespace LeakLoc.Readings.Parsing;

/// <summary>Tells which character parts a table's cells.</summary>
internal static class Separators
{
    // Those less likely to stand inside a cell come first.
    private const string Known = "\t;|,";

    /// <param name="head">The start of the file.</param>
    /// <param name="split">The rows that a separator makes of it.</param>
    public static char Choose(string head, Func<char, IReadOnlyList<TextRow>> split)
    {
        var start = head.AsSpan().TrimStart().TrimStart('"');
        if (start.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) && start.Length > 4 && Known.Contains(start[4]))
        {
            return start[4];
        }

        char[] present = [.. Known.Where(head.Contains)];
        return present.Length switch
        {
            0 => ',',
            1 => present[0],
            _ => present.MaxBy(separator => Score(split(separator), Known[..Known.IndexOf(separator)])),
        };
    }

    // Counting cells alone would split "0:00;34,7;30,2" at its decimal commas.
    private static int Score(IReadOnlyList<TextRow> rows, string likelier) =>
        rows.Where(row => row.Cells.Length > 1 && !row.IsComment).SelectMany(row => row.Cells).Take(4000).Sum(cell =>
            cell.Length == 0 || cell.AsSpan().ContainsAny(likelier) ? 0 : NumberText.IsNumber(cell) || StampText.IsStamp(cell) ? 4 : 1);
}
