using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>A column of readings.</summary>
/// <param name="Column">Its place, from 0.</param>
/// <param name="Name">What names its sensor in a wide file; in a long file, its header.</param>
/// <param name="Kind">The kind that the header states apart from the name.</param>
/// <param name="Unit">The unit that it states apart from the name, as written; empty if none.</param>
internal sealed record ValueColumn(int Column, string Name, SensorKind? Kind, string Unit)
{
    /// <summary>The column that says whether each value is good; -1 if none.</summary>
    public int QualityColumn { get; init; } = -1;

    /// <summary>The column that gives each value's unit; -1 if none.</summary>
    public int UnitColumn { get; init; } = -1;
}

/// <summary>Which column of a file of readings is which.</summary>
internal sealed class Layout
{
    private readonly Heading _heading;
    private readonly SensorNames _sensors;
    private readonly Role[] _roles;
    private readonly bool[] _isSensor;

    public Layout(CsvInput input, SensorNames sensors)
    {
        if (input.Sample.Count == 0)
        {
            throw new InputException(input.Path, 0, "The file is empty.", "Give a header and at least one row of readings.");
        }

        (_sensors, _heading) = (sensors, Heading.Find(input.Sample, sensors));
        void Warn(string message) => Warnings.Add(new Warning(message, input.Path, Header.Line));

        _isSensor = [.. Enumerable.Range(0, _heading.Width).Select(IsSensor)];
        _roles = [.. _isSensor.Select((isSensor, column) => isSensor ? Role.None : RoleOf(column))];
        Times = TimeColumn.Find(_heading, _roles, column => _isSensor[column] && _roles[column] != Role.Time, Warn);
        CaseColumn = Array.IndexOf(_roles, Role.Case);
        TagColumn = FindTags();
        KindColumn = TagColumn < 0 ? -1 : Columns().FirstOrDefault(column => column != TagColumn && HoldsKinds(column), -1);
        Values = TagColumn >= 0 ? LongValues() : WideValues(input.Path, Warn);
    }

    public TextRow Header => _heading.Names;

    /// <summary>The rows before the data.</summary>
    public IReadOnlyList<TextRow> Preamble => _heading.Preamble;

    public List<TimeColumn> Times { get; }

    public int CaseColumn { get; }

    /// <summary>The column that names each row's sensor in a long file; -1 in a wide one.</summary>
    public int TagColumn { get; }

    /// <summary>The column that gives each row's kind in a long file; -1 if none.</summary>
    public int KindColumn { get; }

    /// <summary>The columns that may hold readings, whether or not their sensors are known.</summary>
    public List<ValueColumn> Values { get; }

    public List<Warning> Warnings { get; } = [];

    /// <summary>The number of cells beyond which a row should have no numbers.</summary>
    public int Width => Header.Cells.Length > 0 ? Math.Max(Header.Cells.Length, Times.Max(time => time.Column) + 1) : _heading.Width;

    /// <summary>The place in <see cref="Times"/> of the time that belongs to a column: the nearest on its left.</summary>
    public int TimeOf(int column) => Math.Max(0, Times.FindLastIndex(time => time.Column < column));

    /// <summary>Whether a column has a number in the file's first rows.</summary>
    public bool HasNumbers(int column) => _heading.Cells(column).Any(cell => cell.Any(char.IsAsciiDigit) && !char.IsLetter(cell[0]));

    private IEnumerable<int> Columns() =>
        Enumerable.Range(0, _roles.Length).Where(column => _roles[column] is not (Role.Time or Role.Case));

    private ValueColumn Describe(int column) => new(column, Header[column], _heading.KindOf(column), _heading.UnitOf(column));

    private Label Find(ValueColumn value) => _sensors.Find(value.Name, value.Kind, value.Unit);

    private bool IsSensor(int column) =>
        Find(Describe(column)).Sensor is { } sensor && !(sensor.Kind == SensorKind.Status && IsQualityOfFlow(column, sensor.Element));

    // "P1 status" beside a link's flow says whether the link is open, or whether the reading is good.
    private bool IsQualityOfFlow(int column, string link)
    {
        if (column == 0 || Find(Describe(column - 1)).Sensor is not { Kind: SensorKind.Flow } flow || flow.Element != link)
        {
            return false;
        }

        static bool? IsOn(string cell) => cell == "1" ? true : cell == "0" ? false : Vocabulary.IsOn(cell);
        double Flow(TextRow row) => NumberText.TryParse(row[column - 1], out double value) ? Math.Abs(value) : 0;

        // Where zero is the code of a good reading, it stands beside the link's full flow.
        double large = _heading.Data.Select(Flow).DefaultIfEmpty().Max() / 2;
        bool flowsWhileShut = _heading.Data.Where(row => Flow(row) > large).Sum(row => IsOn(row[column]) == false ? 1 : -1) > 0;
        return flowsWhileShut || _heading.Mostly(column, cell => IsOn(cell) is null);
    }

    private Role RoleOf(int column)
    {
        // "J12 quality" belongs to the column before it.
        var role = Vocabulary.RoleOf(Header[column]);
        if (role == Role.None && Vocabulary.Words(Header[column]) is [_, ..] words
            && Vocabulary.RoleOf(words[^1]) is Role.Quality or Role.Unit)
        {
            int at = Header[column].LastIndexOf(words[^1], StringComparison.OrdinalIgnoreCase);
            var owner = _sensors.Find(Header[column][..Math.Max(at, 0)].TrimEnd(' ', '_', '.', '-', '(', '[')).Sensor;
            bool follows = owner is not null
                && Enumerable.Range(Math.Max(0, column - 2), Math.Min(column, 2)).Any(left => Find(Describe(left)).Sensor == owner);
            return follows ? Vocabulary.RoleOf(words[^1]) : Role.None;
        }

        return role != Role.None ? role
            : _heading.Mostly(column, SensorUnits.IsUnit) ? Role.Unit
            : _heading.Mostly(column, QualityCodes.IsOpcWord) ? Role.Quality
            : Role.None;
    }

    private int FindTags()
    {
        bool hasValue = _roles.Contains(Role.Value);
        if (Columns().Any(column => _isSensor[column]) && !(hasValue && _roles.Contains(Role.Tag)))
        {
            return -1;
        }

        double Known(int column) => _heading.Cells(column).CountBy(cell => cell).Take(50)
            .Sum(cell => _sensors.Knows(cell.Key) ? cell.Value / (double)_heading.Data.Count : 0);
        bool Repeats(Func<TextRow, string> key) => _heading.Data.DistinctBy(key).Count() < _heading.Data.Count;

        // Whole numbers may be IDs, but also a row counter called "ID" or a battery's volts. Only tags give one time several rows.
        bool timesRepeat = Repeats(row => $"{row[CaseColumn]} {row[Times[0].Column]} {row[Times[0].Clock]}");
        bool MayHoldTags(int column) => !_heading.Mostly(column, NumberText.IsNumber)
            ? _roles[column] == Role.Tag || (_roles[column] is Role.None or Role.Kind && Known(column) > 0)
            : _roles[column] == Role.Tag
                ? timesRepeat || Repeats(row => row[column]) || _heading.Data.Count == 1
                : _roles[column] == Role.None && timesRepeat && (hasValue || Times[0].Column >= 0) && Known(column) > 0.5
                    && Titled(column).Kind is null;

        int best = Columns().Where(MayHoldTags).DefaultIfEmpty(-1).MaxBy(column => (
            Known(column) > 0, Repeats(row => row[column]), _roles.ElementAtOrDefault(column) == Role.Tag, Known(column)));
        return best >= 0 && Columns().Any(column => column != best) ? best : -1;
    }

    // A description may read "Pressure" for one tag and anything for the next.
    private bool HoldsKinds(int column) => _roles[column] is Role.Kind or Role.Tag
        ? _heading.Cells(column).Any(cell => Vocabulary.KindOf(cell) is not null)
        : _heading.Cells(column).Any() && _heading.Cells(column).All(cell => Vocabulary.KindOf(cell) is not null);

    private List<ValueColumn> LongValues()
    {
        var others = Columns().Where(column => column != TagColumn && column != KindColumn).ToList();
        var values = others.Where(column => _roles[column] == Role.Value).Take(1).Select(Titled).ToList();
        values = values.Count > 0 ? values : [.. others.Where(column => _roles[column] != Role.Quality).Select(Titled).Where(value => value.Kind is not null)];
        if (values.Count == 0)
        {
            var numeric = others.Where(column => _roles[column] == Role.None && _heading.Mostly(column, NumberText.IsNumber)).ToList();
            values = numeric.Count == 1 || Header.Cells.Length == 0
                ? [.. numeric.Where(column => column > TagColumn).Take(1).Select(Titled)]
                : [];
        }

        int quality = others.FirstOrDefault(column => _roles[column] == Role.Quality, -1);
        int unit = others.FirstOrDefault(column => _roles[column] == Role.Unit, -1);
        return values.Count > 1 ? Attach(values) : values.ConvertAll(value => value with { QualityColumn = quality, UnitColumn = unit });
    }

    // A column headed by what it measures, such as "Pressure (bar)" or "pressure_bar", instead of by its sensor.
    private ValueColumn Titled(int column)
    {
        var (name, unit) = Vocabulary.SplitBracket(Header[column]);
        if (unit.Length == 0 && name.AsSpan().IndexOfAny(" _,") is > 0 and int at && SensorUnits.IsUnit(name[(at + 1)..]))
        {
            (name, unit) = (name[..at], name[(at + 1)..]);
        }

        return new ValueColumn(column, Header[column], Vocabulary.KindOf(name), unit.Length > 0 ? unit : _heading.UnitOf(column));
    }

    private List<ValueColumn> WideValues(string path, Action<string> warn)
    {
        var values = Columns()
            .Where(column => _roles[column] is not (Role.Quality or Role.Unit or Role.Index) && Header[column].Length > 0)
            .Select(Describe).ToList();
        if (!values.Exists(value => _isSensor[value.Column]) && OwnLogger(path) is { } name)
        {
            var titled =
                values.Select(value => Titled(value.Column)).Where(value => _sensors.Find(name, value.Kind, value.Unit).Sensor is not null
                && (value.Kind is not null || _roles[value.Column] == Role.Value || SensorUnits.IsUnit(value.Unit))).ToList();
            if (titled is [var only])
            {
                warn($"Column {CsvInput.Quote(only.Name)} was read as sensor {CsvInput.Quote(name)}, which the file's name or title gives.");
                values[values.FindIndex(value => value.Column == only.Column)] = only with { Name = name };
            }
        }

        foreach (int column in Columns().Where(column => column > 0 && column < Header.Cells.Length && Header[column].Length == 0))
        {
            if (_roles[column] == Role.None && _heading.Cells(column).Any())
            {
                warn($"Column {column + 1} has no header and was left out.");
            }
        }

        return Attach(values);
    }

    // A logger's own download names it in the title block or the file's name, and heads its column "Pressure".
    private string? OwnLogger(string path)
    {
        var titles =
            Preamble.Where(row => row.Line < Header.Line).Select(row => row.Cells.Length > 1 ? row.Cells : row[0].Split([':', '='], 2));
        string stem = Path.GetFileName(path).Split('.')[0];
        return titles.Where(cells => cells.Length > 1 && Vocabulary.RoleOf(cells[0]) == Role.Tag).Select(cells => cells[1].Trim())
            .Append(stem).Concat(stem.Split('_', ' ').Where(part => !NumberText.IsNumber(part))).FirstOrDefault(_sensors.Knows);
    }

    // A quality or unit column speaks for the value on its left or, if it is the only one and has no name of its own, for the row.
    private List<ValueColumn> Attach(List<ValueColumn> values)
    {
        int Beside(int column, Role role)
        {
            int next = Array.FindIndex(_roles, column + 1, other => other == role || other is not (Role.Quality or Role.Unit));
            return next >= 0 && _roles[next] == role ? next : -1;
        }

        int OfRow(Role role) => Columns().Where(column => _roles[column] == role).ToList() is [var only]
            && Vocabulary.RoleOf(Header[only]) == role ? only : -1;

        int quality = OfRow(Role.Quality), unit = OfRow(Role.Unit);
        return values.ConvertAll(value => value with
        {
            QualityColumn = quality >= 0 ? quality : Beside(value.Column, Role.Quality),
            UnitColumn = unit >= 0 && (value.Kind is null || values.Count == 1) ? unit : Beside(value.Column, Role.Unit),
        });
    }
}
