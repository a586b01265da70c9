using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Readings that are right, but stand under the wrong time or the wrong logger.</summary>
/// <param name="Sensors">The compared sensors: those whose clocks are off, the two that are swapped, or one that is somewhere else.</param>
/// <param name="Lead">By how many seconds their clocks are fast; 0 for a wrong place.</param>
internal sealed record Mixup(int[] Sensors, long Lead)
{
    /// <summary>The logarithm of the odds that it is real.</summary>
    public double LogOdds { get; init; }

    /// <summary>Whether it is one logger that is not where the sensor file says, so that nothing can be made of its readings.</summary>
    public bool IsStray => Lead == 0 && Sensors.Length == 1;

    /// <summary>A record with several put right in turn.</summary>
    public static ResidualSeries Undo(IEnumerable<Mixup> mixups, ResidualSeries record) =>
        mixups.Aggregate(record, (own, mixup) => mixup.Undo(own));

    /// <summary>A record with it put right. A reading that would come from beyond the record is a gap.</summary>
    public ResidualSeries Undo(ResidualSeries record)
    {
        if (IsStray)
        {
            return record.Without(Sensors);
        }

        Matrix residuals = record.Residuals.Copy(), counts = record.Counts.Copy();
        for (int instant = 0; instant < counts.Rows; instant++)
        {
            int from = Lead == 0 ? instant : InstantNear(record, record.Timeline.Times[instant] + Lead);
            foreach (var (i, sensor) in Sensors.Index())
            {
                int source = Lead == 0 ? Sensors[1 - i] : sensor;
                double residual = from < 0 ? double.NaN : record.Measured(from, source) - record.Model.Predicted[instant, sensor];
                residuals[instant, sensor] = residual;
                counts[instant, sensor] = double.IsNaN(residual) ? 0 : record.Counts[from, source];
            }
        }

        return record with { Residuals = residuals, Counts = counts };
    }

    // -1 if there is none within half a step.
    private static int InstantNear(ResidualSeries record, long time)
    {
        long[] times = record.Timeline.Times;
        int after = Array.BinarySearch(times, time) is var found && found < 0 ? ~found : found;
        return ((int[])[after, after - 1]).Where(i => i >= 0 && i < times.Length && Math.Abs(times[i] - time) <= record.Step / 2)
            .OrderBy(i => Math.Abs(times[i] - time)).FirstOrDefault(-1);
    }
}
