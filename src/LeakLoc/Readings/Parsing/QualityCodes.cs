using System.Globalization;
using LeakLoc.Input;

namespace LeakLoc.Readings.Parsing;

/// <summary>Tells good readings from bad by one file's quality cells.</summary>
/// <remarks>
/// A classic (OPC DA) code has the bits QQSSSSLL in its low byte: quality, substatus and limit. An OPC UA code has its severity in the
/// top two of 32 bits, and flags in the low 16. Most codes can be of only one scheme and mean the same in any file. But 0 is bad in the
/// first and good in the second, and other systems number their own way, so those codes are settled from all that the file uses.
/// </remarks>
/// <param name="good">The only codes that are good, if the user has stated any.</param>
internal sealed class QualityCodes(HashSet<string> good)
{
    private const int MostCodes = 10_000;
    private const long UaUncertain = 0x4000_0000;

    // The first good code of OPC UA after 0. Below it lie the flags that OPC HDA sets above a classic code, such as 0x40000 for raw data.
    private const long UaFirstGood = 0x002D_0000;

    // The flag that says that the lower ones are in use, and those for a change of meaning or structure.
    private const long UaInfoType = 0xC400;

    // With no limit bits: bad for each of the nine reasons, then uncertain for each of the five.
    private static readonly long[] ClassicNotGood = [0, 4, 8, 12, 16, 20, 24, 28, 32, 64, 68, 80, 84, 88];

    private readonly Dictionary<string, Entry> _entries = new(StringComparer.Ordinal);
    private readonly HashSet<string> _seenUa = [];
    private readonly HashSet<string> _seenClassic = [];

    // One historian may gather its tags from servers of both kinds. For these, 0 is good in a file of classic codes.
    private HashSet<string> _uaSensors = [];
    private Scheme _scheme;
    private bool _othersAreClassic;

    // Of codes that are not OPC's, the one that is taken as good.
    private long? _commonest;

    private enum Scheme
    {
        /// <summary>No code but 0 has been seen.</summary>
        Unknown,
        Classic,
        Ua,
        Other,
    }

    /// <summary>Whether the file shows that its codes are classic OPC's.</summary>
    public bool IsClassic => _scheme == Scheme.Classic;

    /// <summary>Whether some cells can only be a column of quality, whatever its header.</summary>
    public static bool AreQuality(IReadOnlyList<string> cells) =>
        2 * cells.Count(cell => QualityWords.IsOpc(cell) || cell.StartsWith("0x", StringComparison.OrdinalIgnoreCase)) > cells.Count;

    /// <summary>Whether some cells hold a code or a word that hardly any scheme but OPC's has.</summary>
    public static bool ShowOpc(IReadOnlyList<string> cells) =>
        cells.Any(cell => Code(cell) is 192 or >= UaUncertain || QualityWords.IsOpc(cell));

    /// <summary>Whether all of some cells could give a quality.</summary>
    public static bool MayBeQuality(IReadOnlyList<string> cells) => cells.Count > 0 && cells.All(cell => Code(cell) is { } code
        ? code is (>= 192 and <= 195) or 216 or >= UaUncertain || IsClassicNotGood(code)
        : cell.Any(char.IsLetter) && QualityWords.IsGood(cell) is not null);

    /// <summary>Whether a reading is good, as far as the file has shown so far.</summary>
    public bool IsGood(ReadOnlySpan<char> cell, Sensor sensor)
    {
        if (good.Count > 0)
        {
            return good.GetAlternateLookup<ReadOnlySpan<char>>().Contains(cell);
        }

        if (!_entries.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(cell, out var entry))
        {
            string text = cell.ToString();
            entry = new Entry(Code(text), QualityWords.IsGood(text), IsWide: text.Length >= 8);
            _scheme = _scheme == Scheme.Unknown && entry.Code is { } code && IsClassicGood(code) ? Scheme.Classic : _scheme;
            entry.Taken = Judge(entry);
            if (_entries.Count < MostCodes)
            {
                _entries[text] = entry;
            }
        }

        entry.Count++;
        if (entry.Shows != Scheme.Unknown && !ReferenceEquals(entry.LastSensor, sensor))
        {
            (entry.Shows == Scheme.Ua ? _seenUa : _seenClassic).Add(sensor.Name);
            entry.LastSensor = sensor;
        }

        return entry.Taken || (entry.Code == 0 && _uaSensors.Contains(sensor.Name));
    }

    /// <summary>Settles the codes from the whole file. True if that changes a verdict, so that the file must be read again.</summary>
    /// <param name="othersAreClassic">Whether the files that go with this one are known to have classic codes.</param>
    public bool Revise(bool othersAreClassic = false)
    {
        _othersAreClassic |= othersAreClassic;
        var coded = _entries.Values.Where(entry => entry.Code is not null).ToList();
        long[] telling = [.. coded.Select(entry => entry.Code!.Value).Where(code => code != 0)];
        _commonest = coded.Where(entry => !IsUa(entry.Code!.Value)).MaxBy(entry => entry.Count)?.Code;

        // Where nothing is good in classic OPC and most codes are 0, a 16 or 64 is another system's, such as AVEVA's for doubtful.
        bool mayBeClassic = _commonest != 0 || _othersAreClassic;
        _scheme = telling.Any(IsClassicGood) ? Scheme.Classic
            : telling.Length == 0 ? _othersAreClassic ? Scheme.Classic : Scheme.Unknown
            : telling.All(IsUa) ? Scheme.Ua
            : mayBeClassic && telling.All(code => IsUa(code) || IsClassicNotGood(code)) ? Scheme.Classic
            : Scheme.Other;
        bool changed = coded.Exists(entry => entry.Taken != Judge(entry));
        coded.ForEach(entry => entry.Taken = Judge(entry));
        HashSet<string> ua = coded.Exists(entry => entry is { Code: 0, Taken: false }) ? [.. _seenUa.Except(_seenClassic)] : [];
        changed |= !ua.SetEquals(_uaSensors);
        _uaSensors = ua;
        return changed;
    }

    /// <summary>The good codes, where they were stated or are not OPC's.</summary>
    public IEnumerable<Statement> Understood() =>
        good.Concat(_entries.Where(entry => _scheme == Scheme.Other && entry.Value.Taken).Select(entry => entry.Key))
            .Select(code => new Statement("good", code));

    /// <summary>What had to be assumed.</summary>
    public IEnumerable<string> Doubts()
    {
        if (_scheme == Scheme.Other && (_commonest != 1 || _entries.Values.Any(entry => !entry.Taken)))
        {
            yield return $"The quality codes are not OPC's. The commonest, {_commonest}, was taken as good and the others as bad.";
        }

        if (_scheme == Scheme.Unknown && _entries.Values.Any(entry => entry is { Code: 0, IsWide: false }))
        {
            yield return "The only quality code is 0, which was taken as good, as in OPC UA. In classic OPC it is bad.";
        }

        string[] strange = [.. _entries.Where(entry => entry.Value is { Code: null, Meaning: null }).Select(entry => entry.Key)];
        if (strange.Length > 0)
        {
            yield return $"Readings of quality {Wording.List(strange)} were used, since that is not known to mean bad.";
        }
    }

    // Historians put flags of their own above the low byte. OPC UA keeps bit 6 clear, so none of its codes looks like this.
    private static bool IsClassicGood(long code) => code < UaUncertain && (code & 0xE0) == 0xC0;

    // Small numbers with limit bits are as likely another system's 1, 2, 3 or 10, 11, 12.
    private static bool IsClassicNotGood(long code) => ClassicNotGood.Contains(code >= 16 ? code & 0xFC : code);

    // Bits 8 and 9 say that the value is at a limit.
    private static bool IsUa(long code) => code >= UaFirstGood || code is 0x100 or 0x200 or 0x300
        || (code <= 0xFFFF && (code & UaInfoType) != 0 && (code & 0x3860) == 0);

    private static long? Code(string text)
    {
        // Without its 0x, a hexadecimal code shows by a letter among digits or by the severity that leads its eight.
        bool isPrefixed = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        bool isHex = isPrefixed || text is ['4' or '8', '0' or '1', _, _, _, _, _, _]
            || (text.Any(char.IsAsciiDigit) && !NumberText.IsNumber(text));
        if (isHex && uint.TryParse(text.AsSpan(isPrefixed ? 2 : 0), NumberStyles.HexNumber, CultureInfo.InvariantCulture, out uint hex))
        {
            return hex;
        }

        bool isWhole = NumberText.TryParse(text, out double number) && double.IsInteger(number) && Math.Abs(number) <= uint.MaxValue;
        return isWhole ? (uint)(long)number : null;
    }

    private bool Judge(Entry entry) => entry.Code switch
    {
        null => entry.Meaning ?? true,
        >= UaUncertain => false,
        { } code when IsClassicGood(code) => true,

        // 0x00000000 is how OPC UA writes its good code, unless classic codes are padded alike.
        0 when entry.IsWide => !_entries.Values.Any(other => other is { IsWide: true, Code: { } wide } && IsClassicGood(wide)),

        // Beside classic codes, one that could be either is a historian's flags over a bad low byte.
        { } code when IsUa(code) => _scheme != Scheme.Classic || (code & UaInfoType) != 0 || (code & 0xFF) == 0 && code >= UaFirstGood,
        { } code => _scheme == Scheme.Other ? code == _commonest : _scheme != Scheme.Classic && code == 0,
    };

    private sealed record Entry(long? Code, bool? Meaning, bool IsWide)
    {
        public long Count { get; set; }

        public bool Taken { get; set; }

        public Sensor? LastSensor { get; set; }

        public Scheme Shows { get; } =
            Code >= UaUncertain ? Scheme.Ua : Code is { } code && IsClassicGood(code) ? Scheme.Classic : Scheme.Unknown;
    }
}
