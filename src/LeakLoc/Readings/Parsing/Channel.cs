using System.Buffers;
using System.Text;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>One sensor's cells in one file, and how they become values in SI.</summary>
internal sealed class Channel
{
    private static readonly SearchValues<char> NumberLetters = SearchValues.Create("0123456789.,+-− ");

    private readonly double _specificGravity;
    private readonly Unit _unit;
    private readonly bool _isAssumed;
    private byte[] _rowUnitText = [];
    private Unit? _rowUnit;

    public Channel(CsvInput input, int line, ValueColumn column, Label label, UnitSystem units, double specificGravity)
    {
        (Column, Sensor, _specificGravity) = (column, label.Sensor!, specificGravity);
        string stated = label.Unit.Length > 0 ? label.Unit : Sensor.Unit?.Symbol ?? "";
        _isAssumed = stated.Length == 0;
        _unit = _isAssumed ? Sensor.Kind.UnitIn(units) : Parse(stated, input.Path, line);
    }

    public ValueColumn Column { get; }

    public Sensor Sensor { get; }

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
            return Leave(Gap.Text, input, Column.Column);
        }

        if (Math.Abs(value) >= 999 && IsCode(value))
        {
            return Leave(Gap.Code, input, Column.Column);
        }

        seen |= marks;
        unit ??= Column.UnitColumn >= 0 ? RowUnit(input) : null;
        if (unit is null && _isAssumed)
        {
            AssumedUnit ??= _unit;
        }

        return (unit ?? _unit).ToSi(value);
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

    private bool TryParseOther(CsvInput input, char grouping, ref Marks seen, out double value, out Unit? unit)
    {
        string text = input.Text(Column.Column);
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
        if (end <= 0 || !Unit.TryParse(text[end..], out _) || !NumberText.TryParse(text[..end].Trim(), grouping, ref seen, out value))
        {
            return false;
        }

        unit = Parse(text[end..], input.Path, input.Line);
        return true;
    }

    private Unit? RowUnit(CsvInput input)
    {
        var cell = input[Column.UnitColumn];

        // Some exports give the unit on a tag's first row only.
        if (!cell.IsEmpty && !cell.SequenceEqual(_rowUnitText))
        {
            _rowUnitText = cell.ToArray();
            _rowUnit = Encoding.UTF8.GetString(cell) is not "-" and var text ? Parse(text, input.Path, input.Line) : _rowUnit;
        }

        return _rowUnit;
    }

    private Unit Parse(string text, string path, int line) =>
        Sensor.Kind.ParseUnit(text, _specificGravity) ?? throw new InputException(Sensor.Kind.UnitError(Sensor.Name, text, path, line));
}
