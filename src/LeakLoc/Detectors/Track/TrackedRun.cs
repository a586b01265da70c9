using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors.Track;

/// <summary>One step of a record against the calibrated model.</summary>
/// <param name="Time">The middle of its readings, in seconds since the model's start.</param>
/// <param name="Known">The time of the first reading at or after its end.</param>
/// <param name="Values">
/// Each compared sensor's residual, with the zones' demands following their inflows; and then, for each zone, the water that this
/// added to its demand. NaN where there is none.
/// </param>
/// <param name="Demand">What the customers drew, in m³/s.</param>
/// <param name="Inflows">The measured net inflow of each zone; NaN where it is not known.</param>
internal sealed record TrackedStep(long Time, long Known, double[] Values, double Demand, double[] Inflows);

/// <summary>Runs the calibrated model once along a record, with leaks that may be changed after any step.</summary>
internal sealed class TrackedRun(SearchContext context, Scenario calibrated, double[] usualRoots)
{
    private readonly double[] _added = new double[context.Prepared.JunctionCount];
    private readonly bool _hasHoles = context.Options.LeakType != LeakType.Fixed;

    /// <summary>The leaks that the model has from the next step on, with their flows at the usual pressures.</summary>
    public JunctionOutflow[] Leaks { get; set; } = [];

    /// <summary>The steps that are complete, each worked out only when it is asked for.</summary>
    /// <param name="record">The residuals of the model as written.</param>
    /// <param name="readingTimes">The times of all readings, rising.</param>
    /// <param name="cancellation">Stops the run.</param>
    public IEnumerable<TrackedStep> Steps(ResidualSeries record, long[] readingTimes, CancellationToken cancellation)
    {
        long[] times = record.Timeline.Times;
        var inflows = record.Inflows(context);
        using var run = new ScenarioRun(context, 1, cancellation);
        run.Start(record.Timeline, calibrated with { Inflows = inflows });
        Array.Clear(_added);

        // A step in which a pump switches has an instant for each state.
        foreach (var instants in Enumerable.Range(0, times.Length).GroupBy(instant => (times[instant] + record.Step - 1) / record.Step))
        {
            int closing = Array.BinarySearch(readingTimes, instants.Key * record.Step) is var found && found < 0 ? ~found : found;
            if (closing == readingTimes.Length)
            {
                yield break;
            }

            var parts = instants.Select(instant => (
                Weight: record.Counts[instant].ToArray().Max(),
                Step: Solve(run, record, instant, inflows is null ? [.. context.Zones.IsClosed.Select(_ => double.NaN)]
                    : [.. inflows[instant]]))).ToList();
            yield return new TrackedStep(
                (instants.Key * record.Step) - (Math.Min(record.Step, TimeOptions.Hour) / 2),
                readingTimes[closing],
                [.. parts[0].Step.Values.Select((_, i) => Mean(step => step.Values[i]))],
                Mean(step => step.Demand),
                [.. parts[0].Step.Inflows.Select((_, zone) => Mean(step => step.Inflows[zone]))]);

            double Mean(Func<TrackedStep, double> value)
            {
                double sum = 0, total = 0;
                foreach (var (weight, step) in parts)
                {
                    sum += double.IsNaN(value(step)) ? 0 : weight * value(step);
                    total += double.IsNaN(value(step)) ? 0 : weight;
                }

                return sum / total;
            }
        }
    }

    private TrackedStep Solve(ScenarioRun run, ResidualSeries record, int instant, double[] inflows)
    {
        var (simulator, lane) = (run.Simulator, run.Lanes[0]);
        run.Reach(instant);
        run.Solve();

        // A hole's flow follows the pressure, which only the first solve gives.
        if (OpenLeaks(simulator, lane))
        {
            lane.SetDemands(instant, record.Timeline.Times[instant]);
            run.Solve();
        }

        int sensors = context.Layout.Count;
        double[] values = new double[sensors + inflows.Length];
        run.Read(0, values);
        for (int sensor = 0; sensor < sensors; sensor++)
        {
            values[sensor] = record.Counts[instant, sensor] > 0 ? record.Measured(instant, sensor) - values[sensor] : double.NaN;
        }

        for (int zone = 0; zone < inflows.Length; zone++)
        {
            values[sensors + zone] = double.IsNaN(inflows[zone]) ? double.NaN : (lane.ZoneFactors[zone] - 1) * lane.ZoneDemands[zone];
        }

        return new TrackedStep(0, 0, values, Dense.Sum(simulator.State.Demand.Values) - Dense.Sum(_added), inflows);
    }

    // Says whether any outflow may have changed.
    private bool OpenLeaks(Simulator simulator, ScenarioLane lane)
    {
        bool hadAny = _added.AsSpan().ContainsAnyExcept(0);
        for (int junction = 0; junction < _added.Length && hadAny; junction++)
        {
            lane.AddOutflow(junction, -_added[junction]);
            _added[junction] = 0;
        }

        foreach (var (junction, flow) in Leaks)
        {
            double pressure = double.MaxNumber(
                simulator.Head(junction, 0) - context.Prepared.Elevation[junction], OrificeShape.LeastPressure);
            double outflow = _hasHoles ? flow * Math.Sqrt(pressure) / usualRoots[junction] : flow;
            _added[junction] += outflow;
            lane.AddOutflow(junction, outflow);
        }

        return hadAny || Leaks.Length > 0;
    }
}
