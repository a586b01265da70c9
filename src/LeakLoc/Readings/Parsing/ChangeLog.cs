using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>
/// Recognises a signal that is reported by exception, that is, logged only when it changes, and holds each value until the next.
/// </summary>
/// <remarks>
/// A logger that merely lost readings looks much the same, and holding those would invent data. So a measurement must show the deadband
/// that the historian applied, whereas a status, speed or setting holds by its nature.
/// </remarks>
/// <param name="sensor">Whose readings they are.</param>
/// <param name="logged">The usable readings of one case.</param>
/// <param name="earlier">The last value before the period that was asked for; null if there is none.</param>
/// <param name="faults">The times of readings that are marked bad or are no number, in order. Each ends a hold.</param>
internal sealed class ChangeLog(Sensor sensor, TimeSeries logged, double? earlier, List<int> faults)
{
    // With fewer changes, their sizes may be alike by chance.
    private const int FewestChanges = 12;

    // Of a pump's or valve's greatest flow. Two readings of a periodic logger come closer than this, as while the link is shut.
    private const double LeastDeadband = 0.01;

    /// <summary>The series with a value at each of the case's reading times; null if it is not logged on change.</summary>
    /// <param name="clock">The times of the case's fullest series.</param>
    /// <param name="network">The model.</param>
    public TimeSeries? Hold(ReadOnlySpan<int> clock, Network network)
    {
        if (logged.Count >= clock.Length || (logged.Count == 0 && earlier is null))
        {
            return null;
        }

        return sensor.Kind.IsControl() ? Fill(clock, LongestHold())
            : IsSparse(clock) && ShowsDeadband(network) ? Fill(clock, double.PositiveInfinity)
            : null;
    }

    // A historian begins an export with the value then in force, and adds to it at no steady step.
    private bool IsSparse(ReadOnlySpan<int> clock) => sensor.Sampling == Sampling.Spot && 3L * logged.Count <= 2L * clock.Length
        && (earlier is not null || logged.Seconds[0] <= clock[0])
        && (logged.Count < FewestChanges || !LoggingStep.Of(logged.Seconds).IsSteady || logged.Values.Contains(0));

    private bool ShowsDeadband(Network network)
    {
        double[] values = earlier is { } first ? [first, .. logged.Values] : [.. logged.Values];
        double[] changes = [.. values.Zip(values.Skip(1), (one, next) => Math.Abs(next - one)).Order()];
        if (changes.Length >= FewestChanges && changes[0] > 0 && changes[0] >= changes[changes.Length / 2] / 2)
        {
            // A slow periodic logger on a steady ramp has like changes too.
            return !LoggingStep.Of(logged.Seconds).IsSteady || ReadingScreen.CanShut(sensor, network);
        }

        double deadband = LeastDeadband * values.Max(Math.Abs);
        return ReadingScreen.CanShut(sensor, network) && values.Contains(0) && Array.TrueForAll(changes, change => change > deadband);
    }

    // A signal that repeats itself is logged on a clock too, so a longer silence is an outage.
    private double LongestHold()
    {
        int[] repeats =
        [
            .. Enumerable.Range(1, Math.Max(0, logged.Count - 1)).Where(i => logged.Values[i] == logged.Values[i - 1])
                .Select(i => logged.Seconds[i] - logged.Seconds[i - 1]).Order(),
        ];

        // An export may repeat the value at each end of its period.
        return repeats.Length <= 2 ? double.PositiveInfinity : 1.5 * repeats[repeats.Length / 2];
    }

    private TimeSeries Fill(ReadOnlySpan<int> clock, double longestHold)
    {
        var times = new List<int>(clock.Length);
        var values = new List<double>(clock.Length);
        double? held = earlier;
        int since = clock[0] - 1, next = 0, fault = 0;
        foreach (int time in clock)
        {
            for (; next < logged.Count && logged.Seconds[next] <= time; next++)
            {
                (since, held) = (logged.Seconds[next], logged.Values[next]);
                times.Add(since);
                values.Add(held.Value);
            }

            for (; fault < faults.Count && faults[fault] <= time; fault++)
            {
                held = faults[fault] > since ? null : held;
            }

            if (held is { } value && time > since && time - since <= longestHold && (times.Count == 0 || times[^1] < time))
            {
                times.Add(time);
                values.Add(value);
            }
        }

        times.AddRange(logged.Seconds[next..]);
        values.AddRange(logged.Values[next..]);
        return new TimeSeries(times.ToArray(), values.ToArray());
    }
}
