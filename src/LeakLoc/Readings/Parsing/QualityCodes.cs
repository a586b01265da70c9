using System.Globalization;
using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>
/// Tells good readings from bad by one file's quality cells. The code 0 is bad in classic OPC and good in OPC UA, so what numbers mean
/// is settled from all those that the file uses.
/// </summary>
internal sealed class QualityCodes
{
    private const int MostCodes = 10_000;
    private const long ClassicGood = 192;

    private static readonly string[] GoodWords =
        "ok okay valid true yes y normal g raw online gut gültig bon bonne bueno buena buono goed".Split(' ');

    private static readonly string[] BadWords =
        "not no nok false err nan null nodata stale offline missing timeout poor schlecht ungültig gestört malo mala".Split(' ');

    private static readonly string[] BadStarts =
        "bad uncertain invalid fail fault error suspect question doubt comm outof over under mauvais".Split(' ');

    private readonly Dictionary<string, Entry> _entries = new(StringComparer.Ordinal);

    // The code that the file uses for a good reading; null until it has shown one.
    private long? _good;

    public static bool IsOpcWord(string cell) => Vocabulary.Words(cell) is ["good" or "bad" or "uncertain", ..];

    public bool IsGood(ReadOnlySpan<char> cell)
    {
        if (!_entries.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(cell, out var entry))
        {
            string text = cell.ToString();
            entry = new Entry(Code(text), Meaning(text));
            _good ??= entry.Code is { } code ? IsClassicGood(code) ? ClassicGood : 0 : null;
            entry.Taken = Judge(entry);
            if (_entries.Count < MostCodes)
            {
                _entries[text] = entry;
            }
        }

        entry.Count++;
        return entry.Taken;
    }

    /// <summary>Settles the codes from the whole file. True if that changes a verdict, so that the file must be read again.</summary>
    public bool Revise()
    {
        var coded = _entries.Values.Where(entry => entry.Code is not null).ToList();
        _good = coded.Exists(entry => IsClassicGood(entry.Code!.Value)) ? ClassicGood
            : coded.TrueForAll(entry => entry.Code is 0 or >= 0x10000) ? 0
            : coded.MaxBy(entry => entry.Count)!.Code;
        bool changed = coded.Exists(entry => entry.Taken != Judge(entry));
        coded.ForEach(entry => entry.Taken = Judge(entry));
        return changed;
    }

    /// <summary>What had to be assumed.</summary>
    public IEnumerable<string> Doubts()
    {
        if (_good != ClassicGood && _entries.Values.Any(entry => entry.Code is > 0 and < 0x10000)
            && _entries.Values.Any(entry => !entry.Taken))
        {
            yield return string.Create(
                CultureInfo.InvariantCulture,
                $"The quality codes are not OPC's. The commonest, {_good}, was taken as good and the others as bad.");
        }

        string[] strange = [.. _entries.Where(entry => entry.Value is { Code: null, Meaning: null }).Select(entry => entry.Key)];
        if (strange.Length > 0)
        {
            yield return $"Readings of quality {Wording.List(strange)} were used, since that is not known to mean bad.";
        }
    }

    // The low byte of a classic code is QQSSSSLL, and QQ = 11 is good. Historians put flags of their own above it.
    private static bool IsClassicGood(long code) => code is >= 0 and < 0x4000_0000 && (code & 0xE0) == 0xC0;

    private static long? Code(string text) =>
        text.StartsWith("0x", StringComparison.OrdinalIgnoreCase)
            && long.TryParse(text.AsSpan(2), NumberStyles.HexNumber, null, out long hex)
            ? hex
        : NumberText.TryParse(text, out double number) && double.IsInteger(number) && Math.Abs(number) <= uint.MaxValue ? (uint)(long)number
        : null;

    private static bool? Meaning(string text)
    {
        string[] words = Vocabulary.Words(text);
        if (words is [] or ["no", "error"] || words[0].StartsWith("good", StringComparison.Ordinal))
        {
            return true;
        }

        bool bad = words is ["b" or "u" or "n"]
            || words.Any(word => BadWords.Contains(word) || BadStarts.Any(start => word.StartsWith(start, StringComparison.Ordinal)));
        return bad ? false : GoodWords.Contains(words[0]) ? true : null;
    }

    private bool Judge(Entry entry) => entry.Code is not { } code ? entry.Meaning ?? true
        : _good == ClassicGood ? IsClassicGood(code)
        : _good == 0 ? code is 0 or (>= 0x10000 and < 0x4000_0000)
        : code == _good;

    private sealed record Entry(long? Code, bool? Meaning)
    {
        public long Count { get; set; }

        public bool Taken { get; set; }
    }
}
