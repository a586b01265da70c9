using LeakLoc.Hydraulics;
using LeakLoc.Model;

namespace LeakLoc.Studies.Trials;

/// <summary>Measures how far a found place is from a leak, whether each is a junction or a pipe. Safe to share between threads.</summary>
/// <remarks>A junction is half a pipe's length, and no hops, from a pipe that ends at it.</remarks>
internal sealed class PlaceDistances(Network network)
{
    /// <summary>Lengths that add up to exactly a limit are within it by this much, in m.</summary>
    public const double RoundOff = 1e-6;

    // Up to here the paths between all nodes take 16 MB, and are kept.
    private const int MostKeptNodes = 1000;

    private readonly PipeDistances _distances = new(network);
    private readonly Paths?[] _kept = new Paths?[network.Nodes.Length <= MostKeptNodes ? network.Nodes.Length : 0];

    /// <summary>
    /// The distance in m and in hops between two places, each by its index among the nodes or links. Both are infinite if no path joins
    /// them.
    /// </summary>
    public (double Metres, double Hops) Between((PlaceKind Kind, int Index) leak, (PlaceKind Kind, int Index) found)
    {
        if (leak == found)
        {
            return (0, 0);
        }

        double metres = double.PositiveInfinity, hops = double.PositiveInfinity;
        foreach (int from in Ends(leak))
        {
            var paths = from < _kept.Length ? _kept[from] ??= From(from) : From(from);
            foreach (int to in Ends(found))
            {
                metres = Math.Min(metres, paths.Metres[to]);
                hops = Math.Min(hops, paths.Hops[to]);
            }
        }

        return (metres + ((Length(leak) + Length(found)) / 2),
            hops + (leak.Kind == PlaceKind.Pipe && found.Kind == PlaceKind.Pipe ? 1 : 0));
    }

    /// <summary>
    /// Whether a found place is the leak's own, or the nearest that its kind can come: an end of its pipe, or a pipe at its junction.
    /// </summary>
    public bool IsHit((PlaceKind Kind, int Index) leak, (PlaceKind Kind, int Index) found)
    {
        var (node, pipe) = leak.Kind == PlaceKind.Node ? (leak.Index, found.Index) : (found.Index, leak.Index);
        return leak.Kind == found.Kind ? leak.Index == found.Index : network.From[pipe] == node || network.To[pipe] == node;
    }

    private Paths From(int node) => new(_distances.FromNode(node), _distances.FromNode(node, PathMeasure.Hops));

    private int[] Ends((PlaceKind Kind, int Index) place) =>
        place.Kind == PlaceKind.Node ? [place.Index] : [network.From[place.Index], network.To[place.Index]];

    private double Length((PlaceKind Kind, int Index) place) =>
        place.Kind == PlaceKind.Pipe ? ((Pipe)network.Links[place.Index]).Length : 0;

    private sealed record Paths(double[] Metres, double[] Hops);
}
