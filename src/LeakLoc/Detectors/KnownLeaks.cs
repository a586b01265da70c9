using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>Puts leaks that have been located, and still run, into the model.</summary>
/// <remarks>A baseline that holds such a leak then fits the model, and the locator need not explain it away as wrong demands.</remarks>
internal static class KnownLeaks
{
    /// <summary>
    /// The network with an emitter for each leak, shared between a pipe's ends and sized by an ordinary day's pressure there.
    /// </summary>
    public static Network Add(Network network, IReadOnlyList<Candidate> leaks, CancellationToken cancellation)
    {
        double[] losses = new double[network.JunctionCount];
        foreach (var (junction, flow) in leaks.SelectMany(leak => Ends(network, leak)))
        {
            losses[junction] += flow;
        }

        return losses.Sum() > 0 ? EmitterLeakage.Add(network, losses, cancellation) : network;
    }

    private static (int Junction, double Flow)[] Ends(Network network, Candidate leak)
    {
        if (leak.Kind == PlaceKind.Node)
        {
            return [(network.NodeIndex(leak.Id), leak.LeakFlow)];
        }

        int link = network.LinkIndex(leak.Id), from = network.From[link], to = network.To[link];
        double position = from >= network.JunctionCount ? 1 : to >= network.JunctionCount ? 0 : leak.Position ?? 0.5;
        return Array.FindAll(
            [(from, (1 - position) * leak.LeakFlow), (to, position * leak.LeakFlow)], end => end.Item1 < network.JunctionCount);
    }
}
