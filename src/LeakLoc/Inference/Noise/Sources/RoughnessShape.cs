using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Roughness that is off by a share: in each pipe, or in whole classes of pipes.</summary>
internal sealed class RoughnessShape : ErrorShape
{
    // More distinct values than this were fitted pipe by pipe, and say nothing of material or age.
    private const int MostClasses = 40;

    // Diameters within this factor of each other are one size.
    private const double SizeStep = 1.3;

    private readonly Func<SearchContext, Partition> _partition;

    private RoughnessShape(Func<SearchContext, Partition> partition) => _partition = partition;

    public static RoughnessShape Pipes { get; } = new(context =>
        Partition.OfSingles([.. PipesOf(context).Select((pipe, link) => pipe is null ? 0 : context.Skeleton.RoughnessGrain(link))]));

    /// <summary>All pipes together; those of one tag, or else of one roughness in the model; and those of one size.</summary>
    public static RoughnessShape Classes { get; } = new(context =>
    {
        var pipes = PipesOf(context);
        int[] kinds = Partition.Number(pipes.Select(pipe => pipe is null ? null
            : context.ClassOf(pipe) is { Length: > 0 } name ? name : (object)pipe.Roughness), 1);
        kinds = kinds.Max() > MostClasses && context.PipeClasses.Count == 0 ? Array.ConvertAll(kinds, _ => -1) : kinds;
        int[] sizes = Partition.Number(
            pipes.Select(pipe => pipe is null ? null : (object)Math.Round(Math.Log(pipe.Diameter, SizeStep))), Math.Max(kinds.Max(), 0)
                + 1);
        return new Partition([.. pipes.Select(pipe => pipe is null ? -1 : 0)], kinds, sizes);
    });

    public override ModelParts Part => ModelParts.Roughness;

    public override Matrix Loadings(ResponseSet responses)
    {
        var partition = PartitionOf(responses.Context);
        return partition.Sum(responses.Link, responses.WideMatrix(partition.Count));
    }

    public override void Apply(SearchContext context, double[] values, Scenario scenario) =>
        PartitionOf(context).Spread(values, scenario.LogRoughness);

    private static Pipe?[] PipesOf(SearchContext context) =>
        [.. context.Prepared.Network.Links.Select((link, i) => context.Prepared.IsAlwaysShut(i) ? null : link as Pipe)];

    private Partition PartitionOf(SearchContext context) => context.Memo.Get(this, () => _partition(context));
}
