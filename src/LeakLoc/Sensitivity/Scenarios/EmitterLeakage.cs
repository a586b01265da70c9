using LeakLoc.Hydraulics;
using LeakLoc.Model;

namespace LeakLoc.Sensitivity;

/// <summary>Writes losses into a network as emitters, which follow the pressure.</summary>
internal static class EmitterLeakage
{
    /// <summary>The network with emitters that lose given flows over an ordinary day.</summary>
    /// <param name="network">The model.</param>
    /// <param name="losses">For each junction, in m³/s.</param>
    /// <param name="cancellation">Stops the work.</param>
    public static Network Add(Network network, double[] losses, CancellationToken cancellation)
    {
        var context = new InstrumentedNetwork(new PreparedNetwork(network), [], observers: 0, ErrorModel.None);
        var day = Timeline.Free(context, [.. Enumerable.Range(0, 24).Select(hour => (long)hour * TimeOptions.Hour)]);
        double[] flowPerCoefficient = new double[losses.Length];
        using var run = new ScenarioRun(context, 1, cancellation);
        run.ToEnd(day, [new Scenario { Outflow = losses }], _ =>
        {
            for (int junction = 0; junction < losses.Length; junction++)
            {
                double pressure = double.MaxNumber(
                    run.Simulator.Head(junction, 0) - context.Prepared.Elevation[junction], OrificeShape.LeastPressure);
                flowPerCoefficient[junction] += Math.Pow(pressure, network.Options.EmitterExponent) / day.Count;
            }
        });
        return new Network(network)
        {
            Nodes = [.. network.Nodes.Select((node, i) => node is Junction junction
                ? junction with { EmitterCoefficient = junction.EmitterCoefficient + (losses[i] / flowPerCoefficient[i]) }
                : node)],
        };
    }

    /// <summary>The network with a share of its demand turned into background leakage, which is spread by the length of pipe.</summary>
    public static Network Background(PreparedNetwork model, double share, CancellationToken cancellation)
    {
        var network = model.Network;
        var junctions = new Places(network, PlaceKind.Node);
        double[] lengths = [.. Enumerable.Range(0, junctions.Count).Select(junctions.Length)];
        double perMetre = share * model.MeanDemands().Sum() / lengths.Sum();
        var lessDemand = network.WithDemandMultiplier(network.Options.DemandMultiplier * (1 - share));
        return Add(lessDemand, Array.ConvertAll(lengths, length => perMetre * length), cancellation);
    }
}
