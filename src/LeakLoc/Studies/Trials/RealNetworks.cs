using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Sensitivity;
using LeakLoc.Studies.Storage;

namespace LeakLoc.Studies.Trials;

/// <summary>What one trial's real network did over a period.</summary>
/// <param name="Readings">By instant and sensor; NaN where a sensor was cut off or the step did not converge.</param>
/// <param name="LeakFlows">The leak's flow at each instant.</param>
/// <param name="Failure">The step that did not converge, unless the model says to go on past such steps.</param>
internal sealed record RealRun(Matrix Readings, double[] LeakFlows, Unbalanced? Failure);

/// <summary>Simulates the real networks of some trials in a row, one in each lane. One thread uses it.</summary>
internal sealed class RealNetworks
{
    private readonly Simulator _simulator;
    private readonly ErrorDraw[] _draws;
    private readonly long _seed;
    private long _first;
    private int _count;

    /// <param name="world">The network, its errors and its sensors, none of which may be imposed.</param>
    /// <param name="seed">The study's seed.</param>
    /// <param name="cancellation">Stops a run.</param>
    public RealNetworks(SearchContext world, long seed, CancellationToken cancellation)
    {
        (_simulator, _seed) = (new Simulator(world.Prepared, world.Width) { Cancellation = cancellation }, seed);
        _draws = [.. Enumerable.Range(0, world.Width).Select(lane => new ErrorDraw(_simulator, lane, world.Layout, world.Options.Errors))];
    }

    public int Width => _draws.Length;

    /// <summary>A worker that cuts each block into runs of at most <see cref="Width"/> trials, and has each run write its rows.</summary>
    public BlockWorker Worker(Action<RealNetworks, long, int, BinaryWriter> run) => (first, count) =>
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        for (int done = 0; done < count; done += Width)
        {
            run(this, first + done, Math.Min(Width, count - done), writer);
        }

        return bytes.ToArray();
    };

    /// <summary>Draws the lasting errors of at most <see cref="Width"/> trials.</summary>
    public void Begin(long first, int count)
    {
        (_first, _count) = (first, count);
        for (int lane = 0; lane < count; lane++)
        {
            _draws[lane].BeginTrial(_seed, first + lane);
        }
    }

    /// <summary>Runs those trials from time zero.</summary>
    /// <param name="model">The times of the readings, and the model's at those times.</param>
    /// <param name="leaks">One for each trial, or none at all.</param>
    /// <param name="run">Runs with different numbers have different passing errors.</param>
    public RealRun[] Run(NominalRun model, ReadOnlySpan<LeakSpec> leaks, int run)
    {
        var timeline = model.Timeline;
        var runs = new RealRun[_count];
        _simulator.Reset(_count);
        for (int lane = 0; lane < _count; lane++)
        {
            _draws[lane].BeginRun(_seed, _first + lane, run);
            runs[lane] = new RealRun(new Matrix(timeline.Count, model.Predicted.Columns), new double[timeline.Count], null);
            if (!leaks.IsEmpty)
            {
                _simulator.AddLeak(lane, leaks[lane]);
            }
        }

        for (int instant = 0; instant < timeline.Count; instant++)
        {
            timeline.Reach(_simulator, instant);
            for (int lane = 0; lane < _count; lane++)
            {
                _draws[lane].BeginStep();
            }

            _simulator.Solve();
            for (int lane = 0; lane < _count; lane++)
            {
                _draws[lane].Read(runs[lane].Readings[instant], model.Predicted[instant]);
                runs[lane].LeakFlows[instant] = leaks.IsEmpty
                    ? 0
                    : _simulator.IsBalanced(lane) ? _simulator.Step.Leaks[lane][0].Flow : double.NaN;
            }
        }

        for (int lane = 0; lane < _count && !_simulator.Prepared.Network.Options.ContinueUnbalanced; lane++)
        {
            runs[lane] = _simulator.FirstUnbalanced(lane) is { } step ? runs[lane] with { Failure = step } : runs[lane];
        }

        return runs;
    }
}
