using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Demands that are off by a share: at each junction, or together in a district, a metered zone or the whole network.</summary>
internal sealed class DemandShape : ErrorShape
{
    // A district is some streets: enough junctions to be seen together, and few enough to differ from the next.
    private const int JunctionsPerDistrict = 40;
    private const int LeastDistricts = 4;
    private const int MostDistricts = 48;

    private readonly Func<SearchContext, Partition> _groups;

    private DemandShape(Func<SearchContext, Partition> groups) => _groups = groups;

    public static DemandShape Junctions { get; } = new(context =>
    {
        double[] grain = new double[context.Prepared.JunctionCount];
        Array.ForEach(context.Prepared.Demands, term => grain[term.Junction] = context.Skeleton.DemandGrain[term.Junction]);
        return Partition.OfSingles(grain);
    });

    public static DemandShape Districts { get; } = new(context => new Partition(DistrictsOf(context)));

    public static DemandShape Zones { get; } = new(context => context.Zones.Partition);

    public static DemandShape All { get; } = new(context => new Partition(new int[context.Prepared.JunctionCount]));

    public override ModelParts Part => ModelParts.Demands;

    public override Matrix Loadings(ResponseSet responses) => responses.Summed(PartitionOf(responses.Context));

    public override void Apply(SearchContext context, double[] values, Scenario scenario) =>
        PartitionOf(context).Spread(values, scenario.LogDemand);

    public Partition PartitionOf(SearchContext context) => context.Memo.Get(this, () => _groups(context));

    // Each new centre is the junction farthest from those before it, and every junction goes to the nearest.
    private static int[] DistrictsOf(SearchContext context)
    {
        int count = context.Network.JunctionCount;
        var distances = new PipeDistances(context.Network);
        double[] nearest = [.. Enumerable.Repeat(double.PositiveInfinity, count)];
        int[] districts = new int[count];
        int wanted = Math.Clamp(context.Skeleton.Whole.JunctionCount / JunctionsPerDistrict, LeastDistricts, MostDistricts);
        for (int district = 0; district < wanted; district++)
        {
            double[] fromCentre = distances.FromNode(Array.IndexOf(nearest, nearest.Max()));
            for (int junction = 0; junction < count; junction++)
            {
                if (fromCentre[junction] < nearest[junction])
                {
                    (nearest[junction], districts[junction]) = (fromCentre[junction], district);
                }
            }
        }

        return districts;
    }
}
