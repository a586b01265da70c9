namespace LeakLoc.Readings.Parsing;

/// <summary>Why a cell holds no reading. It is kept in the payload of the NaN that stands in for the value.</summary>
internal enum Gap
{
    Blank,
    Text,
    Code,
    Quality,
}

/// <summary>Rows of one file and case that share their times: all rows of a wide file, or one tag's rows of a long file.</summary>
internal sealed class Track(string path, string caseName, Channel[] channels)
{
    private const long QuietNaN = 0x7FF8_0000_0000_0000;
    private const long OnBit = 4;
    private const long OffBit = 8;

    public string Path { get; } = path;

    public string Case { get; } = caseName;

    public Channel[] Channels { get; } = channels;

    /// <summary>The clock that the file says its times follow; null if it does not say.</summary>
    public StatedClock? Clock { get; init; }

    public BlockList<Stamp> Stamps { get; } = new();

    public BlockList<int> Lines { get; } = new();

    /// <summary>For each channel, a value in SI or a <see cref="Gap"/> for each row.</summary>
    public BlockList<double>[] Values { get; } = Array.ConvertAll(channels, _ => new BlockList<double>());

    public static double Mark(Gap gap) => BitConverter.Int64BitsToDouble(QuietNaN | (long)gap);

    /// <summary>Text that is a gap among flows, but on or off if its column proves to be a status.</summary>
    public static double MarkStatusWord(bool isOn) => BitConverter.Int64BitsToDouble(QuietNaN | (long)Gap.Text | (isOn ? OnBit : OffBit));

    /// <summary>1 or 0 for what <see cref="MarkStatusWord"/> gave; any other mark as it is.</summary>
    public static double StatusOf(double mark) => (BitConverter.DoubleToInt64Bits(mark) & (OnBit | OffBit)) switch
    {
        OnBit => 1,
        OffBit => 0,
        _ => mark,
    };

    public static Gap GapOf(double mark) => (Gap)(BitConverter.DoubleToInt64Bits(mark) & 3);
}
