namespace LeakLoc.Readings;

/// <summary>One sensor's usable readings in one case. A gap is a reading that is not there. Immutable.</summary>
public sealed class TimeSeries
{
    private readonly ReadOnlyMemory<int> _seconds;
    private readonly ReadOnlyMemory<double> _values;

    /// <summary>Gathers readings that a program holds, in any order. A value that is not finite is a gap.</summary>
    /// <param name="readings">Each one's time since the model's time zero, which is kept to the second, and its value in SI.</param>
    public TimeSeries(IEnumerable<(TimeSpan Time, double Value)> readings)
    {
        var kept = readings.Where(reading => double.IsFinite(reading.Value)).OrderBy(reading => reading.Time).ToArray();
        _values = Array.ConvertAll(kept, reading => reading.Value);
        _seconds = Array.ConvertAll(kept, reading => Math.Round(reading.Time.TotalSeconds) is >= 0 and <= int.MaxValue and var seconds
            ? (int)seconds
            : throw new ArgumentOutOfRangeException(nameof(readings), reading.Time, "Times must lie between zero and 68 years."));
    }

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

    internal static TimeSeries Empty { get; } = new([]);

    /// <summary>The readings within an interval. They share this one's memory.</summary>
    internal TimeSeries Within(Interval interval)
    {
        int first = CountBefore(interval.From), end = Math.Max(CountBefore(interval.To), first);
        return new TimeSeries(_seconds[first..end], _values[first..end]);
    }

    /// <summary>The readings whose times pass a test.</summary>
    internal TimeSeries Where(Func<long, bool> keeps)
    {
        int[] kept = [.. Enumerable.Range(0, Count).Where(i => keeps(Seconds[i]))];
        return kept.Length == Count ? this
            : new TimeSeries(Array.ConvertAll(kept, i => Seconds[i]), Array.ConvertAll(kept, i => Values[i]));
    }

    private int CountBefore(long time)
    {
        int found = Seconds.BinarySearch((int)Math.Clamp(time, -1, int.MaxValue));
        while (found > 0 && Seconds[found - 1] == Seconds[found])
        {
            found--;
        }

        return found < 0 ? ~found : found;
    }

    /// <summary>Other values at the same times.</summary>
    internal TimeSeries Select(Converter<double, double> change) => new(_seconds, Array.ConvertAll(_values.ToArray(), change));
}
