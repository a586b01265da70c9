using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>Where a node or link of a whole network lies in its skeleton: at a node, or over a part of a link.</summary>
/// <param name="Kind">Whether the index is a node's or a link's.</param>
/// <param name="Index">The skeleton's node or link.</param>
/// <param name="From">The share of the way along that link at which it starts.</param>
/// <param name="To">The share at which it ends, which is the lower one if it was drawn the other way round.</param>
internal readonly record struct SkeletonPlace(PlaceKind Kind, int Index, double From = 0, double To = 1)
{
    /// <summary>How much of that link it is.</summary>
    public double Share => Math.Abs(To - From);
}

/// <summary>A network without its dead ends, and with each run of like pipes as one. Immutable.</summary>
/// <remarks>
/// What is left has the heads and flows of the whole network. A dead end draws its demands at its root. Pipes of one diameter and
/// roughness with no demand between them carry one flow, so their lengths and minor losses add up.
/// </remarks>
internal sealed class Skeleton
{
    private readonly SkeletonPlace[] _nodes;
    private readonly SkeletonPlace[] _links;
    private readonly ILookup<int, int> _members;
    private readonly Func<int, bool> _isKept;
    private readonly Lazy<double[]> _demandGrain;

    /// <param name="whole">The user's network.</param>
    /// <param name="folded">What is left of it. Its nodes and links keep their IDs and their order.</param>
    /// <param name="nodes">Where each of the user's nodes lies.</param>
    /// <param name="links">Where each of the user's links lies.</param>
    /// <param name="isKept">Whether a link is part of one that is left, and no dead end.</param>
    public Skeleton(PreparedNetwork whole, Network folded, SkeletonPlace[] nodes, SkeletonPlace[] links, Func<int, bool> isKept)
    {
        (Whole, Folded, _nodes, _links, _isKept) = (whole.Network, folded, nodes, links, isKept);
        _members = Enumerable.Range(0, links.Length).Where(isKept).ToLookup(link => links[link].Index);
        _demandGrain = new(() => Grain(whole.MeanDemands()));
    }

    public Network Whole { get; }

    public Network Folded { get; }

    /// <summary>The <see cref="Grain"/> of the demands.</summary>
    public double[] DemandGrain => _demandGrain.Value;

    /// <summary>The skeleton in which nothing is folded.</summary>
    public static Skeleton Identity(PreparedNetwork whole) => new(
        whole, whole.Network, [.. whole.Network.Nodes.Select((_, node) => new SkeletonPlace(PlaceKind.Node, node))],
        [.. whole.Network.Links.Select((_, link) => new SkeletonPlace(PlaceKind.Pipe, link))], _ => true);

    /// <summary>Where one of the whole network's nodes or links lies.</summary>
    public SkeletonPlace Locate(PlaceKind kind, int index) => (kind == PlaceKind.Node ? _nodes : _links)[index];

    /// <summary>The skeleton's link that one of the whole network's is part of; null for a dead end.</summary>
    public int? RunOf(int link) => _isKept(link) ? _links[link].Index : null;

    /// <summary>The whole network's junctions, by the one of the skeleton's at which they draw.</summary>
    public ILookup<int, Junction> Customers() => Enumerable.Range(0, Whole.JunctionCount).Where(node => _nodes[node].Kind == PlaceKind.Node)
        .ToLookup(node => _nodes[node].Index, node => (Junction)Whole.Nodes[node]);

    /// <summary>The whole network's junctions that lie at or between some of the skeleton's nodes.</summary>
    public IEnumerable<Junction> JunctionsAmong(IReadOnlySet<int> nodes) => Whole.Nodes.OfType<Junction>().Where((_, junction) =>
        _nodes[junction] is var (kind, index, _, _) && kind == PlaceKind.Node
            ? nodes.Contains(index)
            : nodes.Contains(Folded.From[index]) && nodes.Contains(Folded.To[index]));

    /// <summary>The whole network's links that one of the skeleton's is made of.</summary>
    public IEnumerable<Link> Members(int link) => _members[link].Select(member => Whole.Links[member]);

    /// <summary>Moves a value from each of the whole network's junctions to the skeleton's. The two ends of a run share its own.</summary>
    public double[] Gather(double[] values)
    {
        double[] sums = new double[Folded.Nodes.Length];
        for (int junction = 0; junction < values.Length; junction++)
        {
            var (kind, index, share, _) = _nodes[junction];
            var (start, end) = kind == PlaceKind.Node ? (index, index) : (Folded.From[index], Folded.To[index]);
            sums[start] += (1 - share) * values[junction];
            sums[end] += share * values[junction];
        }

        return sums[..Folded.JunctionCount];
    }

    /// <summary>For each of the skeleton's junctions, the share by which its sum of some values errs if each errs by 100%.</summary>
    /// <remarks>Their errors are independent, so that is √Σv² / Σv.</remarks>
    public double[] Grain(double[] values) =>
    [
        .. Gather(values).Zip(Gather(Array.ConvertAll(values, value => value * value)),
            (sum, squares) => sum > 0 ? Math.Min(Math.Sqrt(squares) / sum, 1) : 1),
    ];

    /// <summary>The same for the resistance of one of the skeleton's pipes.</summary>
    public double RoughnessGrain(int pipe) => Math.Sqrt(_members[pipe].Sum(member => Math.Pow(_links[member].Share, 2)));
}
