using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>The times at which the model is solved to meet one case's readings, and the boundary conditions that they give.</summary>
/// <remarks>
/// Loggers that share a clock are met at their own times. Loggers on different clocks, or faster than a minute, are met on a
/// grid that is no coarser than the model's step.
/// </remarks>
internal sealed class ReadingGrid
{
    private const int Minute = 60;
    private const int CoarsestCell = 5 * Minute;
    private const int LongestBridgedGap = 3 * TimeOptions.Hour;

    private readonly SearchContext _context;
    private readonly ReadingCase _case;
    private readonly int _rounding;
    private readonly long _cell = 1;
    private (TimeSeries Series, int[] Instants)? _last;

    public ReadingGrid(SearchContext context, ReadingCase readings)
    {
        (_context, _case) = (context, readings);
        int longest = readings.Series.Max(series => series.Count);
        int[] intervals = [.. readings.Series.Where(series => series.Count > 1).Select(TypicalInterval).Order()];
        Interval = intervals.Length > 0 ? intervals[intervals.Length / 2] : 0;

        // A stamp of 0:59:58 on an hourly record means 1:00, and belongs to that hour's demands.
        _rounding = Interval >= CoarsestCell && context.Network.Times.PatternStep % Minute == 0 ? Minute : 1;
        Times = DistinctCells();
        if (Times.Length > longest * 3 / 2 || (Interval < Minute && Times.Length > 10_000))
        {
            long step = context.Network.Times.HydraulicStep, finest = Interval < CoarsestCell ? Minute : CoarsestCell;
            _cell = step % finest == 0 ? finest : Math.Min(step, Minute);
            Times = DistinctCells();
        }

        Unsure = new bool[Times.Length];
    }

    public long[] Times { get; }

    /// <summary>The usual time between a sensor's readings, in seconds; 0 if none has two.</summary>
    public int Interval { get; }

    /// <summary>The instants between two readings of a meter whose link switched. They are known only once the timeline is built.</summary>
    public bool[] Unsure { get; }

    /// <summary>For each meter, the flow below which it says that its link is shut.</summary>
    public static double[] ShutFlows(SearchContext context, ReadingSet readings) =>
    [
        .. context.Layout.Meters.Select(meter =>
        {
            double[] sizes = [.. readings.Cases.SelectMany(each => each.Series[meter].Values.ToArray()).Select(Math.Abs).Order()];
            return ShutFlow(context, meter, sizes.Length > 0 ? sizes[(int)(0.99 * (sizes.Length - 1))] : 0);
        }),
    ];

    /// <summary>
    /// The flow below which a meter, by its index among all sensors, says that its link is shut, given the largest that it usually
    /// reads.
    /// </summary>
    public static double ShutFlow(SearchContext context, int meter, double usualPeak)
    {
        int link = context.Layout.AllProbes[meter].Index;
        double rated = context.Network.Links[link] is Pump pump
            ? (pump.Curve is PumpCurve.ConstantPower ? 0 : pump.Curve.DesignFlow)
            : context.Prepared.FirstFlow[link];
        return Math.Max(0.02 * Math.Max(usualPeak, rated), Math.Max(4 * (context.Layout.All[meter].Noise ?? 0), 1e-6));
    }

    /// <summary>The instant that meets each reading of a series. Series on one clock share the array.</summary>
    public int[] InstantsOf(TimeSeries series)
    {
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

    public Timeline BuildTimeline(double[] shutFlows)
    {
        var layout = _context.Layout;
        var heads = new Matrix(Times.Length, layout.Imposed.Length);
        for (int i = 0; i < layout.Imposed.Length; i++)
        {
            int sensor = layout.Imposed[i];
            foreach (var (instant, before, after, share) in Around(_case.Series[sensor]))
            {
                heads[instant, i] = layout.Datum(sensor) + double.Lerp(before, after, share);
            }

            if (_context.Network.Nodes[layout.AllProbes[sensor].Index] is Reservoir reservoir)
            {
                BridgeGaps(heads, i, reservoir);
            }
        }

        var states = new Override[Times.Length * layout.Meters.Length];
        for (int i = 0; i < layout.Meters.Length; i++)
        {
            foreach (var (instant, before, after, share) in Around(_case.Series[layout.Meters[i]]))
            {
                bool wasOpen = Math.Abs(before) > shutFlows[i], isOpen = Math.Abs(after) > shutFlows[i];
                states[(instant * layout.Meters.Length) + i] =
                    double.IsNaN(before) ? Override.None : (share < 0.5 ? wasOpen : isOpen) ? Override.Open : Override.Closed;
                Unsure[instant] |= wasOpen != isOpen;
            }
        }

        return new Timeline(_context.Prepared, layout, Times, heads, states);
    }

    private static int TypicalInterval(TimeSeries series)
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

    // A source does not go back to the model's head because its logger is silent, so the difference between the two is carried across.
    private void BridgeGaps(Matrix heads, int column, Reservoir reservoir)
    {
        int[] known = [.. Enumerable.Range(0, Times.Length).Where(instant => !double.IsNaN(heads[instant, column]))];
        for (int instant = 0, next = 0; instant < Times.Length && known.Length > 0; instant++)
        {
            if (next < known.Length && known[next] == instant)
            {
                next++;
                continue;
            }

            int before = known[Math.Max(next - 1, 0)], after = known[Math.Min(next, known.Length - 1)];
            double share = before == after ? 0 : (double)(Times[instant] - Times[before]) / (Times[after] - Times[before]);
            heads[instant, column] =
                Own(instant) + double.Lerp(heads[before, column] - Own(before), heads[after, column] - Own(after), share);
        }

        double Own(int instant) => reservoir.Head * (reservoir.HeadPattern?.At(_context.Network.Times.PatternPeriod(Times[instant])) ?? 1);
    }

    private long CellOf(int seconds) => ((long)seconds + (_rounding / 2)) / _rounding * _rounding / _cell * _cell;

    private long[] DistinctCells()
    {
        var cells = new HashSet<long>();
        ReadOnlySpan<int> last = [];
        foreach (var series in _case.Series)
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

    // The readings on either side of each instant, and how far between them it lies. Both are NaN where none is near enough.
    private IEnumerable<(int Instant, double Before, double After, double Share)> Around(TimeSeries series)
    {
        int[] instants = InstantsOf(series);
        long interval = series.Count > 1 ? TypicalInterval(series) : Math.Max(Interval, CoarsestCell);
        for (int instant = 0, next = 0; instant < Times.Length; instant++)
        {
            while (next < instants.Length && instants[next] < instant)
            {
                next++;
            }

            long time = Times[instant];
            long since = next > 0 ? time - Times[instants[next - 1]] : int.MaxValue;
            long until = next < instants.Length ? Times[instants[next]] - time : int.MaxValue;
            if (until > 0 && since + until <= Math.Max(LongestBridgedGap, interval * 3 / 2))
            {
                yield return (instant, series.Values[next - 1], series.Values[next], (double)since / (since + until));
            }
            else
            {
                double nearest = Math.Min(since, until) > Math.Min(interval, TimeOptions.Hour) / 2 ? double.NaN
                    : series.Values[until <= since ? next : next - 1];
                yield return (instant, nearest, nearest, 0);
            }
        }
    }
}
