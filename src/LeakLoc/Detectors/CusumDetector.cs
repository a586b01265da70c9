using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Detectors;

/// <summary>
/// Finds bursts that open within minutes in a finely sampled inflow, by a modified CUSUM test (Misiunas et al. 2006, eqs. 3 to 5).
/// </summary>
/// <remarks>
/// Rises beyond the drift are summed, and twice the drift raises the alarm. The burst is fully open when the sum stops growing.
/// </remarks>
public sealed record CusumDetector : ILeakDetector
{
    // Noise can stall the sum in the middle of an opening, and a meter can drop a reading or two.
    private const int Patience = 3;

    // A fall of this many drifts is too sudden for demand.
    private const double DipDrifts = 3;

    // One missing reading doubles an interval, and is no gap yet.
    private const double GapRatio = 2.5;

    /// <inheritdoc/>
    public string Name => "cusum";

    /// <summary>The forgetting factor of the RLS filter, from 0 up to 1. At 0, each reading is compared with the one before.</summary>
    /// <remarks>The paper gives none. With its drifts, the default finds all five bursts of its Table 1, and 0 misses the fourth.</remarks>
    public double Forgetting
    {
        get;
        init => field = value is >= 0 and < 1
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must be from 0 up to 1.");
    } = 0.1;

    /// <summary>
    /// The rise from one reading to the next that demand can explain, in m³/s: one value, one for night (22:00 to 6:00) and one for day,
    /// or one for each hour from midnight. Empty to learn it from the baseline, or else from the record's own past.
    /// </summary>
    public ImmutableArray<double> Drift
    {
        get;
        init => field = value.Length is 0 or 1 or 2 or 24 && value.All(drift => drift > 0)
            ? value
            : throw new ArgumentException("Give 1, 2 or 24 flows above zero.", nameof(value));
    } = [];

    /// <summary>
    /// The time before and after the opening over which readings are averaged for the size. Zero takes single readings, as eq. 5 does.
    /// </summary>
    public TimeSpan Averaging
    {
        get;
        init => field = TimeSpan.FromSeconds(Require.NotNegative(value.TotalSeconds, nameof(value)));
    } = TimeSpan.FromMinutes(3);

    /// <inheritdoc/>
    public Detection Detect(DetectionProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var (inflow, baseline) = (problem.GetInflow(), problem.GetBaselineInflow());
        var drift = new CusumDrift(this, problem.Context, baseline);

        // A baseline that runs up to the record gives the filter its start, so that a burst at the first reading shows.
        var lead = baseline.FirstOrDefault(
            each => each.Count > 1 && each.Seconds[^1] < inflow.Seconds[0]
                && !IsGap(each.Seconds[^2], each.Seconds[^1], inflow.Seconds[0]));
        var series = lead is null
            ? inflow
            : new TimeSeries((int[])[lead.Seconds[^1], .. inflow.Seconds], (double[])[lead.Values[^1], .. inflow.Values]);
        var (flows, sums, log) = (new List<WatchedPoint>(), new List<WatchedPoint>(), new EventLog());
        CumulativeSum rise = new(1), fall = new(-1);
        var times = series.Seconds;
        double estimate = series.Values[0];
        for (int at = 1, dips = 0; at < series.Count; at++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (time, flow) = (TimeSpan.FromSeconds(times[at]), series.Values[at]);
            if (at > 1 && IsGap(times[at - 2], times[at - 1], times[at]))
            {
                Array.ForEach([rise, fall], sum => Close(sum, series, log));
                estimate = flow;
                continue;
            }

            double error = flow - estimate, allowed = drift.Next(times[at - 1], times[at], flow, error);
            flows.Add(new WatchedPoint(time, flow, estimate));

            // The return from a dip must not pass for a burst, so a fall is believed only when it has lasted.
            dips = error < -DipDrifts * allowed ? dips + 1 : 0;
            if (dips is > 0 and < Patience)
            {
                continue;
            }

            foreach (var sum in (CumulativeSum[])[rise, fall])
            {
                // The filter lags, so the sum goes on growing for a while after the flow has stopped.
                bool isMoving = sum.Sign * (flow - series.Values[at - 1]) > (1 - Forgetting) * allowed;
                if (sum.Add(at, error, allowed, isMoving, since: dips == Patience ? at - Patience : at - 1))
                {
                    Close(sum, series, log);
                }
            }

            sums.Add(new WatchedPoint(time, rise.Value, Threshold: double.IsFinite(allowed) ? 2 * allowed : double.NaN));
            estimate += (1 - Forgetting) * error;
        }

        Array.ForEach([rise, fall], sum => Close(sum, series, log));
        return log.ToDetection(
            new WatchedSeries("inflow", SensorKind.Flow, [.. flows]), new WatchedSeries("cumulative sum", SensorKind.Flow, [.. sums]));
    }

    /// <summary>Whether a reading comes so long after the last, for the pace before it, that demand may have moved by any amount.</summary>
    internal static bool IsGap(long earlier, long last, long time) => time - last > GapRatio * Math.Max(last - earlier, 1);

    private void Close(CumulativeSum sum, TimeSeries series, EventLog log)
    {
        if (sum.Raised > 0)
        {
            var (start, end) = (TimeSpan.FromSeconds(series.Seconds[sum.Start]), TimeSpan.FromSeconds(series.Seconds[sum.End]));
            double change = Level(series, sum.End, 1) - Level(series, sum.Start, -1);
            if (sum.Sign > 0)
            {
                log.Alarms.Add(
                    new Alarm(TimeSpan.FromSeconds(series.Seconds[sum.Raised]), start, change > 0 ? change
                        : null)
                    { Opened = end, Averaging = Averaging });
            }
            else
            {
                log.Repair(start, -change);
            }
        }

        (sum.Value, sum.Raised) = (0, 0);
    }

    private double Level(TimeSeries series, int from, int direction)
    {
        double total = 0;
        int count = 0;
        for (int at = from; at >= 0 && at < series.Count
            && Math.Abs(series.Seconds[at] - series.Seconds[from]) <= Averaging.TotalSeconds; at += direction)
        {
            total += series.Values[at];
            count++;
        }

        return total / count;
    }

    // G of eq. 4, for rises or for falls, with the readings at which the change started, passed the threshold and ended.
    private sealed class CumulativeSum(int sign)
    {
        private int _grew;

        public int Sign => sign;

        public double Value { get; set; }

        public int Raised { get; set; }

        public int Start { get; private set; }

        public int End { get; private set; }

        // Says whether a change has come to its end.
        public bool Add(int at, double error, double drift, bool isMoving, int since)
        {
            double excess = (sign * error) - drift;
            Start = Value == 0 && Raised == 0 ? since : Start;
            End = excess > 0 && (isMoving || End <= Start) ? at : End;
            _grew = excess > 0 ? at : _grew;
            Value = Math.Max(Value + excess, 0);
            Raised = Raised == 0 && Value > 2 * drift ? at : Raised;
            return Raised > 0 && at - _grew >= Patience;
        }
    }
}
