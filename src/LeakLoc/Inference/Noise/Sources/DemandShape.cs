using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Demands that are off by a share: at each junction, or together in a district, a metered zone or the whole network.</summary>
/// <remarks>
/// A zone's unknown is the logarithm of its factor. That of a junction or district is its factor less one, to which the readings are
/// nearly linear: they say too little of so many logarithms for a fit of those to settle.
/// </remarks>
internal sealed class DemandShape : ErrorShape
{
    private const double LeastFactor = 0.1;

    // A district is some streets: enough junctions to be seen together, and few enough to differ from the next.
    private const int JunctionsPerDistrict = 40;
    private const int LeastDistricts = 4;
    private const int MostDistricts = 48;

    private readonly Func<SearchContext, Partition> _groups;
    private readonly bool _isLinear;

    private DemandShape(Func<SearchContext, Partition> groups, bool isLinear = false) => (_groups, _isLinear) = (groups, isLinear);

    public static DemandShape Junctions { get; } = new(context =>
    {
        double[] grain = new double[context.Prepared.JunctionCount];
        Array.ForEach(context.Prepared.Demands, term => grain[term.Junction] = context.Skeleton.DemandGrain[term.Junction]);
        return Partition.OfSingles(grain);
    }, isLinear: true);

    public static DemandShape Districts { get; } = new(context => new Partition(DistrictsOf(context)), isLinear: true);

    public static DemandShape Zones { get; } = new(context => context.Zones.Partition);

    public static DemandShape All { get; } = new(context => new Partition(new int[context.Prepared.JunctionCount]));

    public override ModelParts Part => ModelParts.Demands;

    public override (double Least, double Most) Limits => _isLinear ? (LeastFactor - 1, Math.Exp(LargestLogFactor) - 1) : base.Limits;

    public override Matrix Loadings(ResponseSet responses)
    {
        var partition = PartitionOf(responses.Context);
        return responses.Summed(partition, _isLinear && responses.Fitted.GetValueOrDefault(this) is { } values
            ? [.. values.Select((value, group) => 1 / Factor(partition, group, value))] : null);
    }

    public override void Apply(SearchContext context, double[] values, Scenario scenario)
    {
        var partition = PartitionOf(context);
        partition.Spread(
            _isLinear ? [.. values.Select((value, group) => Math.Log(Factor(partition, group, value)) / partition.ScaleOf(group))] : values,
            scenario.LogDemand);
    }

    public Partition PartitionOf(SearchContext context) => context.Memo.Get(this, () => _groups(context));

    private static double Factor(Partition partition, int group, double value) =>
        Math.Max(1 + (partition.ScaleOf(group) * value), LeastFactor);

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
