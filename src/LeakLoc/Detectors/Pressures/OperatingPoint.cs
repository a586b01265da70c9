using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors.Pressures;

/// <summary>How the network is running: what a detector's simulations are made for, once, however long the record.</summary>
/// <remarks>They take the demands of that hour on the model's first day, and tanks that are half full.</remarks>
/// <param name="Hour">The hour of the day.</param>
/// <param name="Links">For each pump and controlled link, '1' if it is open and '0' if it is shut.</param>
internal sealed record OperatingPoint(int Hour, string Links)
{
    // Samples are drawn in blocks that each start afresh, so that none depends on the number of threads.
    private const int Block = 512;
    private const int DriftPurpose = 200;

    /// <summary>The residuals that fixed leaks leave at the loggers: a row for each leak, and zeros where it cannot be solved, which match nothing.</summary>
    public Matrix LeakResiduals(WatchContext context, LeakSpec[] leaks, CancellationToken cancellation)
    {
        double[] nominal = Nominal(context, cancellation);
        var residuals = new Matrix(leaks.Length, nominal.Length);
        var search = context.Search;
        ParallelLoop.ForEach((leaks.Length + search.Width - 1) / search.Width, search.Threads, batch =>
        {
            int first = batch * search.Width;
            using var run = new ScenarioRun(search, search.Width, cancellation);
            Reach(search, run, [.. leaks.Skip(first).Take(search.Width).Select(Scenario.AsWritten.With)]);
            run.Solve();
            for (int lane = 0; lane < run.Lanes.Count; lane++)
            {
                for (int i = 0; i < nominal.Length; i++)
                {
                    residuals[first + lane, i] = Finite(search.Layout.Read(run.Simulator, lane, context.Loggers[i]) - nominal[i]);
                }
            }
        }, cancellation);
        return residuals;
    }

    /// <summary>Draws leak-free residuals, and hands each over with its number from whichever thread drew it.</summary>
    /// <remarks>
    /// The samples of one number share their systematic errors and their day's drift in all conditions, so together they are a day.
    /// </remarks>
    public void Sample(
        WatchContext context, ErrorModel errors, int count, long seed, Action<int, double[]> take, CancellationToken cancellation)
    {
        var (search, nominal) = (context.Search, Nominal(context, cancellation));
        bool hasSystematic = errors.DemandBias > 0 || errors.RoughnessBias > 0 || errors.SensorOffset > 0;
        long randomSeed = Links.Aggregate((seed * 31) + Hour + 1, (hash, state) => (hash * 1_000_003) + state);
        ParallelLoop.ForEach((count + Block - 1) / Block, search.Threads, block =>
        {
            using var run = new ScenarioRun(search, search.Width, cancellation);
            var simulator = run.Simulator;
            Reach(search, run, [.. Enumerable.Repeat(Scenario.AsWritten, search.Width)]);
            ErrorDraw[] draws = [.. Enumerable.Range(0, search.Width)
                .Select(lane => new ErrorDraw(simulator, lane, search.Layout, errors with { DemandDrift = 0 }))];
            double[] readings = new double[search.Layout.All.Length], residuals = new double[nominal.Length];
            for (int first = block * Block; first < Math.Min(count, (block + 1) * Block); first += draws.Length)
            {
                for (int lane = 0; lane < draws.Length; lane++)
                {
                    if (hasSystematic || first == block * Block)
                    {
                        draws[lane].BeginTrial(seed, first + lane);
                    }

                    draws[lane].BeginRun(randomSeed, first + lane, run: 0);
                    draws[lane].BeginStep();
                    Drift(simulator, lane, Math.Max(
                        1 + ((errors.DemandDrift ?? 0) * new RandomStream(seed, first + lane, DriftPurpose).Standard(errors.DemandDistribution == ErrorDistribution.Normal)), 0));
                }

                run.Solve();
                for (int lane = 0; lane < Math.Min(draws.Length, count - first); lane++)
                {
                    draws[lane].Read(readings);
                    for (int i = 0; i < nominal.Length; i++)
                    {
                        residuals[i] = Finite(readings[context.Loggers[i]] - nominal[i]);
                    }

                    take(first + lane, residuals);
                }
            }
        }, cancellation);
    }

    private static double Finite(double value) => double.IsFinite(value) ? value : 0;

    private static void Drift(Simulator simulator, int lane, double factor)
    {
        for (int junction = 0; factor != 1 && junction < simulator.Prepared.JunctionCount; junction++)
        {
            simulator.DemandFactor[junction, lane] *= factor;
        }
    }

    private double[] Nominal(WatchContext context, CancellationToken cancellation)
    {
        using var run = new ScenarioRun(context.Search, 1, cancellation).Monitor();
        Reach(context.Search, run, [Scenario.AsWritten]);
        run.Solve();
        return Array.ConvertAll(context.Loggers, logger => context.Search.Layout.Read(run.Simulator, 0, logger));
    }

    private void Reach(SearchContext search, ScenarioRun run, Scenario[] scenarios)
    {
        var (network, simulator) = (search.Network, run.Simulator);
        run.Start(Timeline.Free(search, [0]), scenarios);
        simulator.JumpTo(((Hour * TimeOptions.Hour) - network.Times.StartClock + TimeOptions.Day) % TimeOptions.Day);
        for (int lane = 0; lane < scenarios.Length; lane++)
        {
            foreach (int node in search.Prepared.Tanks)
            {
                var tank = (Tank)network.Nodes[node];
                simulator.ImposeHead(node, lane, tank.Elevation + ((tank.MinLevel + tank.MaxLevel) / 2));
            }

            for (int i = 0; i < Links.Length; i++)
            {
                simulator.ImposeStatus(search.Prepared.Operated[i], lane, Links[i] == '1' ? Override.Open : Override.Closed);
            }
        }
    }
}
