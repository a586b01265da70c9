using LeakLoc.Model;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Readings.Parsing;

/// <summary>Turns the readings of a meter's register, or the volumes of its steps, into the mean flow over each step.</summary>
internal sealed class RunningTotal
{
    // Times the upper quartile of the flows. A burst main does not reach it; a register that was replaced or misread does.
    private const double LargestJump = 50;

    // A roll-over leaves a flow like those of the steps around it, to within this factor.
    private const double RollOverTolerance = 1.5;
    private const int Neighbours = 3;

    // No main carries water at this speed, in m/s.
    private const double ImpossibleVelocity = 10;

    private readonly int[] _seconds;
    private readonly double[] _totals;
    private readonly double _unitSize;

    // For each reading but the first, the flow since the one before; NaN where it cannot be told.
    private readonly double[] _flows;

    /// <param name="totals">In m³.</param>
    /// <param name="unit">The unit in which the register counts, and so rolls over.</param>
    public RunningTotal(TimeSeries totals, Unit unit)
    {
        (_seconds, _totals, _unitSize) = (totals.Seconds.ToArray(), totals.Values.ToArray(), unit.Size);
        _flows = [.. _totals.Select((_, at) => at == 0 || IsRepeatedHour(at) ? double.NaN : Rise(at) / Duration(at))];
        MendFalls();
        LeaveOutJumps();

        // The mean over a hole in the record is not the mean over one step.
        var step = LoggingStep.Of(totals.Seconds);
        bool SpansHole(int at) => step.IsSteady && Duration(at) > 1.5 * step.Seconds;
        int[] kept = [.. Enumerable.Range(0, _flows.Length).Where(at => double.IsFinite(_flows[at]) && !SpansHole(at))];
        Flows = new TimeSeries(Array.ConvertAll(kept, at => _seconds[at]), Array.ConvertAll(kept, at => _flows[at]));
    }

    /// <summary>In m³/s, each at the end of its step.</summary>
    public TimeSeries Flows { get; }

    /// <summary>The times of the steps that were left out because the register was reset or jumped.</summary>
    public SortedSet<int> Breaks { get; } = [];

    /// <summary>Whether what was read as a flow is a register: it only rises, for longer or further than a flow could.</summary>
    public static bool IsMistakenForFlow(TimeSeries series, Sensor sensor, bool unitIsAssumed, Network network)
    {
        const int FewestReadings = 6;
        const int FewestOfPlausibleSize = 12;
        var values = series.Values;
        double[] changes = Changes(series);
        int rises = changes.Count(change => change > 0), falls = changes.Count(change => change < 0);

        // A pump's register stands still for much of the day, and any register may be reset.
        if (values.Length < FewestReadings || 4 * rises < values.Length || 20 * falls > rises)
        {
            return false;
        }

        bool risesAllDay = rises >= FewestOfPlausibleSize && series.Seconds[^1] - series.Seconds[0] >= TimeOptions.Day / 2;
        return (unitIsAssumed && risesAllDay) || values[values.Length / 2] > Capacity(sensor, network);
    }

    /// <summary>Whether volumes are those of each step: they often fall, and by more than an old register would.</summary>
    public static bool AreSums(TimeSeries volumes)
    {
        const int FewestFalls = 5;
        const double LeastShare = 0.005;
        double[] changes = Changes(volumes), falls = Array.FindAll(changes, change => change < 0);
        return falls.Length >= FewestFalls && 3 * falls.Length > changes.Count(change => change > 0) && volumes.Values.ToArray().Min() >= 0
            && -falls.Median() > LeastShare * volumes.Values.ToArray().Median();
    }

    /// <summary>The flows of the volumes of steps. One beside a hole is left out: it may cover one step or the hole.</summary>
    public static TimeSeries FlowsOfSums(TimeSeries volumes, Sampling sampling)
    {
        var (step, shift) = (LoggingStep.Of(volumes.Seconds), sampling == Sampling.MeanAfter ? 1 : 0);
        int Length(int at) =>
            at + shift is var end && end > 0 && end < volumes.Count ? volumes.Seconds[end] - volumes.Seconds[end - 1] : step.Seconds;
        int[] kept = [.. Enumerable.Range(0, volumes.Count)
            .Where(at => volumes.Count > 1 && Length(at) > 0 && !(step.IsSteady && Length(at) > 1.5 * step.Seconds))];
        return new TimeSeries(
            Array.ConvertAll(kept, at => volumes.Seconds[at]), Array.ConvertAll(kept, at => volumes.Values[at] / Length(at)));
    }

    private static double[] Changes(TimeSeries series) =>
        [.. Enumerable.Range(1, Math.Max(0, series.Count - 1)).Select(at => series.Values[at] - series.Values[at - 1])];

    // The most that the widest pipe beside a meter could carry, in m³/s.
    private static double Capacity(Sensor sensor, Network network)
    {
        string[] ends = sensor.Kind == SensorKind.Flow && network.FindLink(sensor.Element) is { } link
            ? [link.From, link.To]
            : [sensor.Element];
        double diameter = network.Links.OfType<Pipe>().Where(pipe => ends.Contains(pipe.From) || ends.Contains(pipe.To))
            .Select(pipe => pipe.Diameter).DefaultIfEmpty(double.PositiveInfinity).Max();
        return ImpossibleVelocity * Math.PI * diameter * diameter / 4;
    }

    private double Rise(int at) => _totals[at] - _totals[at - 1];

    private double Duration(int at) => _seconds[at] - _seconds[at - 1];

    // The two passes through the hour that a clock change repeats are interleaved, so their differences mean nothing.
    private bool IsRepeatedHour(int at) =>
        Duration(at) == 0 || (at > 1 && Duration(at - 1) == 0) || (at + 1 < _seconds.Length && Duration(at + 1) == 0);

    // A small fall is a flow in reverse. A fall to less than half is a roll-over or a reset.
    private void MendFalls()
    {
        int[] falls =
            [.. Enumerable.Range(0, _flows.Length).Where(at => _flows[at] < 0 && _totals[at] >= 0 && _totals[at] < _totals[at - 1] / 2)];
        Array.ForEach(falls, at => _flows[at] = double.NaN);
        int[] dropouts = Array.FindAll(falls, at => Recovery(at) > 0);
        foreach (int at in dropouts)
        {
            for (int step = at, last = Recovery(at); step <= last; step++)
            {
                Break(step);
            }
        }

        // A register that is cleared each night may by chance be near a round number on one of them.
        int[] restarts = [.. falls.Except(dropouts)];
        double[] rolled = Array.ConvertAll(restarts, RolledOver);
        bool rollsOver = 2 * rolled.Count(double.IsFinite) > rolled.Length;
        foreach (var (at, flow) in restarts.Zip(rolled))
        {
            _flows[at] = flow;
            if (!rollsOver || double.IsNaN(flow))
            {
                Break(at);
            }
        }
    }

    // Where a register that fell only seemed to, as when the link to it was down: the reading at which it is back. Otherwise -1.
    private int Recovery(int fall)
    {
        int next = Array.FindIndex(_totals, fall, total => total != _totals[fall]);
        return next > 0 && _totals[next] >= _totals[fall - 1] ? next : -1;
    }

    // The flow over a step in which the register passed its highest number; NaN if no size of register explains the fall.
    private double RolledOver(int at)
    {
        double[] around = [.. _flows[Math.Max(0, at - Neighbours)..Math.Min(_flows.Length, at + Neighbours + 1)].Where(double.IsFinite)];
        double before = _totals[at - 1] / _unitSize;
        double decimalSize = Math.Pow(10, Math.Floor(Math.Log10(before)) + 1);
        double[] sizes = [decimalSize, 1L << 15, 1L << 16, 1L << 24, 1L << 31, 1L << 32];
        return sizes.Where(size => size > before && around.Length > 0)
            .Select(size => (Rise(at) + (size * _unitSize)) / Duration(at))
            .FirstOrDefault(flow => flow <= RollOverTolerance * around.Max(), double.NaN);
    }

    private void LeaveOutJumps()
    {
        double[] sizes = [.. _flows.Select(Math.Abs).Where(size => size > 0).Order()];
        double limit = sizes.Length == 0 ? 0 : LargestJump * sizes[(sizes.Length - 1) * 3 / 4];
        foreach (int at in Enumerable.Range(0, _flows.Length).Where(at => Math.Abs(_flows[at]) > limit))
        {
            Break(at);
        }
    }

    private void Break(int at)
    {
        _flows[at] = double.NaN;
        Breaks.Add(_seconds[at]);
    }
}
