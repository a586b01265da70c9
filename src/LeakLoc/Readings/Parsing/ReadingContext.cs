using LeakLoc.Model;
using NodaTime;

namespace LeakLoc.Readings.Parsing;

/// <summary>What all the files of one call are read with.</summary>
internal sealed class ReadingContext(Network network, ReadingOptions options, CancellationToken cancellation)
{
    /// <summary>The most that one file may hold once unpacked.</summary>
    public const long MostBytes = 4L << 30;

    /// <summary>The most cells of readings in one call, which take about 20 bytes each while they are read.</summary>
    public const long MostValues = 200_000_000;

    /// <summary>The most series in one call: cases times sensors.</summary>
    public const int MostSeries = 2_000_000;

    public Network Network { get; } = network;

    public ReadingOptions Options { get; } = options;

    public CancellationToken Cancellation { get; } = cancellation;

    public UnitSystem Units { get; } = options.Units ?? network.Units;

    public SensorNames Sensors { get; } = new(network, options.Sensors ?? [], options.Units ?? network.Units);

    public DateOrder Order { get; } = DateFormats.Parse(options.DateFormat);

    /// <summary>The zone that the user gave; null if none.</summary>
    public DateTimeZone? Zone { get; } = TimeZones.Of(options);

    /// <summary>The cells of the files that have been read.</summary>
    public long Values { get; set; }
}
