using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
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
        var losses = leaks.SelectMany(leak => Ends(network, leak)).Where(loss => loss.Flow > 0)
            .AggregateBy(loss => loss.Junction, 0.0, (sum, loss) => sum + loss.Flow).ToList();
        if (losses.Count == 0)
        {
            return network;
        }

        var context = new SearchContext(
            new PreparedNetwork(network), losses.Select(loss => SensorKind.Pressure.At(network.Nodes[loss.Key].Id)), ruling: false, new SearchOptions());
        var day = Timeline.Free(context, [.. Enumerable.Range(0, 24).Select(hour => (long)hour * TimeOptions.Hour)]);
        var leaking = new Scenario { Leaks = [.. losses.Select(loss => new LeakSpec(PlaceKind.Node, loss.Key, loss.Value))] };
        var pressures = ScenarioRun.All(context, day, [leaking], 1, cancellation)[0].Readings;
        double[] drives = [.. losses.Select((_, i) => pressures.Column(i).Average(
            pressure => Math.Pow(double.MaxNumber(pressure, OrificeShape.LeastPressure), network.Options.EmitterExponent)))];

        var nodes = network.Nodes.ToBuilder();
        foreach (var ((index, flow), drive) in losses.Zip(drives))
        {
            var junction = (Junction)nodes[index];
            nodes[index] = junction with { EmitterCoefficient = junction.EmitterCoefficient + (flow / drive) };
        }

        return new Network(network) { Nodes = nodes.ToImmutable() };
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
