using System.IO.Enumeration;
using System.Text.RegularExpressions;
using LeakLoc.Input;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Readings;

/// <summary>How files of readings are laid out, by their names, so that nothing has to be told from their content. Immutable.</summary>
public sealed partial class FileLayout
{
    private const long MostBytes = 64 << 20;

    private static readonly string[] Columns = ["file", "item", "value", "sensor", "unit", "quality"];
    private static readonly string[] Items =
        ["separator", "decimal", "header", "data", "dates", "zone", "good", .. StatedLayout.Columns.Select(column => column.Item)];

    private readonly ILookup<string, Statement> _byPattern;

    // A pattern with nothing to state has one statement with no item.
    private FileLayout(IEnumerable<(string Pattern, Statement Statement)> rows) =>
        _byPattern = rows.ToLookup(row => row.Pattern, row => row.Statement);

    /// <summary>Reads a layout file, which has the columns <c>file,item,value,sensor,unit,quality</c>.</summary>
    /// <param name="path">A text file or a workbook.</param>
    /// <param name="options">Its <see cref="ReadingOptions.Encoding"/> applies.</param>
    /// <exception cref="InputException">The file cannot be used.</exception>
    public static FileLayout Read(string path, ReadingOptions? options = null)
    {
        using var input = TableSource.InFile(path, MostBytes, CancellationToken.None)[0].Open(options?.Encoding, MostBytes);
        var header = input.Sample.FirstOrDefault(row => !Columns[1..3].Except(row.Cells.Select(Vocabulary.Key)).Any())
            ?? throw new InputException(path, 0, "This is no layout file.", $"Give it the header {string.Join(',', Columns)}.");
        string[] keys = Array.ConvertAll(header.Cells, Vocabulary.Key);
        if (keys.Except(Columns).FirstOrDefault(key => Wording.Suggest(key, Columns.Except(keys)).Length > 0) is { } odd)
        {
            throw new InputException(path, header.Line, $"A layout has no column '{odd}'.", Wording.Suggest(odd, Columns).Trim());
        }

        List<(string Pattern, Statement)> rows = [];
        while (input.Read())
        {
            var row = input.Row();
            string[] cells = Array.ConvertAll(Columns, column => row[Array.IndexOf(keys, column)]);
            if (row.Line > header.Line && !row.IsComment && !row.Cells.SequenceEqual(header.Cells))
            {
                var statement = new Statement(cells[1].ToLowerInvariant(), cells[2], cells[3], cells[4], cells[5]);
                rows.Add((cells[0].Length > 0 ? cells[0] : rows.LastOrDefault().Pattern ?? "*", Checked(statement, input)));
            }
        }

        return new FileLayout(rows);
    }

    /// <summary>Writes a layout file. The writer is left open.</summary>
    public void Write(TextWriter writer)
    {
        using var csv = new CsvOutput(writer);
        csv.Row(Columns);
        foreach (var (pattern, row) in _byPattern.SelectMany(rows => rows.Select(row => (rows.Key, row))))
        {
            csv.Row(pattern, row.Item, row.Value, row.Sensor, row.Unit, row.Quality);
        }
    }

    /// <summary>The layouts of some tables, under patterns that also fit their names on other days.</summary>
    internal static FileLayout Of(IReadOnlyList<ReadingFile> files)
    {
        bool AreAlike(IEnumerable<ReadingFile> some) => some.All(file => file.Understood.SequenceEqual(some.First().Understood));
        bool isOneKind = AreAlike(files) && files.All(file => file.OwnLogger is null);
        return new FileLayout(
            from alike in files.GroupBy(file => isOneKind ? "*" : Date().Replace(Path.GetFileName(file.Path), "*"))
            let isShared = AreAlike(alike)
            from file in alike.DistinctBy(file => isShared ? "" : Path.GetFileName(file.Path))
            from statement in file.Understood.DefaultIfEmpty(new Statement("", ""))
            select (isShared ? alike.Key : Path.GetFileName(file.Path), statement));
    }

    /// <summary>What is stated under the first pattern that fits a table's name, or that of its workbook.</summary>
    internal StatedLayout For(TableSource table) => new(
        _byPattern.FirstOrDefault(rows => FileSystemName.MatchesSimpleExpression(rows.Key, Path.GetFileName(table.Name))
            || FileSystemName.MatchesSimpleExpression(rows.Key, Path.GetFileName(table.File)))
        ?? throw new InputException(
            table.Name, 0, "ReadingOptions.Layout has no rows for a file of this name.",
            "Add them, or add a last row with only * as its file, to have such files told from their content.", isOtherContent: true));

    private static Statement Checked(Statement row, CsvInput input) => row is { Item: "", Value: "" } ? row
        : !Items.Contains(row.Item) ? throw input.Error(
            $"{CsvInput.Quote(row.Item)} is no item of a layout.", $"{Wording.Suggest(row.Item, Items)}Use {string.Join(", ", Items)}.")
        : new StatedLayout([row]).Expected is not { } expected ? row
        : throw input.Error($"The {row.Item} cannot be {CsvInput.Quote($"{row.Value} {row.Unit}".Trim())}.", $"Give {expected}.");

    [GeneratedRegex(@"(?<!\d)(?:20\d\d[-_.]?[01]\d(?:[-_.]?[0-3]\d)?|[0-3]\d[-_.]?[0-3]\d[-_.]?20\d\d)"
        + @"(?:[-_T ]?\d\d(?:[-_.]?\d\d){1,2})?(?!\d)")]
    private static partial Regex Date();
}
