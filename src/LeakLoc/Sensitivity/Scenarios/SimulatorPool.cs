using System.Collections.Concurrent;
using LeakLoc.Hydraulics;
using LeakLoc.Numerics;

namespace LeakLoc.Sensitivity;

/// <summary>
/// Keeps a network's simulators between runs, since each holds megabytes of pinned arrays. Safe to use from many threads.
/// </summary>
internal sealed class SimulatorPool(PreparedNetwork prepared)
{
    private readonly ConcurrentBag<Simulator>[] _idle =
        [.. Enumerable.Range(0, Kernel.MaxWidth + 1).Select(_ => new ConcurrentBag<Simulator>())];

    /// <summary>A simulator with the model's own demands and roughness, which nobody is watching.</summary>
    public Simulator Rent(int width, CancellationToken cancellation)
    {
        if (_idle[width].TryTake(out var simulator))
        {
            simulator.DemandFactor.Values.Fill(1);
            simulator.Step.Friction.ResetRoughness();
        }

        simulator ??= new Simulator(prepared, width);
        (simulator.Solved, simulator.Cancellation) = (null, cancellation);
        return simulator;
    }

    public void Return(Simulator simulator) => _idle[simulator.Width].Add(simulator);
}
