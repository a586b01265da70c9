using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>Simulates a network over its period. Preparing one takes time; it can then be used often, and from many threads.</summary>
public sealed class HydraulicSolver
{
    private HydraulicSolver(Network network) => Prepared = new PreparedNetwork(network);

    /// <summary>The network that it solves.</summary>
    public Network Network => Prepared.Network;

    internal PreparedNetwork Prepared { get; }

    /// <summary>Prepares a solver for a network.</summary>
    public static HydraulicSolver For(Network network)
    {
        ArgumentNullException.ThrowIfNull(network);
        return new HydraulicSolver(network);
    }

    /// <summary>Simulates the network's period, with any leaks, and keeps a snapshot of each report time.</summary>
    /// <exception cref="InputException">A leak does not fit the network, or the period has too many steps.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public SimulationResult Simulate(
        IReadOnlyList<Leak>? leaks = null, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        var snapshots = ImmutableArray.CreateBuilder<Snapshot>();
        var simulator = new Simulator(Prepared) { Cancellation = cancellation };
        var monitor = new RunMonitor(simulator, Network.Options.ContinueUnbalanced);
        foreach (var leak in LeakSpec.Resolve(Network, leaks ?? []))
        {
            simulator.AddLeak(0, leak);
        }

        foreach (long time in ReportTimes(Network, progress))
        {
            simulator.MoveTo(time, exactly: false);
            simulator.Solve();
            snapshots.Add(new Snapshot(simulator, 0, time));
        }

        return new SimulationResult(snapshots.DrainToImmutable(), [.. monitor.Warnings()]);
    }

    /// <summary>The network's report times in seconds, both ends included.</summary>
    /// <exception cref="InputException">The period has too many steps.</exception>
    internal static IEnumerable<long> ReportTimes(Network network, IProgress<double>? progress = null)
    {
        var times = network.Times;
        CheckLength(network, times.Duration);
        for (long time = times.ReportStart; time <= times.Duration; time += times.ReportStep)
        {
            yield return time;
            progress?.Report((time + 1.0) / (times.Duration + 1));
        }
    }

    /// <exception cref="InputException">Running to that time takes too many steps.</exception>
    internal static void CheckLength(Network network, long duration)
    {
        long steps = duration / network.Times.HydraulicStep;
        if (steps > Limits.MaxTimeSteps)
        {
            throw new InputException(
                network.Source, 0,
                $"Running to {Wording.Time(duration)} takes {Wording.Count(steps, "time step")}, and the limit is "
                + $"{Wording.Count(Limits.MaxTimeSteps, "step")}.",
                "Shorten the period, or lengthen the hydraulic, pattern and report steps.");
        }
    }
}
