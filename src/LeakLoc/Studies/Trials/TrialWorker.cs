using LeakLoc.Hydraulics;
using LeakLoc.Sensitivity;
using LeakLoc.Studies.Storage;

namespace LeakLoc.Studies.Trials;

/// <summary>Runs a study's trials a few at a time, one in each lane.</summary>
internal static class TrialWorker
{
    /// <summary>The real networks for one thread. Their simulator is not given back, since it serves to the end of the study.</summary>
    public static RealNetworks Networks(SearchContext world, long seed, CancellationToken cancellation) =>
        new(world, new ScenarioRun(world, world.Width, cancellation), world.Options.Errors, seed)
        {
            Tolerance = Tolerance.UnderNoise(world.Options.Errors.DemandNoise ?? 0),
            FirstFlows = ModelFlows(world.Prepared),
        };

    /// <summary>A worker that cuts each block into runs of at most one trial for each lane, and has each run write its rows.</summary>
    public static BlockWorker Of(RealNetworks networks, Action<RealNetworks, long, int, BinaryWriter> run) => (first, count) =>
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        for (int done = 0; done < count; done += networks.Width)
        {
            run(networks, first + done, Math.Min(networks.Width, count - done), writer);
        }

        return bytes.ToArray();
    };

    // The model's flows at time zero, in the links that are always open. A stagnant one keeps the usual guess, which has a gradient.
    private static (int Link, double Flow)[] ModelFlows(PreparedNetwork prepared)
    {
        const double Stagnant = 1e-6;
        var simulator = new Simulator(prepared);
        simulator.Solve();
        return
        [
            .. Enumerable.Range(0, simulator.IsBalanced(0) ? prepared.LinkCount : 0).Except(prepared.Switchable)
                .Select(link => (link, Flow: simulator.State.Flow[link, 0])).Where(each => Math.Abs(each.Flow) > Stagnant),
        ];
    }
}
