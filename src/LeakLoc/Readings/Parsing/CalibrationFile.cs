namespace LeakLoc.Readings.Parsing;

/// <summary>
/// EPANET's calibration file: a location, a time and a value on each line, parted by blanks. The location may be left out where it is
/// that of the line above, and a semicolon starts a comment.
/// </summary>
internal static class CalibrationFile
{
    /// <summary>The file as a long table; null if it is of another kind.</summary>
    public static IEnumerable<(int Line, string[] Cells)>? Rows(CsvInput input, SensorNames sensors)
    {
        string[][] lines = [.. input.Sample.Select(row => Words(row, input.Separator)).Where(words => words.Length > 0)];

        // Three columns of numbers may as well be a time and two sensors.
        bool fits = lines is [[var first, _, _], ..] && sensors.Knows(first) && Array.TrueForAll(lines, IsLine)
            && (!NumberText.IsNumber(first) || lines.Any(words => words.Length == 2)
                || lines is [_, [var second, _, _], ..] && second == first);
        return fits ? Table(input) : null;
    }

    private static string[] Words(TextRow row, char separator) =>
        string.Join(separator, row.Cells).Split(';')[0].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);

    private static bool IsLine(string[] words) => words.Length is 2 or 3 && NumberText.IsNumber(words[^1])
        && words[^2].Split(':') is { Length: <= 3 } time && Array.TrueForAll(time, NumberText.IsNumber);

    private static IEnumerable<(int Line, string[] Cells)> Table(CsvInput input)
    {
        // The header has no line of its own.
        yield return (0, ["location", "time [h]", "value"]);
        while (input.Read())
        {
            string[] words = Words(input.Row(), input.Separator);
            yield return words.Length == 0 || IsLine(words)
                ? (input.Line, words.Length == 2 ? ["", .. words] : words)
                : throw input.Error("This line is not a location, a time and a value.", "Correct it, or put a semicolon before it.");
        }
    }
}
