namespace LeakLoc.Readings.Parsing;

/// <summary>A header in two rows, where each sensor's name spans several columns, such as its minimum, mean and maximum.</summary>
internal static class StackedHeader
{
    /// <summary>The sample with the two rows made one, as in "PT-01 mean" and "PT-01 quality"; unchanged if it has no such rows.</summary>
    public static IReadOnlyList<TextRow> Join(IReadOnlyList<TextRow> sample, SensorNames sensors)
    {
        int at = sample.TakeWhile(row => row.Cells.Count(IsReading) < 2).Count();
        if (at == 0 || at == sample.Count)
        {
            return sample;
        }

        // A name may stand over its logger's own time column. A title such as "Site,PT-01" names the logger of the whole file.
        var (names, parts) = (sample[at - 1], sample[at]);
        int first = Array.FindIndex(parts.Cells, IsReading);
        first = first == 1 && sensors.Knows(names[0]) && names[1].Length == 0 ? 0 : first;
        bool isTitle = names.Cells.Length == 2 && Vocabulary.RoleOf(names[0]) == Role.Tag;
        if (isTitle || names.Cells.Length < 2 || names[first].Length == 0 || !names.Cells.Skip(first).Any(sensors.Knows))
        {
            return sample;
        }

        string name = "";
        string[] cells = [.. parts.Cells];
        for (int column = 0; column < cells.Length; column++)
        {
            var role = Vocabulary.RoleOf(cells[column]);
            name = names[column].Length > 0 ? names[column] : name;
            cells[column] = IsReading(cells[column]) || role is Role.Quality or Role.Unit ? Under(name, cells[column])
                : role == Role.Time && column >= first ? cells[column]
                : $"{names[column]} {cells[column]}".Trim();
        }

        return [.. sample.Take(at - 1), parts with { Cells = cells }, .. sample.Skip(at + 1)];
    }

    private static bool IsReading(string cell) =>
        cell.Any(char.IsLetter) && (Statistics.IsBare(cell) || Vocabulary.RoleOf(cell) == Role.Value);

    // The unit stays last: "PT-01 [bar]" over "Value" is "PT-01 Value [bar]".
    private static string Under(string name, string part) => Vocabulary.SplitBracket(name) is var (bare, unit) && SensorUnits.IsUnit(unit)
        ? IsReading(part) && Vocabulary.SplitBracket(part).Bracket.Length == 0 ? $"{bare} {part} [{unit}]" : $"{bare} {part}"
        : $"{name} {part}";
}
