using LeakLoc.Model;
using NetTopologySuite.Geometries;

namespace LeakLoc.Fieldwork;

/// <summary>A network's elements as geometries. One that lacks coordinates has none.</summary>
internal static class Shapes
{
    public static IEnumerable<Coordinate> PositionsOf(Network network) =>
        network.Nodes.Select(node => node.Position).OfType<MapPoint>().Select(At);

    public static Point? Of(Node? node) => node?.Position is { } position ? new Point(At(position)) : null;

    public static LineString? Of(Link link, Network network) =>
        network.FindNode(link.From)?.Position is { } start && network.FindNode(link.To)?.Position is { } end
            ? new LineString([At(start), .. link.Vertices.Select(At), At(end)])
            : null;

    private static Coordinate At(MapPoint point) => new(point.X, point.Y);
}
