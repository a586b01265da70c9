using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Errors in the demand above the night flow. People rise late on a holiday, but the night flow stays as it was.</summary>
internal sealed class DaytimeShape : ErrorShape
{
    // A peak may come this many seconds early or late.
    private const int Reach = 2 * TimeOptions.Hour;

    private readonly DemandShape _groups;

    private DaytimeShape(DemandShape groups) => _groups = groups;

    public static DaytimeShape All { get; } = new(DemandShape.All);

    public static DaytimeShape Zones { get; } = new(DemandShape.Zones);

    public static DaytimeShape Districts { get; } = new(DemandShape.Districts);

    /// <summary>At each instant of a record, how far the demand near it rises above that day's least, in m³/s.</summary>
    public static double[] AboveNightFlow(InstrumentedNetwork context, ResidualSeries record)
    {
        long[] times = record.Timeline.Times;
        double[] demands = record.Inflows(context) is { } inflows && !context.Zones.IsClosed.Contains(false)
            ? [.. times.Select((_, instant) => Dense.Sum(inflows[instant]) is var sum && double.IsNaN(sum) ? record.Model.Demand[instant]
            : sum)]
            : record.Model.Demand;
        return [.. times.Select(time => Near(time, Reach).Max() - Near(time, TimeOptions.Day).Min())];

        ArraySegment<double> Near(long time, long reach)
        {
            int first = Array.BinarySearch(times, time - reach) is var found && found < 0 ? ~found : found;
            int end = Array.BinarySearch(times, time + reach + 1) is var next && next < 0 ? ~next : next;
            return new ArraySegment<double>(demands, first, end - first);
        }
    }

    public override Matrix Loadings(ResponseSet responses)
    {
        var loadings = _groups.Loadings(responses).Copy();
        for (int row = 0; row < loadings.Rows; row++)
        {
            Dense.Scale(loadings[row], responses.Daytime[row]);
        }

        return loadings;
    }
}
