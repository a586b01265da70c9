using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;

namespace LeakLoc.Sensitivity;

/// <summary>What the sensors read along a timeline with one leak, by instant and sensor, and the leak's mean flow.</summary>
internal sealed record LeakRun(Matrix Readings, double MeanFlow);

/// <summary>Simulates many leaks along a timeline, one in each lane.</summary>
internal static class LeakRuns
{
    /// <summary>The leak-free model's readings.</summary>
    public static Matrix WithoutLeak(SearchContext context, Timeline timeline, Tuning tuning, CancellationToken cancellation) =>
        context.WithSimulator(1, simulator => Run(context, simulator, timeline, tuning, [])[0].Readings, cancellation);

    /// <summary>Runs each leak, none before the first instant, and hands over its index and result from whichever thread ran it.</summary>
    public static void ForEach(
        SearchContext context, Timeline timeline, Tuning tuning, LeakSpec[] leaks, int threads, Action<int, LeakRun> take,
            CancellationToken cancellation)
    {
        int width = context.Width;
        SearchContext.ForEach((leaks.Length + width - 1) / width, threads, batch =>
        {
            var some = leaks[(batch * width)..Math.Min((batch + 1) * width, leaks.Length)];
            var runs = context.WithSimulator(width, simulator => Run(context, simulator, timeline, tuning, some), cancellation);
            for (int lane = 0; lane < runs.Length; lane++)
            {
                take((batch * width) + lane, runs[lane]);
            }
        }, cancellation);
    }

    private static LeakRun[] Run(SearchContext context, Simulator simulator, Timeline timeline, Tuning tuning, LeakSpec[] leaks)
    {
        int lanes = Math.Max(leaks.Length, 1);
        timeline.Begin(simulator, lanes);
        var tune = tuning.ApplyTo(simulator);
        for (int lane = 0; lane < leaks.Length; lane++)
        {
            simulator.AddLeak(lane, leaks[lane] with { Start = Math.Max(leaks[lane].Start, timeline.Times[0]) });
        }

        Matrix[] readings = [.. Enumerable.Range(0, lanes).Select(_ => new Matrix(timeline.Count, context.Layout.Count))];
        double[] flows = new double[lanes];
        for (int instant = 0; instant < timeline.Count; instant++)
        {
            timeline.Reach(simulator, instant);
            tune(instant);
            simulator.Solve();
            for (int lane = 0; lane < lanes; lane++)
            {
                context.Layout.ReadCompared(simulator, lane, readings[lane][instant]);
                flows[lane] += leaks.Length > 0 ? simulator.Step.Leaks[lane][0].Flow / timeline.Count : 0;
            }
        }

        return [.. readings.Zip(flows, (values, flow) => new LeakRun(values, flow))];
    }
}
