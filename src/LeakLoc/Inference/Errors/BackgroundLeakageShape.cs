using LeakLoc.Hydraulics;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A share of each zone's demand that is really background leakage: steady, and spread by pipe length and pressure.</summary>
internal sealed class BackgroundLeakageShape : ErrorShape
{
    public static BackgroundLeakageShape Instance { get; } = new();

    public override Matrix Loadings(ResponseSet responses)
    {
        var context = responses.Context;
        double[] outflows = OutflowsOf(context);
        var weighted = new Matrix(responses.Rows, outflows.Length);
        for (int row = 0; row < weighted.Rows; row++)
        {
            Dense.AddProduct(weighted[row], 1, outflows, responses.Leak[row]);
            Dense.AddScaled(weighted[row], -1, responses.Demand[row]);
        }

        return new Partition(context.Zones.Of).Sum(weighted);
    }

    public override void Apply(SearchContext context, double[] values, Scenario scenario)
    {
        double[] outflows = OutflowsOf(context);
        for (int junction = 0; junction < outflows.Length; junction++)
        {
            if (context.Zones.Of[junction] is >= 0 and int zone)
            {
                scenario.Outflow[junction] += values[zone] * outflows[junction];
                scenario.LogDemand[junction] -= values[zone];
            }
        }
    }

    // What each junction would lose if all of its zone's demand were leakage.
    private static double[] OutflowsOf(SearchContext context) => context.Memo.Get(Instance, () =>
    {
        var junctions = context.PlacesOf(PlaceKind.Node);
        using var run = new ScenarioRun(context, 1, CancellationToken.None);
        run.ToEnd(Timeline.Free(context, [0]), [Scenario.AsWritten]);
        double[] weights = [.. Enumerable.Range(0, junctions.Count).Select(junction => junctions.Length(junction) * Math.Sqrt(
            double.MaxNumber(run.Simulator.Head(junction, 0) - context.Prepared.Elevation[junction], OrificeShape.LeastPressure)))];
        double[] demands = context.Prepared.MeanDemands();
        var scales = Enumerable.Range(0, junctions.Count).GroupBy(junction => context.Zones.Of[junction])
            .ToDictionary(zone => zone.Key, zone => zone.Sum(junction => demands[junction]) / Math.Max(zone.Sum(junction => weights[junction]), 1));
        return weights.Select((weight, junction) => weight * scales[context.Zones.Of[junction]]).ToArray();
    });
}
