using System.Buffers;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>One sensor's cells in one file, and how they become values in SI.</summary>
internal sealed class Channel
{
    // Beyond the range of any register, and short of the codes that floats give.
    private const double LargestTotal = 1e15;

    private static readonly SearchValues<char> NumberLetters = SearchValues.Create("0123456789.,+-− ");

    private readonly ReadingContext _context;
    private readonly bool _isAssumed;
    private readonly CarriedCell _rowUnitText = new();
    private Unit? _rowUnit;

    public Channel(CsvInput input, int line, ValueColumn column, Label label, ReadingContext context)
    {
        (Column, Sensor, StatedUnit, _context) = (column, label.Sensor!, label.Unit, context);
        string stated = label.Unit.Length > 0 ? label.Unit : Sensor.Unit?.Symbol ?? "";
        _isAssumed = stated.Length == 0;
        Unit = !_isAssumed ? Parse(stated, input.Path, line)
            : Sensor.IsSum != true ? SensorUnits.Default(Sensor, context.Network, context.Units)
            : throw new InputException(input.Path, line, $"Sensor '{Sensor.Name}' logs volumes, but has no unit.", "Give one, such as m3.");
        MayBeStatus = Sensor.Kind == SensorKind.Flow && label.Unit.Length == 0;
    }

    public ValueColumn Column { get; }

    /// <summary>What the header names, until <see cref="ChannelKinds"/> has seen the cells.</summary>
    public Sensor Sensor { get; set; }

    /// <summary>The unit that the file or its layout gives, as written; empty if none.</summary>
    public string StatedUnit { get; }

    /// <summary>The unit of the cells that state none of their own.</summary>
    public Unit Unit { get; }

    /// <summary>Whether the values are a meter's running total or the volume of each step, in m³.</summary>
    public bool IsTotal => Unit.Dimension == Dimension.Volume;

    /// <summary>Whether the values are not needed, because another channel gives the same sensor's.</summary>
    public bool IsSpare { get; set; }

    /// <summary>Whether this is a flow with no unit of its own, and has had no number but 0 and 1.</summary>
    public bool MayBeStatus { get; private set; }

    public bool SawOne { get; private set; }

    public bool SawStatusWord { get; private set; }

    /// <summary>The unit that some values were taken to be in because nothing stated one; null if none were.</summary>
    public Unit? AssumedUnit { get; private set; }

    /// <summary>For each kind of <see cref="Gap"/>, the first cell of that kind.</summary>
    public string?[] Examples { get; } = new string?[4];

    /// <summary>The current row's value in SI, or the mark of a <see cref="Gap"/>.</summary>
    public double Read(CsvInput input, char grouping, ref Marks seen)
    {
        var cell = input[Column.Column];
        Unit? unit = null;
        if (cell.IsEmpty)
        {
            return Track.Mark(Gap.Blank);
        }

        var marks = Marks.None;
        if (!NumberText.TryParsePlain(cell, grouping, ref marks, out double value)
            && !TryParseOther(input, grouping, ref marks, out value, out unit))
        {
            return ReadWord(input);
        }

        // A register passes through every number on its way up.
        if (Math.Abs(value) >= 999 && IsCode(value) && !(IsTotal && value is > 0 and < LargestTotal))
        {
            return Leave(Gap.Code, input, Column.Column);
        }

        seen |= marks;
        unit ??= Column.UnitColumn >= 0 ? RowUnit(input) : null;
        if (MayBeStatus)
        {
            MayBeStatus = unit is null && value is 0 or 1;
            SawOne |= value == 1;
        }

        if (unit is null && _isAssumed)
        {
            AssumedUnit ??= Unit;
        }

        unit ??= Unit;
        return unit.IsAbsolute ? Gauge(unit.ToSi(value)) : unit.ToSi(value);
    }

    /// <summary>Takes what was read as a flow for a status instead.</summary>
    public void BecomeStatus(Sensor status, BlockList<double> values)
    {
        (Sensor, AssumedUnit) = (status, null);
        for (int row = 0; row < values.Count; row++)
        {
            values[row] = double.IsNaN(values[row]) ? Track.StatusOf(values[row]) : Math.Sign(values[row]);
        }
    }

    public double Leave(Gap gap, CsvInput input, int column)
    {
        Examples[(int)gap] ??= input.Text(column);
        return Track.Mark(gap);
    }

    // Rows of nines, and the ends of the ranges of integers and floats. Smaller codes, such as 999, could be readings in kPa.
    private static bool IsCode(double value) => Math.Abs(value) >= 1e9
        || value is -999 or -999.9 or -999.99 or -999.999 or -999.25 or -8888 or -7777 or -6999 or -32768 or 65535
        || Math.Abs(value) is 9999 or 9999.9 or 9999.99 or 9999.999 or 99999 or 99999.9 or 99999.99 or 999999
            or 9999999 or 99999999 or 999999999 or 32767;

    private bool IsUnitOfCell(string text) => Unit.TryParse(text, out _) || SensorUnits.Parse(Sensor, text, _context.Network) is not null;

    private double ReadWord(CsvInput input)
    {
        bool? isOn = Sensor.Kind == SensorKind.Status || MayBeStatus ? Vocabulary.IsOn(input.Text(Column.Column)) : null;
        if (isOn is not { } on)
        {
            return Leave(Gap.Text, input, Column.Column);
        }

        if (Sensor.Kind == SensorKind.Status)
        {
            // A word means the same whatever the scale and offset, which are applied later.
            return ((on ? 1 : 0) - Sensor.Offset) / Sensor.Scale;
        }

        SawStatusWord = true;
        Leave(Gap.Text, input, Column.Column);
        return Track.MarkStatusWord(on);
    }

    // The scale is applied later, and is the logger's and not the atmosphere's. In a residual the atmosphere has cancelled.
    private double Gauge(double absolute) =>
        _context.Options.AreResiduals ? absolute : absolute - (_context.Options.Atmosphere.GetValueOrDefault() / Sensor.Scale);

    private bool TryParseOther(CsvInput input, char grouping, ref Marks seen, out double value, out Unit? unit)
    {
        string text = NumberText.Respelled(input.Text(Column.Column));
        unit = null;
        if (NumberText.TryParse(text, grouping, ref seen, out value))
        {
            return true;
        }

        if (text.AsSpan().ContainsAny('\n', '\r'))
        {
            throw input.Error("A quotation mark opens a cell and is not closed on this line.", "Close it or remove it.");
        }

        int end = text.AsSpan().IndexOfAnyExcept(NumberLetters);
        if (end <= 0 || !IsUnitOfCell(text[end..]) || !NumberText.TryParse(text[..end].Trim(), grouping, ref seen, out value))
        {
            return false;
        }

        unit = ParseInRow(text[end..], input);
        return true;
    }

    private Unit? RowUnit(CsvInput input)
    {
        // Some exports give the unit on a tag's first row only.
        if (_rowUnitText.Changes(input[Column.UnitColumn]) && input.Text(Column.UnitColumn) is not ("" or "-") and var text)
        {
            _rowUnit = ParseInRow(text, input);
        }

        return _rowUnit;
    }

    private Unit ParseInRow(string text, CsvInput input)
    {
        var unit = Parse(text, input.Path, input.Line);
        return unit.Dimension == Dimension.Volume == IsTotal ? unit : throw input.Error(
            $"Sensor '{Sensor.Name}' is given in {CsvInput.Quote(text)} here, but its column is read in {Unit}.",
            "State the unit of a running total in its header or in the sensor file, and give it a column of its own.");
    }

    private Unit Parse(string text, string path, int line)
    {
        var unit = SensorUnits.Parse(Sensor, text, _context.Network) ?? throw SensorUnits.Error(Sensor, text, path, line);
        if (unit.IsAbsolute && _context.Options is { Atmosphere: null, AreResiduals: false })
        {
            throw new InputException(
                path, line, $"Sensor '{Sensor.Name}' is given in {CsvInput.Quote(text)}, which is an absolute pressure.",
                "Give the air's pressure at the site with ReadingOptions.Atmosphere. At sea level it is about 1013 mbar.");
        }

        return unit.Dimension == Dimension.Volume && _context.Options.AreResiduals
            ? throw new InputException(path, line, $"The residual of '{Sensor.Name}' is given as a volume.", "Give it as a flow.")
            : unit;
    }
}
