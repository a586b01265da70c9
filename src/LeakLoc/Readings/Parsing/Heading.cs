using System.Globalization;
using System.IO.Enumeration;

namespace LeakLoc.Readings.Parsing;

/// <summary>The rows of a file's sample, parted into those that describe the columns and those that hold data.</summary>
internal sealed class Heading
{
    // The header as a layout names its cells, with the words for statistics still in them.
    private readonly string[] _written;

    public Heading(IReadOnlyList<TextRow> sample, SensorNames sensors, TableSource source)
    {
        var stated = source.Stated;
        sample = StackedHeader.Join(sample, sensors);
        var counted = Counted(sample, sensors);
        var (names, apparent) = counted ?? Find(sample, sensors);
        if (stated.Line("header") is { } line && line != names.Line)
        {
            names = sample.FirstOrDefault(row => row.Line == line) ?? new TextRow(0, [], false);
            apparent = Math.Max(apparent, sample.Count(row => row.Line <= line));
        }

        int firstData = stated.Line("data") is { } first ? sample.Count(row => row.Line < first) : apparent;
        (Stated, DayZero, IsCounted, _written) = (stated, source.DayZero, counted is not null && !stated.Has("time"), names.Cells);
        Skipped = apparent < firstData ? sample[apparent] : null;
        string[] cells = [.. names.Cells];
        (Means, Spare) = Statistics.Resolve(cells, sensors);
        Names = names with { Cells = cells };
        Preamble = [.. sample.Take(firstData)];
        Title = new TitleBlock(Preamble.Where(row => row.Line != names.Line && !IsUnderHeader(row)));
        Data = [.. sample.Skip(firstData).Where(row => !row.IsComment)];
        Width = Math.Max(names.Cells.Length, Data.Select(row => row.Cells.Length).DefaultIfEmpty().Max());
    }

    /// <summary>The header; it has no cells if the file has none.</summary>
    public TextRow Names { get; }

    public StatedLayout Stated { get; }

    /// <summary>The date from which day numbers count.</summary>
    public DateTime DayZero { get; }

    /// <summary>A row that looks like data, and stands above the line at which they are stated to begin; null if none does.</summary>
    public TextRow? Skipped { get; }

    /// <summary>Every row before the data: titles, the header, units.</summary>
    public IReadOnlyList<TextRow> Preamble { get; }

    public TitleBlock Title { get; }

    /// <summary>The columns whose headers called them means.</summary>
    public List<int> Means { get; }

    /// <summary>The columns of other statistics, which are not needed.</summary>
    public List<int> Spare { get; }

    /// <summary>Whether the rows have no times, and are counted from the start and the interval that the title gives.</summary>
    public bool IsCounted { get; }

    public IReadOnlyList<TextRow> Data { get; }

    public int Width { get; }

    /// <summary>The columns that a layout means by a header, which may have a * in it, or by a number such as #3.</summary>
    public int[] ColumnsCalled(string name) => Called[name].Any() ? [.. Called[name]]
        : name.StartsWith('#') && int.TryParse(name[1..], CultureInfo.InvariantCulture, out int n) && n > 0 && n <= Width ? [n - 1]
        : [.. Enumerable.Range(0, _written.Length).Where(column => FileSystemName.MatchesSimpleExpression(name, _written[column]))];

    /// <summary>What a layout calls a column; empty for none.</summary>
    public string NameOf(int column) => column < 0 ? ""
        : _written.ElementAtOrDefault(column) is [not '#', ..] name && Called[name].Count() == 1 ? name
        : $"#{column + 1}";

    private ILookup<string, int> Called => field ??= _written.Index().ToLookup(cell => cell.Item, cell => cell.Index);

    // The header, and the place of the first row of data.
    private static (TextRow Names, int First) Find(IReadOnlyList<TextRow> sample, SensorNames sensors)
    {
        var (first, timeColumn) = FirstStampedRow(sample);
        var names = first >= 0 ? BestAbove(sample, first, timeColumn, sensors) : BestWithoutStamps(sample, sensors);
        if (first < 0)
        {
            first = sample.TakeWhile(row => row.Line <= names.Line || row.IsComment || !HoldsData(row)).Count();
        }

        // "Site,PT-01" above rows with no header is a title.
        if (first > 0 && names.Cells.Length == 2 && Vocabulary.RoleOf(names[0]) is Role.Tag or Role.Unit && timeColumn == 0)
        {
            names = sample.Take(first).LastOrDefault(row => Vocabulary.RoleOf(row[0]) == Role.Time)
                ?? (Vocabulary.RoleOf(names[0]) == Role.Tag && sensors.Knows(names[1]) ? names : new TextRow(0, [], false));
        }

        string[] cells = [.. names.Cells];
        if (names.IsComment && cells[0] != "#")
        {
            cells[0] = cells[0].TrimStart('#', '/', ' ');
        }

        // R leaves out the header of its row names.
        bool shifted = timeColumn == 0 && cells.Length > 0 && sensors.Knows(cells[0]) && sample[first].Cells.Length == cells.Length + 1;
        return (names with { Cells = shifted ? ["", .. cells] : cells }, first);
    }

    /// <summary>A column's cells in the sample that are not empty.</summary>
    public IEnumerable<string> Cells(int column) => Data.Select(row => row[column]).Where(cell => cell.Length > 0);

    /// <summary>Whether most of a column's first cells pass a test; false if it has none.</summary>
    public bool Mostly(int column, Func<string, bool> test) => Cells(column).Take(24).Sum(cell => test(cell) ? 1 : -1) > 0;

    /// <summary>Whether any of a column's first cells is a number that is not whole.</summary>
    public bool HasFractions(int column) =>
        Cells(column).Any(cell => NumberText.TryParse(cell, out double value) && !double.IsInteger(value));

    /// <summary>The unit that a row of units gives a column, as written; empty if none does.</summary>
    public string UnitOf(int column) =>
        UnitRow is { } row && Unbracketed(row[column]) is not ("-" or "--" or "n/a") and var unit ? unit : "";

    /// <summary>The kind that a further header row gives a column.</summary>
    public SensorKind? KindOf(int column) =>
        Stacked.Select(row => Vocabulary.KindOf(Vocabulary.SplitBracket(row[column]).Name)).FirstOrDefault(kind => kind is not null);

    // The rows that line up with the header: those under it, and those above it that are as wide.
    private List<TextRow> Stacked => field ??= Names.Cells.Length == 0 ? [] :
        [.. Preamble.Where(row => row.Line > Names.Line || (row.Line < Names.Line && row.Cells.Length == Names.Cells.Length)).Reverse()];

    private TextRow? UnitRow => (field ??= Stacked.Find(IsUnitRow) ?? new TextRow(0, [], false)) is { Line: > 0 } row ? row : null;

    // A row that speaks of each column by itself, such as one of units.
    private bool IsUnderHeader(TextRow row) => Names.Cells.Length > 2 && row.Cells.Length == Names.Cells.Length && IsUnitRow(row)
        && row.Cells.Skip(1).All(cell => cell.Length <= 1 || SensorUnits.IsUnit(Unbracketed(cell)) || Vocabulary.IsOtherUnit(cell));

    // Rows of numbers alone, under a title that gives their start and interval. Null for any other table.
    private static (TextRow Names, int First)? Counted(IReadOnlyList<TextRow> sample, SensorNames sensors)
    {
        int first = sample.TakeWhile(row => !NumberText.IsNumber(row[0])).Count();
        if (first == sample.Count)
        {
            return null;
        }

        var title = new TitleBlock(sample.Take(first));
        var below = sample.SkipWhile(row => row.Line <= (sample.Take(first).LastOrDefault(title.Holds)?.Line ?? 0));
        if (title is not { Start.Length: > 0, Interval: not null } || below.Any(row => row.Cells.Any(StampText.IsStamp)))
        {
            return null;
        }

        while (Vocabulary.IsMissing(sample[first - 1][0]) && !title.Holds(sample[first - 1]) && !IsUnitRow(sample[first - 1]))
        {
            first--;
        }

        bool IsHeader(TextRow row) => !row.IsComment && row.Cells.Length >= sample[first].Cells.Length && (title.Holds(row)
            ? row.Line == sample[first - 1].Line && row.Cells.All(cell => Vocabulary.KindOf(Vocabulary.SplitBracket(cell).Name) is not null
                || Vocabulary.RoleOf(cell) == Role.Value)
            : Score(row, sensors, numbersCount: false) > 0 || row.Cells.Any(cell => Vocabulary.KindOf(cell) is not null));
        return (sample.Take(first).LastOrDefault(IsHeader) ?? new TextRow(0, [], false), first);
    }

    // "Range (bar),16" is a title.
    private static bool IsUnitRow(TextRow row) => !(row.Cells.Length == 2 && NumberText.IsNumber(row[1]))
        && (row.Cells.Any(cell => SensorUnits.IsUnit(Unbracketed(cell)))
            || (row.Cells.Length > 1 && Vocabulary.RoleOf(row[0]) == Role.Unit));

    private static string Unbracketed(string cell) =>
        SensorUnits.IsUnit(cell) && cell is not ['(', ..] ? cell
        : Vocabulary.SplitBracket(cell) is { Bracket.Length: > 0 } parts ? parts.Bracket
        : Vocabulary.KindOf(cell) is null ? cell : "";

    private static bool HoldsData(TextRow row) => row.Cells.Any(cell => NumberText.IsNumber(cell) || StampText.IsStamp(cell));

    // A title block has dates too, but not down one column and beside numbers.
    private static (int Row, int Column) FirstStampedRow(IReadOnlyList<TextRow> sample)
    {
        int[] stampAt =
            [.. sample.Select(row => row.IsComment || row.Cells.Length < 2 ? -1 : Array.FindIndex(row.Cells, StampText.IsStamp))];
        bool[] numbered = [.. sample.Select(row => !row.IsComment && row.Cells.Any(NumberText.IsNumber))];
        int[] rows = [.. Enumerable.Range(0, sample.Count).Where(row => stampAt[row] >= 0)];
        if (rows.Length == 0)
        {
            return (-1, -1);
        }

        int column = rows.GroupBy(row => stampAt[row])
            .MaxBy(group => (group.Count(row => numbered[row]), group.Count(), group.Last()))!.Key;
        rows = [.. rows.Where(row => stampAt[row] == column)];
        int titled = sample.TakeWhile(row => row.IsComment || Vocabulary.RoleOf(row[column]) != Role.Time).Count();
        rows = rows.Count(row => row < titled) <= 3 && rows[^1] > titled ? [.. rows.Where(row => row > titled)] : rows;
        int first = rows.FirstOrDefault(row => numbered[row], rows[0]);
        if (rows.Length * 3 < numbered.Skip(first).Count(has => has) || (!numbered[first] && rows[^1] < Array.LastIndexOf(numbered, true)))
        {
            return (-1, -1);
        }

        // Rows whose values are all missing, and one whose time is mistyped, belong to the data too.
        while (first > 0 && !sample[first - 1].IsComment && sample[first - 1][column] is var above
            && (StampText.IsStamp(above) || (first > 1 && above is [>= '0' and <= '9', ..] && numbered[first - 1])))
        {
            first--;
        }

        return (first, column);
    }

    private static TextRow BestAbove(IReadOnlyList<TextRow> sample, int first, int timeColumn, SensorNames sensors)
    {
        var above = sample.Take(first).Where(row => row.Cells.Length > 1 || sensors.Knows(row[0])).ToList();
        int width = Math.Min(sample[first].Cells.Length - 1, above.Select(row => row.Cells.Length).DefaultIfEmpty().Max());
        var nearest = above.FindLast(row => !row.IsComment && (!IsUnitRow(row) || row.Cells.Any(NamesSensorAndUnit)));

        bool NamesSensorAndUnit(string cell) =>
            Vocabulary.SplitBracket(cell) is { Name.Length: > 0, Bracket.Length: > 0 } && sensors.Knows(cell);

        // In "Serial,123" the number is no node's ID.
        int Weigh(TextRow row) => Score(row, sensors, numbersCount: row == nearest || row[timeColumn].Length == 0
            || Vocabulary.RoleOf(row[timeColumn]) is Role.Time or Role.Tag);

        // "Logger,PT-01,Channel,1" is a title where its name stands over the times, or a header below says which column is the logger's.
        bool isHeaded = nearest?.Cells.Count(cell => Vocabulary.KindOf(Vocabulary.SplitBracket(cell).Name) is not null) == 1;
        bool IsTitle(TextRow row) => row != nearest && ((sensors.Knows(row[1]) && StampText.IsStamp(sample[first][1]))
            || (isHeaded && Vocabulary.RoleOf(row[0]) == Role.Tag
                && row.Cells.Count(cell => !NumberText.IsNumber(cell) && sensors.Knows(cell)) < 2));

        return above.Where(row => row.Cells.Length >= width && (row.Cells.Length > timeColumn + 1 || row == nearest))
            .MaxBy(row => (!IsTitle(row), Weigh(row), !row.IsComment, !IsUnitRow(row), row.Line)) ?? new TextRow(0, [], false);
    }

    private static TextRow BestWithoutStamps(IReadOnlyList<TextRow> sample, SensorNames sensors)
    {
        int width = sample.Where(HoldsData).CountBy(row => row.Cells.Length).DefaultIfEmpty().MaxBy(group => (group.Value, group.Key)).Key;
        var wide = sample.Where(row => row.Cells.Length >= width && row.Cells.Length > 0).ToList();

        // Whole numbers in the data may pass for IDs, so the first row that can be the header is.
        return wide.Find(row => Score(row, sensors, numbersCount: false) > 0 && (!row.IsComment || row.Cells.Length > 1)
            && row.Line <= FirstNumbers())
            ?? wide.Find(row => !row.IsComment) ?? sample[0];

        int FirstNumbers() => wide.Find(row => row.Cells.All(NumberText.IsNumber))?.Line ?? int.MaxValue;
    }

    private static int Score(TextRow row, SensorNames sensors, bool numbersCount) => row.Cells.Take(200).Sum(cell =>
        (numbersCount || !NumberText.IsNumber(cell)) && sensors.Knows(cell)
            ? 3
            : Vocabulary.RoleOf(cell) is Role.None or Role.Index or Role.Unit ? 0 : 2);
}
