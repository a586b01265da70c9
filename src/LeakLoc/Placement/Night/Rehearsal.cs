using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>Runs some times of the planned day, with its closures. Tanks, sources and pumps are as on the last day that was read.</summary>
internal sealed class Rehearsal
{
    // Below this many metres, upper floors lose their supply.
    private const double LowPressure = 10;

    // In m/s. A reversed flow that is slower than this stirs up no sediment.
    private const double StirringSpeed = 0.1;

    private readonly CancellationToken _cancellation;

    /// <param name="known">The network and sensors so far.</param>
    /// <param name="record">The readings so far.</param>
    /// <param name="operations">All of them, with the night's.</param>
    /// <param name="times">Rising.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Rehearsal(
        SearchContext known, ResidualSeries record, IReadOnlyList<Operation> operations, long[] times, CancellationToken cancellation)
    {
        _cancellation = cancellation;
        Context = new SearchContext(Schedule.Prepare(known.Model, operations), known.Layout.All, ruling: true, known.Options);
        var past = (record.Undisturbed() is { Timeline.Count: > 0 } calm ? calm : record).Timeline;
        int[] alike = Array.ConvertAll(times, time => Enumerable.Range(0, past.Count).Reverse()
            .MinBy(instant => Math.Abs(Math.IEEERemainder(past.Times[instant] - time, TimeOptions.Day))));
        Timeline = new Timeline(
            Context, times, Matrix.OfRows([.. alike.Select(instant => past.Values(instant).ToArray())], known.Layout.Boundaries.Length),
            [.. alike.SelectMany(instant => past.States(instant).ToArray())])
        {
            Schedule = new Schedule(Context.Layout, operations, record.Start),
        };
    }

    public SearchContext Context { get; }

    public Timeline Timeline { get; }

    /// <summary>For each scenario a row: what some compared sensors and then loggers at some junctions read, each at every time.</summary>
    public Matrix Readings(IReadOnlyList<Scenario> scenarios, int[] sensors, int[] junctions)
    {
        int times = Timeline.Count, width = Context.Width;
        var readings = new Matrix(scenarios.Count, (sensors.Length + junctions.Length) * times);
        ParallelLoop.ForEach((scenarios.Count + width - 1) / width, Context.Threads, batch =>
        {
            Scenario[] lanes = [.. scenarios.Skip(batch * width).Take(width)];
            double[] read = new double[Context.Layout.Count];
            using var run = new ScenarioRun(Context, width, _cancellation);
            run.ToEnd(Timeline, lanes, instant =>
            {
                for (int lane = 0; lane < lanes.Length; lane++)
                {
                    run.Read(lane, read);
                    var heads = junctions.Select(
                        junction => run.Simulator.IsBalanced(lane) ? run.Simulator.Head(junction, lane) : double.NaN);
                    foreach (var (i, value) in sensors.Select(sensor => read[sensor]).Concat(heads).Index())
                    {
                        readings[(batch * width) + lane, (i * times) + instant] = value;
                    }
                }
            });
        }, _cancellation);
        return readings;
    }

    /// <summary>Each junction's pressure and each link's flow at the first time; NaN where there is no water, or no solution.</summary>
    public (double[] Pressures, double[] Flows) State(Scenario scenario)
    {
        using var run = new ScenarioRun(Context, 1, _cancellation);
        run.ToEnd(Timeline, [scenario]);
        var (simulator, prepared) = (run.Simulator, Context.Prepared);
        return (
            [.. Enumerable.Range(0, prepared.JunctionCount)
                .Select(junction => simulator.IsBalanced(0) ? simulator.Head(junction, 0) - prepared.Elevation[junction] : double.NaN)],
            [.. Enumerable.Range(0, prepared.LinkCount).Select(link => simulator.Flow(link, 0))]);
    }

    /// <summary>What shutting a section off does to the rest of the network.</summary>
    /// <param name="network">The model.</param>
    /// <param name="section">The section.</param>
    /// <param name="open">The <see cref="State"/> without the closure.</param>
    /// <param name="shut">That with it.</param>
    public static SideEffects Compare(
        Network network, Section section, (double[] Pressures, double[] Flows) open, (double[] Pressures, double[] Flows) shut)
    {
        int[] supplied =
            [.. Enumerable.Range(0, network.JunctionCount).Where(junction => !section.Dry[junction] && open.Pressures[junction] > 0)];
        return new SideEffects(
            supplied.Any(junction => !(shut.Pressures[junction] > 0)),
            [
                .. supplied.Where(junction => shut.Pressures[junction] < Math.Min(LowPressure, open.Pressures[junction] - 1))
                    .OrderBy(junction => shut.Pressures[junction]).Select(junction => network.Nodes[junction].Id),
            ],
            [
                .. from link in network.Links.Index()
                   let speed = link.Item is Pipe pipe ? shut.Flows[link.Index] / (Math.PI * pipe.Diameter * pipe.Diameter / 4) : 0
                   where -speed * Math.Sign(double.IsNaN(open.Flows[link.Index]) ? 0 : open.Flows[link.Index]) > StirringSpeed
                   orderby Math.Abs(speed) descending
                   select link.Item.Id,
            ]);
    }
}

/// <summary>What a closure does outside the section that it shuts off.</summary>
/// <param name="LosesWater">Whether some junction there is left with no pressure.</param>
/// <param name="Low">The junctions whose pressure falls low, the lowest first.</param>
/// <param name="Reversed">The pipes whose flow reverses, the fastest first.</param>
internal sealed record SideEffects(bool LosesWater, string[] Low, string[] Reversed);
