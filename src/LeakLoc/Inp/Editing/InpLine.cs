using System.Globalization;
using LeakLoc.Model;

namespace LeakLoc.Inp.Editing;

/// <summary>A data line of the file, whose values can be replaced, added to and cut off.</summary>
internal sealed class InpLine
{
    private readonly string[] _original;
    private readonly Range[] _places;
    private readonly List<string> _values;

    public InpLine(Row row)
    {
        _original = [.. Enumerable.Range(0, row.Count).Select(token => row[token].ToString())];
        _places = [.. Enumerable.Range(0, row.Count).Select(row.PlaceOf)];
        _values = [.. _original];
        Line = row.Line;
    }

    /// <summary>Its number in the file, from 1.</summary>
    public int Line { get; }

    public int Count => _values.Count;

    /// <summary>Where the line's last value ends in the file's text.</summary>
    public int End => _places[^1].End.Value;

    /// <summary>A value without its quotes. Setting the one after the last adds it.</summary>
    public string this[int token]
    {
        get => _values[token];
        set
        {
            if (token == _values.Count)
            {
                _values.Add(value);
            }
            else
            {
                _values[token] = value;
            }
        }
    }

    /// <summary>A number as it is written. Seven digits hold a head to the millimetre, and are all that EPANET's output has.</summary>
    public static string Format(double number) =>
        Math.Abs(number) <= Limits.MaxMagnitude
            ? (number == 0 ? 0 : number).ToString("G7", CultureInfo.InvariantCulture)
            : throw new ArgumentOutOfRangeException(nameof(number), number, "An INP file cannot hold this number.");

    /// <summary>A value in quotes if it would otherwise be read as several, or as a header.</summary>
    public static string Quoted(string value) => value.Contains(' ') || value.StartsWith('[') ? $"\"{value}\"" : value;

    /// <summary>Whether a value begins with a keyword's stem, as <see cref="Row.Is"/> has it.</summary>
    public bool Is(int token, string stem) => token < Count && _values[token].StartsWith(stem, StringComparison.OrdinalIgnoreCase);

    /// <summary>A value in the file's units; null if it is missing or a word.</summary>
    public double? Number(int token) => token < Count && Numbers.TryParse(_values[token], out double number) ? number : null;

    /// <summary>Writes a number, unless the line has it already in some spelling.</summary>
    public void Set(int token, double number)
    {
        string text = Format(number);
        if (Number(token) is not { } old || Format(old) != text)
        {
            this[token] = text;
        }
    }

    /// <summary>Multiplies a value, if it is a number.</summary>
    public void Scale(int token, double factor)
    {
        if (Number(token) is { } number)
        {
            Set(token, number * factor);
        }
    }

    /// <summary>Drops the values from one on. The line's comment stays.</summary>
    public void CutFrom(int token) => _values.RemoveRange(token, Count - token);

    public IEnumerable<Splice> Splices(string text)
    {
        int kept = Math.Min(Count, _original.Length);
        for (int token = 0; token < kept; token++)
        {
            if (_values[token] != _original[token])
            {
                yield return Replacement(text, token);
            }
        }

        if (Count < _original.Length)
        {
            yield return new Splice(Count == 0 ? _places[0].Start.Value : _places[Count - 1].End.Value, End, "");
        }
        else if (Count > _original.Length)
        {
            bool usesTabs = text.AsSpan(_places[0].Start.Value..End).Contains('\t');
            yield return new Splice(End, End, string.Concat(_values.Skip(kept).Select(value => (usesTabs ? "\t" : " ") + Quoted(value))));
        }
    }

    // In a table, the spaces after a value give or take what it needs, so that the columns beyond it stay where they are.
    private Splice Replacement(string text, int token)
    {
        var (start, end) = (_places[token].Start.Value, _places[token].End.Value);
        string value = Quoted(_values[token]);
        int spaces = text.AsSpan(end).IndexOfAnyExcept(' ');
        char next = spaces < 0 ? '\n' : text[end + spaces];
        bool isPadded = spaces > (next == '\t' ? 0 : 1) && next is not ('\r' or '\n');
        bool endsAnew = token == Math.Min(Count, _original.Length) - 1 && Count != _original.Length;
        if (!isPadded || endsAnew)
        {
            return new Splice(start, end, value);
        }

        string parted = next == '\t' ? value : value + ' ';
        return new Splice(start, end + spaces, parted.PadRight(end + spaces - start));
    }
}
