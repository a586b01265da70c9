using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;

namespace LeakLoc.Sensitivity;

/// <summary>The model's run from its start to the first reading. All runs along a timeline share it, so it is simulated once.</summary>
internal sealed class LeadIn(PreparedNetwork prepared, long time)
{
    private readonly Lock _lock = new();
    private (Checkpoint, ImmutableArray<Warning>)? _result;

    /// <summary>The state that it ends in, and a warning if a step did not converge on the way.</summary>
    /// <exception cref="HydraulicException">A step does not converge, and the model does not say to continue.</exception>
    public (Checkpoint State, ImmutableArray<Warning> Warnings) Get(CancellationToken cancellation)
    {
        lock (_lock)
        {
            if (_result is null)
            {
                var simulator = new Simulator(prepared) { Cancellation = cancellation };
                var monitor = new RunMonitor(simulator, prepared.Network.Options.ContinueUnbalanced);
                simulator.MoveTo(time);

                // Dry zones and low pressures matter only at the readings, but a failed step leaves the tanks wrong for good.
                _result = (simulator.Save(), [.. monitor.Warnings().Take(simulator.FirstUnbalanced(0) is null ? 0 : 1)]);
            }

            return _result.Value;
        }
    }
}
