namespace LeakLoc.Readings;

/// <summary>One sensor's usable readings in one case. A gap is a reading that is not there. Immutable.</summary>
public sealed class TimeSeries
{
    private readonly ReadOnlyMemory<int> _seconds;
    private readonly ReadOnlyMemory<double> _values;

    /// <summary>Takes the memory as it is, so that series can share their times.</summary>
    internal TimeSeries(ReadOnlyMemory<int> seconds, ReadOnlyMemory<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, seconds.Length);
        _seconds = seconds;
        _values = values;
    }

    /// <summary>The number of readings.</summary>
    public int Count => _values.Length;

    /// <summary>
    /// The time of each reading, in seconds of the wall clock since the model's time zero. Times never fall, and are equal
    /// only in the hour that a clock change repeats.
    /// </summary>
    public ReadOnlySpan<int> Seconds => _seconds.Span;

    /// <summary>The readings, in SI. All are finite.</summary>
    public ReadOnlySpan<double> Values => _values.Span;
}
