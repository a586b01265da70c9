namespace LeakLoc.Readings.Parsing;

/// <summary>What each column of a table is for, by its header and its cells, and which readings a quality or a unit belongs to.</summary>
internal sealed class ColumnRoles
{
    private readonly Heading _heading;
    private readonly SensorNames _sensors;
    private readonly Sensor?[] _named;

    // For a column such as "J12 quality", the sensor that it speaks of.
    private readonly Dictionary<int, Sensor> _owners = [];

    public ColumnRoles(Heading heading, SensorNames sensors)
    {
        (_heading, _sensors) = (heading, sensors);
        _named = [.. Enumerable.Range(0, heading.Width).Select(column => NamesSensor(column) ? SensorOf(column) : null)];
        Roles = [.. _named.Select((sensor, column) => sensor is null ? RoleOf(column) : Role.None)];
    }

    public Role[] Roles { get; }

    private TextRow Header => _heading.Names;

    public bool IsSensor(int column) => _named[column] is not null;

    /// <summary>Gives the one column of values in a long table the quality and the unit of its row.</summary>
    public ValueColumn AttachToRow(ValueColumn value)
    {
        // Some historians give a code of their own beside OPC's.
        int quality = With(Role.Quality).OrderByDescending(column => QualityCodes.ShowOpc([.. _heading.Cells(column)])).FirstOrDefault(-1);
        return Attached(value, quality, With(Role.Unit).FirstOrDefault(-1));
    }

    /// <summary>
    /// Gives each column of values the quality and the unit that name its sensor; failing that, the only ones in the row, if they have
    /// no name of their own; failing that, those beside it.
    /// </summary>
    public List<ValueColumn> Attach(List<ValueColumn> values)
    {
        var owned = _owners.ToLookup(pair => (pair.Value, Roles[pair.Key]), pair => pair.Key);
        int[] qualities = With(Role.Quality), units = With(Role.Unit);
        return values.ConvertAll(value => Attached(
            value,
            Companion(value.Column, Role.Quality, qualities, mayBeOfRow: true),
            Companion(value.Column, Role.Unit, units, mayBeOfRow: value.Kind is null || values.Count == 1)));

        int Companion(int column, Role role, int[] all, bool mayBeOfRow)
        {
            if (_named[column] is { } sensor && owned[(sensor, role)].Any())
            {
                return owned[(sensor, role)].MinBy(other => (Math.Abs(other - column), -other));
            }

            if (mayBeOfRow && all is [var only] && Vocabulary.RoleOf(Header[only]) == role)
            {
                return only;
            }

            bool standBefore = all.Length > 0 && all[0] < values[0].Column && all[^1] < values[^1].Column;
            return Beside(column, role, standBefore ? -1 : 1);
        }
    }

    private int[] With(Role role) => [.. Enumerable.Range(0, Roles.Length).Where(column => Roles[column] == role)];

    private int Beside(int column, Role role, int direction)
    {
        for (int at = column + direction; Roles.ElementAtOrDefault(at) is Role.Quality or Role.Unit; at += direction)
        {
            if (Roles[at] == role && !_owners.ContainsKey(at))
            {
                return at;
            }
        }

        return -1;
    }

    public ValueColumn Attached(ValueColumn value, int quality, int unit)
    {
        bool isFlag = quality >= 0 && _heading.Cells(quality).All(cell => QualityWords.Flag(cell) is not null);
        return value with { QualityColumn = quality, GoodFlag = isFlag ? QualityWords.GoodFlag(Header[quality]) : null, UnitColumn = unit };
    }

    private Sensor? SensorOf(int column) => _sensors.Find(Header[column], _heading.KindOf(column), _heading.UnitOf(column)).Sensor;

    private bool NamesSensor(int column) =>
        SensorOf(column) is { } sensor && !(sensor.Kind == SensorKind.Status && IsQualityOfFlow(column, sensor.Element));

    // "P1 status" beside a link's flow says whether the link is open, or whether the reading is good.
    private bool IsQualityOfFlow(int column, string link)
    {
        if (column == 0 || SensorOf(column - 1) is not { Kind: SensorKind.Flow } flow || flow.Element != link)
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
        var role = _heading.Spare.Contains(column) || IsCounter(column) ? Role.Index : Vocabulary.RoleOf(Header[column]);
        return role != Role.None ? role
            : RoleAfterName(column) is { } companion ? companion
            : _heading.Mostly(column, SensorUnits.IsUnit) ? Role.Unit
            : HoldsQuality(column) ? Role.Quality
            : Role.None;
    }

    // "J12 quality", "J12_unit" or "Pressure status". Null for a header that does not end so; none if nothing has that name.
    private Role? RoleAfterName(int column)
    {
        string header = Header[column], last = Vocabulary.Words(header).LastOrDefault("");
        var role = last == "q" ? Role.Quality : Vocabulary.RoleOf(last);
        int at = header.LastIndexOf(last, StringComparison.OrdinalIgnoreCase);
        if (role is not (Role.Quality or Role.Unit) || at <= 0)
        {
            return null;
        }

        string name = header[..at].TrimEnd(' ', '_', '.', '-', '(', '[');
        if (_sensors.Find(name).Sensor is { } owner && _named.Contains(owner))
        {
            _owners[column] = owner;
            return role;
        }

        // "Pump status" is a reading of its own.
        bool isOfValues = Vocabulary.KindOf(name) is not null || Vocabulary.RoleOf(name) == Role.Value;
        return isOfValues && _heading.Cells(column).All(cell => Vocabulary.IsOn(cell) is null) ? role : Role.None;
    }

    // Rows that are timed by their title may be numbered.
    private bool IsCounter(int column) => column == 0 && _heading is { IsCounted: true, Width: > 1, Data.Count: > 1 }
        && _heading.Data[0][0] is "0" or "1" && _heading.Data[1][0] == (_heading.Data[0][0] == "0" ? "1" : "2");

    private bool HoldsQuality(int column)
    {
        string[] cells = [.. _heading.Cells(column)];
        if (QualityCodes.AreQuality(cells))
        {
            return true;
        }

        if (!QualityCodes.MayBeQuality(cells)
            || Vocabulary.KindOf(Vocabulary.SplitBracket(Header[column]).Name) is not (null or SensorKind.Status))
        {
            return false;
        }

        // A column of whole numbers could be the readings themselves, unless those are elsewhere.
        bool HoldsReadings(int other) => other != column && _heading.Mostly(other, NumberText.IsNumber)
            && (!cells.Any(NumberText.IsNumber) || _heading.HasFractions(other) || Vocabulary.RoleOf(Header[other]) == Role.Value
                || (other == column - 1 && Header[column].Length == 0 && QualityCodes.ShowOpc(cells)
                    && !_heading.Mostly(other, _sensors.Knows)));
        return QualityCodes.ShowOpc(cells) && (Header[column].Length == 0 || !_named.Any(sensor => sensor is not null))
            ? Enumerable.Range(1, _heading.Width - 1).Any(HoldsReadings)
            : Header[column].Length == 0 && Enumerable.Range(1, Math.Max(0, column - 1)).Any(HoldsReadings);
    }
}
