using System.Collections.Immutable;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors.Pressures;

/// <summary>The pressure residuals of one step.</summary>
/// <param name="First">The time of its first reading.</param>
/// <param name="Known">The time of the first reading at or after its end.</param>
/// <param name="OperatingPoint">How the network was running at its last reading.</param>
/// <param name="Demand">The model's mean demand, in m³/s.</param>
/// <param name="Values">For each logger; NaN where it has no reading.</param>
internal sealed record ResidualStep(long First, long Known, OperatingPoint OperatingPoint, double Demand, double[] Values)
{
    /// <summary>Runs the model along a record as it would run beside live loggers: nothing is interpolated from a later reading.</summary>
    public static PressureResiduals AlongRecord(
        WatchContext context, ResidualBuilder builder, ImmutableArray<TimeSeries> series, IProgress<double>? progress,
        CancellationToken cancellation)
    {
        var layout = context.Search.Layout;
        var simulated = builder.SimulateAtReadings(series, peaks: null, cancellation, progress);
        var (grid, _, model) = simulated;
        var averaging = new Averaging(context.Search, simulated, context.Step, splitByStatus: false);
        var (residuals, _, unmet) = averaging.Average(context.AreResiduals, byMedian: true);
        int[] columns = Array.ConvertAll(context.Loggers, logger => Array.IndexOf(layout.Compared, logger));
        long[] read = [.. series.SelectMany(each => each.Seconds.ToArray()).Distinct().Order().Select(time => (long)time)];
        var steps = ImmutableArray.CreateBuilder<ResidualStep>();
        var points = new Dictionary<(int Hour, string Statuses), OperatingPoint>();
        foreach (var (step, members) in averaging.Members.Index())
        {
            long end = (grid.Times[members[^1]] + context.Step - 1) / context.Step * context.Step;
            int closing = Array.BinarySearch(read, end) is var found && found < 0 ? ~found : found;
            double[] values = Array.ConvertAll(columns, column => residuals[step, column]);
            if (closing < read.Length && Array.Exists(values, double.IsFinite))
            {
                double demand = members.Average(member => model.Demand[member]);
                steps.Add(new ResidualStep(grid.Times[members[0]], read[closing], PointAt(members[^1]), demand, values));
            }
        }

        return new PressureResiduals(context.LoggerSensors, steps.ToImmutable(),
        [
            .. layout.Warnings, .. model.Warnings, .. NominalRun.Disobedience(context.Search, [model]),
            .. Comparison.UnmetWarning(layout, unmet, context.Source), .. context.VentedWarning(averaging.Vented),
        ]);

        // The settings that are first read at an hour serve for it on all days, which bounds the simulations of a long record.
        OperatingPoint PointAt(int instant)
        {
            var (hour, statuses) = (context.Search.Network.Times.HourOf(grid.Times[instant]), model.Statuses[instant]);
            return points.GetValueOrDefault((hour, statuses))
                ?? (points[(hour, statuses)] = OperatingPoint.Of(context, hour, statuses, [.. model.Timeline.Values(instant)]));
        }
    }
}
