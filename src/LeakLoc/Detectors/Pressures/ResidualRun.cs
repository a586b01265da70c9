using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Statistics;

namespace LeakLoc.Detectors.Pressures;

/// <summary>The residuals of one step.</summary>
/// <param name="First">The time of its first reading.</param>
/// <param name="Known">The time of the first reading at or after its end.</param>
/// <param name="Condition">How the network was running at its last reading.</param>
/// <param name="Demand">The model's mean demand, in m³/s.</param>
/// <param name="Values">For each logger; NaN where it has no reading.</param>
internal sealed record ResidualStep(long First, long Known, Condition Condition, double Demand, double[] Values);

/// <summary>Runs the model along a record as it would run beside live loggers: nothing is interpolated from a later reading.</summary>
internal static class ResidualRun
{
    // Loggers on different clocks: a level or a pump's state still counts this many seconds after it was read.
    private const int LongestHold = 900;

    // Readings are met at the next whole minute, so that a logger that reads every second costs no more.
    private const int Cell = 60;

    public static PressureResiduals Of(
        WatchContext context, ImmutableArray<TimeSeries> series, IProgress<double>? progress, CancellationToken cancellation)
    {
        long[] read = [.. series.SelectMany(each => each.Seconds.ToArray()).Distinct().Order().Select(time => (long)time)];
        long[] times =
            [.. context.Loggers.SelectMany(logger => series[logger].Seconds.ToArray()).Select(time => Up(time, Cell)).Distinct().Order()];
        var timeline = Imposing(context.Search, series, times);
        return context.Search.WithSimulator(1, simulator =>
        {
            timeline.Begin(simulator, 1);
            Tuning.None.ApplyTo(simulator);
            var monitor = new RunMonitor(simulator, context.Search.Network.Options.ContinueUnbalanced);
            var steps = ImmutableArray.CreateBuilder<ResidualStep>();
            List<double>[] gathered = [.. context.Loggers.Select(_ => new List<double>())];
            int[] next = new int[gathered.Length];
            double demand = 0;
            for (int instant = 0, first = 0; instant < times.Length; instant++)
            {
                timeline.Reach(simulator, instant);
                simulator.Solve();
                foreach (double value in simulator.State.Demand.Values)
                {
                    demand += value;
                }

                for (int i = 0; i < gathered.Length; i++)
                {
                    Gather(context, simulator, series[context.Loggers[i]], i, ref next[i], gathered[i]);
                }

                long end = Up(times[instant], context.Step);
                if (instant + 1 < times.Length && times[instant + 1] <= end)
                {
                    continue;
                }

                int closing = Array.BinarySearch(read, end) is var found && found < 0 ? ~found : found;
                double[] values = Array.ConvertAll(gathered, each => each.Median());
                if (closing < read.Length && Array.Exists(values, double.IsFinite))
                {
                    steps.Add(new ResidualStep(
                        times[first], read[closing], Condition.Of(context, simulator), demand / (instant + 1 - first), values));
                }

                Array.ForEach(gathered, each => each.Clear());
                (first, demand) = (instant + 1, 0);
                progress?.Report((instant + 1.0) / times.Length);
            }

            return new PressureResiduals(context.LoggerSensors, steps.ToImmutable(), [.. monitor.Warnings()]);
        }, cancellation);
    }

    private static long Up(long time, long step) => (time + step - 1) / step * step;

    private static void Gather(
        WatchContext context, Simulator simulator, TimeSeries series, int logger, ref int next, List<double> residuals)
    {
        double model = context.AreResiduals ? 0 : context.Search.Layout.Read(simulator, 0, context.Loggers[logger]);
        for (; next < series.Count && series.Seconds[next] <= simulator.State.Time[0]; next++)
        {
            bool isOpenToAir = Math.Abs(series.Values[next]) < 0.3 && model > 5;
            if (double.IsFinite(model) && !isOpenToAir)
            {
                residuals.Add(series.Values[next] - model);
            }
        }
    }

    private static Timeline Imposing(SearchContext context, ImmutableArray<TimeSeries> series, long[] times)
    {
        var layout = context.Layout;
        var heads = new Matrix(times.Length, layout.Imposed.Length);
        foreach (var (column, sensor) in layout.Imposed.Index())
        {
            foreach (var (instant, level) in Held(series[sensor], times).Index())
            {
                heads[instant, column] = layout.Datum(sensor) + level;
            }
        }

        var states = new Override[times.Length * layout.Meters.Length];
        foreach (var (column, meter) in layout.Meters.Index())
        {
            double usual = 0;
            foreach (var (instant, flow) in Held(series[meter], times).Index().Where(each => !double.IsNaN(each.Item)))
            {
                bool isOpen = Math.Abs(flow) > ReadingGrid.ShutFlow(context, meter, usual);
                usual = isOpen ? double.Lerp(usual, Math.Min(Math.Abs(flow), (10 * usual) + 0.01), 0.1) : usual;
                states[(instant * layout.Meters.Length) + column] = isOpen ? Override.Open : Override.Closed;
            }
        }

        return new Timeline(context.Prepared, layout, times, heads, states);
    }

    private static IEnumerable<double> Held(TimeSeries series, long[] times)
    {
        int next = 0;
        foreach (long time in times)
        {
            while (next < series.Count && series.Seconds[next] <= time)
            {
                next++;
            }

            yield return next > 0 && time - series.Seconds[next - 1] < LongestHold ? series.Values[next - 1] : double.NaN;
        }
    }
}
