using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

internal enum OutflowKind
{
    Emitter,
    Demand,
    Leakage,
}

/// <summary>A flow out of a junction that needs a head of Datum + Span·(q / Scale)^Exponent. A demand's scale is its full value.</summary>
internal readonly record struct Outflow(
    int Junction, OutflowKind Kind, double Datum, double Span, double Scale, double Exponent, bool Reversible)
{
    /// <summary>The network's emitters, pressure-driven demands and background leakage, in the order of their junctions.</summary>
    public static Outflow[] ListFor(Network network)
    {
        var options = network.Options;
        var outflows = new List<Outflow>();
        for (int node = 0; node < network.JunctionCount; node++)
        {
            var junction = (Junction)network.Nodes[node];
            double z = junction.Elevation;
            if (junction.EmitterCoefficient > 0)
            {
                outflows.Add(new(
                    node, OutflowKind.Emitter, z, 1, junction.EmitterCoefficient, 1 / options.EmitterExponent, options.EmitterBackflow));
            }

            if (options.PressureDriven is var (minimum, required, exponent) && junction.Demands.Any(demand => demand.BaseFlow != 0))
            {
                outflows.Add(new(node, OutflowKind.Demand, z + minimum, required - minimum, 0, 1 / exponent, false));
            }

            var (fixedArea, variableArea) = Leakage(network, node);
            if (fixedArea > 0)
            {
                outflows.Add(new(node, OutflowKind.Leakage, z, 1, fixedArea, 2, false));
            }

            if (variableArea > 0)
            {
                outflows.Add(new(node, OutflowKind.Leakage, z, 1, variableArea, 2.0 / 3, false));
            }
        }

        return [.. outflows];
    }

    // A pipe's leakage is shared between those of its ends that are junctions.
    private static (double FixedArea, double VariableArea) Leakage(Network network, int junction)
    {
        double fixedArea = 0, variableArea = 0;
        foreach (int link in network.Incidence[junction])
        {
            if (network.Links[link] is Pipe pipe)
            {
                double share = network.Across(link, junction) < network.JunctionCount ? 0.5 : 1;
                fixedArea += share * pipe.FixedAreaLeakage;
                variableArea += share * pipe.VariableAreaLeakage;
            }
        }

        return (fixedArea, variableArea);
    }
}
