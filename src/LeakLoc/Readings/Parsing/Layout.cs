using System.Text.RegularExpressions;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>Which column of a file of readings is which.</summary>
internal sealed partial class Layout
{
    private readonly string _path;
    private readonly Heading _heading;
    private readonly SensorNames _sensors;
    private readonly Role[] _roles;
    private readonly ColumnRoles _columns;

    public Layout(CsvInput input, TableSource source, ReadingContext context)
    {
        var sensors = context.Sensors;
        if (input.Sample.Count == 0)
        {
            throw new InputException(
                input.Path, 0, "The file is empty.", "Give a header and at least one row of readings.", isOtherContent: true);
        }

        (_path, _sensors, _heading) = (input.Path, sensors, new Heading(input.Sample, sensors, source));
        Title.FillFrom(source.Cover);
        _columns = new ColumnRoles(_heading, sensors);
        _roles = _columns.Roles;
        var readings = TakeStatedRoles();
        bool isStated = readings.Count > 0;
        string? valueColumn = isStated ? null : context.Options.ValueColumn;
        TakeValueColumn(valueColumn);
        bool IsSensor(int at) =>
            isStated ? _roles[at] == Role.Value && !source.Stated.Has("tag") : _columns.IsSensor(at) && _roles[at] != Role.Time;
        Times = TimeColumn.Find(_heading, _roles, IsSensor, context.Zone, Warn);
        CaseColumn = Array.IndexOf(_roles, Role.Case);
        TagColumn = isStated || source.Stated.Has("tag") ? Array.IndexOf(_roles, Role.Tag) : FindTags();
        if (!Times[0].HasTimes && CaseColumn < 0 && TagColumn < 0)
        {
            RefuseHalfSchedule(input);
        }

        if (TagColumn >= 0 && valueColumn is not null)
        {
            RequireValueColumn(valueColumn);
        }

        KindColumn = TagColumn < 0 ? -1
            : isStated || source.Stated.Has("kind") ? Array.IndexOf(_roles, Role.Kind)
            : Columns().FirstOrDefault(column => column != TagColumn && HoldsKinds(column), -1);
        Values = isStated ? StatedValues(readings, source) : TagColumn >= 0 ? LongValues() : WideValues(source);
        if (Title.NotUnderstood.Count > 0)
        {
            Warnings.Add(new Warning($"The title's {Wording.List(Title.NotUnderstood)} was not understood, and not used.", input.Path));
        }

        if (Values.Exists(value => _heading.Means.Contains(value.Column)) && context.Options.Sensors?.Any(IsMean) != true)
        {
            Warn("The means were read, each as the value at its time. To say which step they cover, use the sensor file's 'sampling'.");
        }

        static bool IsMean(Sensor sensor) => sensor.Sampling != Sampling.Spot;
    }

    public TextRow Header => _heading.Names;

    public TitleBlock Title => _heading.Title;

    /// <summary>The column of a logger's own download, and the sensor that its title or its name says it is; null in other files.</summary>
    public (string Column, string Sensor)? OwnLogger { get; private set; }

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

    private void Warn(string message) => Warnings.Add(new Warning(message, _path, Header.Line));

    private IEnumerable<int> Columns() =>
        Enumerable.Range(0, _roles.Length).Where(column => _roles[column] is not (Role.Time or Role.Case));

    private static void RefuseHalfSchedule(CsvInput input)
    {
        var title = new TitleBlock(input.Sample.TakeWhile(row => !NumberText.IsNumber(row[0])));
        if ((title.Start.Length > 0 || title.Interval is not null) && input.Sample.Count(row => NumberText.IsNumber(row[0])) > 1)
        {
            throw new InputException(
                input.Path, input.Sample[0].Line,
                $"The rows have no times, and the title gives no clear {(title.Start.Length > 0 ? "interval" : "start")} to count them by.",
                "Write rows such as 'Start: 2024-03-14 06:00' and 'Interval: 15 min' above them, or give each row its time.");
        }
    }

    private ValueColumn Describe(int column) => new(column, Header[column], _heading.KindOf(column), _heading.UnitOf(column));

    private int FindTags()
    {
        bool hasValue = _roles.Contains(Role.Value);
        if (Columns().Any(_columns.IsSensor) && !(hasValue && _roles.Contains(Role.Tag)))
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
        var values = others.Where(column => _roles[column] == Role.Value).OrderByDescending(HasNumbers).Take(1).Select(Titled).ToList();
        var titled = others.Where(column => _roles[column] is not (Role.Quality or Role.Index)).Select(Titled);
        values = values.Count > 0 ? values : [.. titled.Where(value => value.Kind is not null)];
        if (values.Count == 0)
        {
            var numeric = others.Where(column => _roles[column] == Role.None && _heading.Mostly(column, NumberText.IsNumber)).ToList();
            if (Header.Cells.Length > 0 && numeric.Count > 1 && numeric.FindAll(_heading.HasFractions) is [var only])
            {
                Warn($"Column {CsvInput.Quote(Header[only])} was read as the values, being the only one with decimals.");
                return [_columns.AttachToRow(Titled(only))];
            }

            values = numeric.Count == 1 || Header.Cells.Length == 0
                ? [.. numeric.Where(column => column > TagColumn).Take(1).Select(Titled)]
                : [];
            WarnOfUnheaded(numeric.Where(column => values.Count > 0 && column > values[0].Column));
        }

        return values.Count > 1 ? _columns.Attach(values) : values.ConvertAll(_columns.AttachToRow);
    }

    // A column headed by what it measures, such as "Pressure (bar)" or "Abs Pres, kPa (S/N 12)", instead of by its sensor.
    private ValueColumn Titled(int column)
    {
        string header =
            Header.Cells.Length > 0 ? Header[column] : Title.Channels.GetValueOrDefault(Columns().Count(at => at <= column), "");
        var (name, unit) = Vocabulary.SplitBracket(Datum().Replace(header, "").Trim(' ', '_', ','));
        if (!SensorUnits.IsUnit(unit) && name.AsSpan().IndexOfAny(" _,") is > 0 and int at
            && SensorUnits.IsUnit(name[(at + 1)..].Trim(' ', ',')))
        {
            (name, unit) = (name[..at], name[(at + 1)..].Trim(' ', ','));
        }

        unit = unit.Length > 0 ? unit : _heading.UnitOf(column);
        bool isAbsolute = Datum().Match(header).Groups["absolute"].Success;
        return new ValueColumn(
            column, Header[column], isAbsolute && unit.Length == 0 ? null : Vocabulary.KindOf(name),
            isAbsolute && Unit.TryParse(unit, out _) ? $"{unit} abs" : unit);
    }

    private List<ValueColumn> WideValues(TableSource source)
    {
        int[] open = [.. Columns().Where(column => _roles[column] is not (Role.Quality or Role.Unit or Role.Index))];
        var values = open.Where(column => Header[column].Length > 0).Select(Describe).ToList();
        var known = values.FindAll(value => _columns.IsSensor(value.Column));
        if (known.TrueForAll(value => _sensors.MayBeChannel(value.Name)) && LoggerName(source) is { } name
            && (known.Count == 0 || _sensors.IsListedApartFrom(name, known.Select(value => value.Name))))
        {
            var own = OwnColumn(name, open) ?? (known.Count == 0 ? null : throw new InputException(
                _path, Header.Line,
                $"Column {CsvInput.Quote(known[0].Name)} may be an element of the model, or a channel of {CsvInput.Quote(name)}, "
                + "which the file's name or title gives.",
                "Say which column is whose with ReadingOptions.Layout, or write the kind before an ID, as in 'flow:P1'."));
            values.RemoveAll(value => value.Column == own?.Column || known.Contains(value));
            values.AddRange(own is null ? [] : [AsOwn(own, name)]);
        }

        WarnOfUnheaded(open.Where(column => column > 0 && column < Header.Cells.Length && Header[column].Length == 0
            && _roles[column] == Role.None && _heading.Cells(column).Any() && !values.Exists(value => value.Column == column)));
        return _columns.Attach(values);
    }

    private void WarnOfUnheaded(IEnumerable<int> columns) =>
        columns.ToList().ForEach(column => Warn($"Column {column + 1} has no header and was left out."));

    private ValueColumn AsOwn(ValueColumn own, string logger)
    {
        OwnLogger = (own.Name.Length > 0 ? $"Column {CsvInput.Quote(own.Name)}" : "The column of values", logger);
        return own with { Name = logger, Kind = own.Kind ?? Title.Kind, Unit = own.Unit.Length > 0 ? own.Unit : Title.OnlyUnit };
    }

    // A logger's own download names it in the title block, or in the name of its sheet or file.
    private string? LoggerName(TableSource source)
    {
        // The longest run of words wins: "Tank outlet 2024" is not the tank's.
        static IEnumerable<string> Runs(string label)
        {
            int[] cuts = [-1, .. label.Index().Where(letter => letter.Item is '_' or ' ').Select(letter => letter.Index), label.Length];
            return cuts.SelectMany(from => cuts.Where(to => to > from + 1).Select(to => label[(from + 1)..to]))
                .Where(run => !NumberText.IsNumber(run)).OrderByDescending(run => run.Length);
        }

        return Title.Names.Concat(source.Labels).Concat(source.Labels.SelectMany(Runs))
            .Concat(Title.Mentions).FirstOrDefault(_sensors.Knows);
    }

    // Its column is headed "Pressure" or "Value", or is the only one with numbers and has no telling header.
    private ValueColumn? OwnColumn(string logger, int[] open)
    {
        var titled = open.Select(Titled).Where(value => _sensors.Find(logger, value.Kind, value.Unit).Sensor is not null
            && (value.Kind is not null || _roles[value.Column] == Role.Value || SensorUnits.IsUnit(value.Unit))).ToList();
        bool IsUntelling(string header) =>
            Vocabulary.Words(header) is [] or ["ch" or "channel" or "data" or "input" or "kanal"] || _sensors.MayBeChannel(header);
        return titled is [var own] ? own
            : titled.Count == 0 && open.Where(HasNumbers).ToList() is [var only] && IsUntelling(Header[only]) && Times[0].HasTimes
                ? Titled(only)
            : null;
    }

    [GeneratedRegex(@"(?<!\p{L})(?i:(?<absolute>abs(?:olute?)?)|gauge|gage)(?!\p{L})\.?")]
    private static partial Regex Datum();
}
