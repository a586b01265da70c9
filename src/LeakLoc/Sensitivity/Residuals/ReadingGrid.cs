using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>The times at which the model is solved to meet one case's readings.</summary>
/// <remarks>
/// Loggers that share a clock are met at their own times. Loggers on different clocks, or faster than a minute, are met on a
/// grid that is no coarser than the model's step. A reading that is a mean is met at several times within its step.
/// </remarks>
internal sealed class ReadingGrid
{
    private const int Minute = 60;
    private const int CoarsestCell = 5 * Minute;
    private const int MostPartsOfMean = 4;

    private readonly int _rounding = 1;
    private readonly long _cell = 1;
    private (TimeSeries Series, int[] Instants)? _last;

    /// <param name="context">The network and sensors.</param>
    /// <param name="readings">A series for each sensor.</param>
    /// <param name="isLive">Whether nothing may depend on a later reading. Readings are then met at the next whole minute.</param>
    public ReadingGrid(InstrumentedNetwork context, IReadOnlyList<TimeSeries> readings, bool isLive = false)
    {
        IsLive = isLive;
        var times = context.Network.Times;
        int[] intervals = [.. readings.Where(series => series.Count > 1).Select(TypicalInterval).Order()];
        Interval = intervals.Length > 0 ? intervals[intervals.Length / 2] : 0;
        Parts = [.. readings.Select((series, i) => IsMean(i) ? PartsOf(TypicalInterval(series), times) : 1)];
        Series = [.. readings.Select((series, i) => IsMean(i) ? Spread(series, context.Layout.All[i].Sampling, Parts[i]) : series)];

        // A stamp of 0:59:58 on an hourly record means 1:00, and belongs to that hour's demands.
        _rounding = !isLive && Interval >= CoarsestCell && times.PatternStep % Minute == 0 ? Minute : 1;
        Times = DistinctCells();
        int longest = Series.Max(series => series.Count);
        if (!isLive && (Times.Length > longest * 3 / 2 || (Interval < Minute && Times.Length > 10_000)))
        {
            long finest = Interval < CoarsestCell ? Minute : CoarsestCell;
            _cell = times.HydraulicStep % finest == 0 ? finest : Math.Min(times.HydraulicStep, Minute);
            Times = DistinctCells();
        }

        bool IsMean(int sensor) => context.Layout.All[sensor].Sampling != Sampling.Spot && readings[sensor].Count > 1;
    }

    public bool IsLive { get; }

    public long[] Times { get; }

    /// <summary>The usual time between a sensor's readings, in seconds; 0 if none has two.</summary>
    public int Interval { get; }

    /// <summary>
    /// Each sensor's readings, with a mean repeated at each of its parts. One that reaches back before time zero is left out.
    /// </summary>
    public TimeSeries[] Series { get; }

    /// <summary>For each sensor, how many entries of its series stand for one reading.</summary>
    public int[] Parts { get; }

    /// <summary>The number of instants whose mean stands for the model's mean over a step.</summary>
    public static int PartsOf(long step, TimeOptions times) => (int)Math.Clamp(step / times.PatternStep, 1, MostPartsOfMean);

    /// <summary>The time of one of those instants, from the start of the step.</summary>
    public static long PartTime(long step, int part, int parts) => step * ((2 * part) + 1) / (2 * parts);

    public static int TypicalInterval(TimeSeries series)
    {
        const int Sampled = 1001;
        int[] gaps = new int[Math.Min(series.Count - 1, Sampled)];
        for (int i = 0; i < gaps.Length; i++)
        {
            int at = (int)((long)i * (series.Count - 1) / gaps.Length);
            gaps[i] = series.Seconds[at + 1] - series.Seconds[at];
        }

        Array.Sort(gaps);
        return gaps[(gaps.Length - 1) / 2];
    }

    /// <summary>The instant that meets each entry of a sensor's series. Series on one clock share the array.</summary>
    public int[] InstantsOf(int sensor)
    {
        var series = Series[sensor];
        if (_last is var (last, known) && last.Seconds.SequenceEqual(series.Seconds))
        {
            return known;
        }

        int[] instants = new int[series.Count];
        var seconds = series.Seconds;
        for (int i = 0, instant = 0; i < instants.Length; i++)
        {
            for (long cell = CellOf(seconds[i]); Times[instant] < cell;)
            {
                instant++;
            }

            instants[i] = instant;
        }

        _last = (series, instants);
        return instants;
    }

    private static TimeSeries Spread(TimeSeries means, Sampling sampling, int parts)
    {
        int step = TypicalInterval(means);
        var (seconds, values) = (new List<int>(), new List<double>());
        for (int i = 0; i < means.Count; i++)
        {
            int start = means.Seconds[i] - (sampling == Sampling.MeanBefore ? step : 0);
            for (int part = 0; part < parts && start >= 0; part++)
            {
                // Readings that come closer together than usual must still leave the times rising.
                seconds.Add(Math.Max(start + (int)PartTime(step, part, parts), seconds.Count > 0 ? seconds[^1] + 1 : 0));
                values.Add(means.Values[i]);
            }
        }

        return new TimeSeries(seconds.ToArray(), values.ToArray());
    }

    private long CellOf(int seconds) => IsLive
        ? ((long)seconds + Minute - 1) / Minute * Minute
        : ((long)seconds + (_rounding / 2)) / _rounding * _rounding / _cell * _cell;

    private long[] DistinctCells()
    {
        var cells = new HashSet<long>();
        ReadOnlySpan<int> last = [];
        foreach (var series in Series)
        {
            if (!series.Seconds.SequenceEqual(last))
            {
                last = series.Seconds;
                foreach (int seconds in last)
                {
                    cells.Add(CellOf(seconds));
                }
            }
        }

        long[] times = [.. cells];
        Array.Sort(times);
        return times;
    }
}
