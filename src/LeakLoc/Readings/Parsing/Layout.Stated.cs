using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>The columns as a layout file states them, and the statements for those that were found.</summary>
internal sealed partial class Layout
{
    /// <summary>The statements that would give a table this layout.</summary>
    /// <param name="source">The table.</param>
    /// <param name="separator">What parts its cells.</param>
    /// <param name="decimalMark">As <see cref="NumberText.DecimalMark"/> gives it.</param>
    /// <param name="tracks">What was read from it.</param>
    public IEnumerable<Statement> Understood(TableSource source, char separator, string decimalMark, List<Track> tracks)
    {
        // A logger that only the title names may be another in tomorrow's file.
        bool IsSaid(Channel channel) => OwnLogger is not var (_, name) || source.Name.Contains(name, StringComparison.OrdinalIgnoreCase);
        Statement Readings(ValueColumn value, string sensor, string unit) => new(
            "readings", _heading.NameOf(value.Column), sensor, value.UnitColumn < 0 ? unit : _heading.NameOf(value.UnitColumn),
            _heading.NameOf(value.QualityColumn));

        Statement[] all =
        [
            new("separator", source.IsSheet ? "" : StatedLayout.Separators.First(each => each.Letter == separator).Word),
            new("decimal", source.IsSheet ? "" : decimalMark),
            new("header", $"{Header.Line}"),
            new("data", $"{(Preamble.Count > 0 ? Preamble[^1].Line : 0) + 1}"),
            .. Times.SelectMany(time => time.Understood(_heading)),
            .. source.Stated.All("zone"),
            new("case", _heading.NameOf(CaseColumn)),
            new("tag", _heading.NameOf(TagColumn)),
            new("kind", _heading.NameOf(KindColumn)),
            .. TagColumn >= 0 ? Values.Select(value => Readings(value, "", value.StatedUnit)) : tracks.SelectMany(track => track.Channels)
                .Distinct().Select(channel => Readings(channel.Column, IsSaid(channel) ? channel.Sensor.Name : "", channel.StatedUnit)),
        ];
        return all.Where(statement => statement.Value.Length > 0);
    }

    // Stated columns replace those that the headers suggest. Once the readings are stated, no other is a case, a tag or a kind.
    private List<(Statement Row, int Column)> TakeStatedRoles()
    {
        var stated = _heading.Stated;
        var absent = stated.All("readings").Where(row => _heading.ColumnsCalled(row.Value).Length == 0).ToList();
        absent = absent.Count < stated.All("readings").Count() ? absent : [];
        bool IsStated(string item) => stated.Has(item) || (item != "time" && stated.Has("readings"));
        foreach (var (item, role) in StatedLayout.Columns.Where(each => IsStated(each.Item)))
        {
            _roles.AsSpan().Replace(role, Role.None);
            stated.All(item).Except(absent).ToList().ForEach(row => _roles[Place(row.Value)] = role);
        }

        if (absent.Count > 0)
        {
            Warn($"{Wording.Named("Column", absent.ConvertAll(row => row.Value))} of the layout: not in this file.");
        }

        if (_heading.Skipped is { } skipped)
        {
            Warnings.Add(new Warning("This row looks like readings, but the layout's data begin below it.", _path, skipped.Line));
        }

        return [.. stated.All("readings").Except(absent).Select(row => (row, Place(row.Value)))];
    }

    // It may be named with or without its unit.
    private int[] ValueColumnsCalled(string name) => _heading.ColumnsCalled(name) is [_, ..] exact ? exact :
        [.. Columns().Where(column => Vocabulary.SplitBracket(Header[column]).Name.Equals(name, StringComparison.OrdinalIgnoreCase))];

    private void TakeValueColumn(string? name)
    {
        if (name is not null && ValueColumnsCalled(name) is [var column])
        {
            _roles.AsSpan().Replace(Role.Value, Role.None);
            _roles[column] = Role.Value;
        }
    }

    private void RequireValueColumn(string name)
    {
        if (ValueColumnsCalled(name).Length is not 1 and var count)
        {
            throw new InputException(
                _path, Header.Line,
                $"ReadingOptions.ValueColumn is {CsvInput.Quote(name)}, which fits {count} columns of: {Wording.List(Header.Cells, 8)}.",
                $"{Wording.Suggest(name, Header.Cells)}Give the header of one column, or its number, such as #3.");
        }
    }

    private int Place(string name) => _heading.ColumnsCalled(name) is var found && found is [var only] ? only : throw new InputException(
        _path, Header.Line,
        $"The layout has a column {CsvInput.Quote(name)}, which fits {found.Length} of this file's: {Wording.List(Header.Cells, 8)}.",
        "Correct the layout's header line or the column's name there, or give its number, such as #3.",
        isOtherContent: !_heading.Data.Any(row => row.Cells.Any(StampText.IsStamp) && row.Cells.Any(NumberText.IsNumber)));

    private List<ValueColumn> StatedValues(List<(Statement Row, int Column)> readings, TableSource source)
    {
        ValueColumn Named(Statement row, ValueColumn titled) => TagColumn >= 0 ? titled
            : row.Sensor.Length > 0
                ? titled with { Name = row.Sensor, Kind = null, Unit = SensorUnits.IsUnit(titled.Unit) ? titled.Unit : "" }
            : readings.Count == 1 && LoggerName(source) is { } logger ? AsOwn(titled, logger)
            : Describe(titled.Column);

        var values = readings.ConvertAll(each => Named(each.Row, Titled(each.Column)));
        values = TagColumn >= 0 && values.Count == 1 ? values.ConvertAll(_columns.AttachToRow) : _columns.Attach(values);
        return [.. values.Zip(readings, (value, each) =>
        {
            var (unit, quality) = (each.Row.Unit, each.Row.Quality);
            bool isColumn = unit.Length > 0 && !SensorUnits.IsUnit(unit) && _heading.ColumnsCalled(unit).Length > 0;
            return _columns.Attached(
                value with { StatedUnit = isColumn ? "" : unit },
                quality.Length == 0 ? value.QualityColumn : quality == "none" ? -1 : Place(quality),
                isColumn ? Place(unit) : unit.Length > 0 ? -1 : value.UnitColumn);
        })];
    }
}
