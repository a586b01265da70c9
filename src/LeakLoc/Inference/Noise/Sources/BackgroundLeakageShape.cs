using System.Numerics.Tensors;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>A share of the demand that is really background leakage, which follows pipe length and pressure.</summary>
/// <remarks>The solver is given its flow at the usual pressure, and <see cref="Swing"/> is the rest.</remarks>
internal sealed class BackgroundLeakageShape : ErrorShape
{
    private readonly Func<SearchContext, Partition> _groups;

    private BackgroundLeakageShape(Func<SearchContext, Partition> groups) => _groups = groups;

    /// <summary>A share for each metered zone, which the modeller has spread over its demands.</summary>
    public static BackgroundLeakageShape Zones { get; } = new(DemandShape.Zones.PartitionOf);

    /// <summary>How far each district has more or less than its zone's share.</summary>
    public static BackgroundLeakageShape Districts { get; } = new(DemandShape.Districts.PartitionOf);

    /// <summary>The same for each junction.</summary>
    public static BackgroundLeakageShape Junctions { get; } = new(context => UsualOf(context).Junctions);

    /// <summary>At each junction, the root of the pressure at which the solver's steady outflow is lost.</summary>
    public static double[] UsualRoots(SearchContext context) => UsualOf(context).Roots;

    /// <summary>What each junction loses at some roots of the pressure beyond its steady outflow.</summary>
    public static double[] Swing(SearchContext context, double[] outflows, double[] roots) =>
        [.. UsualOf(context).Roots.Select((usual, junction) => outflows[junction] * ((roots[junction] / usual) - 1))];

    public override ModelParts Part => ModelParts.Leakage;

    public override Matrix Loadings(ResponseSet responses)
    {
        var usual = UsualOf(responses.Context);
        double[] flows = [.. usual.Outflows.Select((outflow, junction) => outflow * responses.MeanRoots[junction] / usual.Roots[junction])];
        var partition = _groups(responses.Context);
        var loadings = responses.WideMatrix(partition.Count);
        double[] byJunction = new double[flows.Length];
        for (int row = 0; row < loadings.Rows; row++)
        {
            TensorPrimitives.Multiply(flows, responses.Leak[row][..flows.Length], byJunction);
            partition.AddSums(byJunction, loadings[row]);
        }

        return this == Zones ? loadings.AddScaled(-1, DemandShape.Zones.Loadings(responses)) : loadings;
    }

    public override void Apply(SearchContext context, double[] values, Scenario scenario)
    {
        double[] shares = new double[context.Prepared.JunctionCount];
        _groups(context).Spread(values, shares);
        Dense.AddProduct(scenario.Outflow, 1, shares, UsualOf(context).Outflows);
        Dense.AddScaled(scenario.LogDemand, this == Zones ? -1 : 0, shares);
    }

    private static Usual UsualOf(SearchContext context) => context.Memo.Get(typeof(Usual), () =>
    {
        var junctions = context.PlacesOf(PlaceKind.Node);
        long[] times = [0, 6 * TimeOptions.Hour, 12 * TimeOptions.Hour, 18 * TimeOptions.Hour];
        double[] roots = new double[context.Prepared.JunctionCount];
        using var run = new ScenarioRun(context, 1, CancellationToken.None);
        run.ToEnd(Timeline.Free(context, times), [Scenario.AsWritten], _ =>
            Dense.AddScaled(
                roots, 1.0 / times.Length, OrificeShape.Roots(context, run.Simulator, context.Options.LeakType ?? LeakType.Orifice)));
        double[] lengths = [.. Enumerable.Range(0, junctions.Count).Select(junctions.Length)], weights = context.Skeleton.Gather(lengths);
        Dense.Multiply(weights, roots);
        double[] demands = context.Prepared.MeanDemands();
        var scales = Enumerable.Range(0, roots.Length).GroupBy(junction => context.Zones.Of[junction])
            .ToDictionary(zone => zone.Key, zone =>
                zone.Sum(junction => demands[junction]) / Math.Max(zone.Sum(junction => weights[junction]), 1));
        return new Usual(
            roots, [.. weights.Select((weight, junction) => weight * scales[context.Zones.Of[junction]])],
            Partition.OfSingles(context.Skeleton.Grain(lengths)));
    });

    /// <summary>
    /// At each junction: the usual root of the pressure, and what it would lose there if all of its zone's demand were leakage.
    /// </summary>
    private sealed record Usual(double[] Roots, double[] Outflows, Partition Junctions);
}
