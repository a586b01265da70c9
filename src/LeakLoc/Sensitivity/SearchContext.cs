using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>A network, its sensors and the options of one search: what all its cases share. Safe to use from many threads.</summary>
internal sealed class SearchContext
{
    private readonly ConcurrentBag<Simulator>[] _idle =
        [.. Enumerable.Range(0, Kernel.MaxWidth + 1).Select(_ => new ConcurrentBag<Simulator>())];
    private readonly Lazy<Places> _nodes;
    private readonly Lazy<Places> _pipes;

    /// <param name="prepared">The network.</param>
    /// <param name="sensors">All sensors, in the order of the readings.</param>
    /// <param name="ruling">Whether measured levels, source heads and pump states become boundary conditions.</param>
    /// <param name="options">What is looked for.</param>
    public SearchContext(PreparedNetwork prepared, IEnumerable<Sensor> sensors, bool ruling, SearchOptions options)
    {
        (Prepared, Options) = (prepared, options);
        Layout = new SensorLayout(prepared, sensors, ruling);
        Columns = new LeakColumns(prepared, Layout);
        (_nodes, _pipes) = (new(() => new Places(Network, PlaceKind.Node)), new(() => new Places(Network, PlaceKind.Pipe)));
        LeakFlow = options.LeakFlow ?? UsualLeakFlow(prepared);
    }

    public PreparedNetwork Prepared { get; }

    public Network Network => Prepared.Network;

    public SearchOptions Options { get; }

    public SensorLayout Layout { get; }

    public LeakColumns Columns { get; }

    public FlowRange LeakFlow { get; }

    public double NominalFlow => Math.Sqrt(LeakFlow.Min * LeakFlow.Max);

    public int Threads => Options.Threads > 0 ? Options.Threads : Environment.ProcessorCount;

    /// <summary>The number of lanes in which many leaks are simulated.</summary>
    public int Width { get; init; } = Kernel.BestWidth;

    /// <summary>Refuses a network that has no place for a leak. <paramref name="verb"/> says what was to be done with it.</summary>
    public static void CheckHasPlaces(Network network, string verb)
    {
        if (network.JunctionCount == 0 || !network.Links.Any(link => link is Pipe))
        {
            throw new InputException(
                network.Source, 0, $"The network has no pipe or no junction to {verb}.", "Check that it is the right file.");
        }
    }

    /// <summary>The leak flows that are worth looking for in a network, where the user names none.</summary>
    public static FlowRange UsualLeakFlow(PreparedNetwork prepared)
    {
        double[] means = [.. prepared.DemandPatterns.Select(pattern => pattern?.Factors.Average() ?? 1)];
        double demand = prepared.Demands.Sum(term => Math.Max(term.BaseFlow * means[term.Pattern], 0));
        return new FlowRange(Math.Max(0.002 * demand, 0.0002), Math.Max(0.3 * demand, 0.02));
    }

    /// <summary>Runs a body for each index on some threads, and lets its first exception out as it is.</summary>
    public static void ForEach(int count, int threads, Action<int> body, CancellationToken cancellation)
    {
        if (threads <= 1 || count <= 1)
        {
            for (int i = 0; i < count; i++)
            {
                cancellation.ThrowIfCancellationRequested();
                body(i);
            }

            return;
        }

        try
        {
            // One index at a time, so that a few long items do not land on one thread.
            var items = Partitioner.Create(Enumerable.Range(0, count), EnumerablePartitionerOptions.NoBuffering);
            Parallel.ForEach(items, new ParallelOptions { MaxDegreeOfParallelism = threads, CancellationToken = cancellation }, body);
        }
        catch (AggregateException error)
        {
            ExceptionDispatchInfo.Throw(error.InnerExceptions[0]);
        }
    }

    public Places PlacesOf(PlaceKind kind) => (kind == PlaceKind.Node ? _nodes : _pipes).Value;

    /// <summary>Lends a simulator, which may still hold an earlier run's demand factors and roughness.</summary>
    public TResult WithSimulator<TResult>(int width, Func<Simulator, TResult> run, CancellationToken cancellation)
    {
        var simulator = _idle[width].TryTake(out var idle) ? idle : new Simulator(Prepared, width);
        (simulator.Solved, simulator.Cancellation) = (null, cancellation);
        var result = run(simulator);
        _idle[width].Add(simulator);
        return result;
    }
}
