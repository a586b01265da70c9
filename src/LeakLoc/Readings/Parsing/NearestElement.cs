using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>Finds the element that a sensor stands on from its place on the model's map.</summary>
/// <param name="network">The model.</param>
/// <param name="squeeze">The length of a unit of x in units of y, which is less than 1 on a map in degrees.</param>
internal sealed class NearestElement(Network network, double squeeze)
{
    /// <summary>The diagonal of the box around the nodes, in the map's units; zero if none is drawn.</summary>
    public double MapSize { get; } = Diagonal([.. network.Nodes.Select(node => node.Position).OfType<MapPoint>()]);

    /// <summary>The nearest element that could carry a kind of sensor, and its distance on the map; null if none is drawn.</summary>
    public (string Id, double Distance)? Find(SensorKind kind, MapPoint point)
    {
        // A pump or a valve is drawn as a point among its pipes, and only its own kinds can tell that it is meant.
        var distances = kind is SensorKind.Flow || kind.IsControl()
            ? network.Links.Where(link => kind == SensorKind.Flow ? link is Pipe : kind.Fits(network, link.Id))
                .Select(link => (link.Id, Distance: ToLink(point, link)))
            : network.Nodes.Where(node => kind == SensorKind.Level ? node is Tank : node is Junction)
                .Select(node => (node.Id, Distance: node.Position is { } at ? Between(point, at) : double.NaN));
        var drawn = distances.Where(element => double.IsFinite(element.Distance)).ToList();
        return drawn.Count == 0 ? null : drawn.MinBy(element => element.Distance);
    }

    private static double Diagonal(MapPoint[] points) => points.Length == 0 ? 0 : double.Hypot(
        points.Max(point => point.X) - points.Min(point => point.X), points.Max(point => point.Y) - points.Min(point => point.Y));

    private double Between(MapPoint one, MapPoint other) => double.Hypot(squeeze * (one.X - other.X), one.Y - other.Y);

    private double ToSegment(MapPoint point, MapPoint start, MapPoint end)
    {
        double east = end.X - start.X;
        double north = end.Y - start.Y;
        double lengthSquared = (squeeze * squeeze * east * east) + (north * north);
        double projection = (squeeze * squeeze * (point.X - start.X) * east) + ((point.Y - start.Y) * north);
        double share = lengthSquared > 0 ? Math.Clamp(projection / lengthSquared, 0, 1) : 0;
        return Between(point, new MapPoint(start.X + (share * east), start.Y + (share * north)));
    }

    private double ToLink(MapPoint point, Link link)
    {
        if (network.FindNode(link.From)?.Position is not { } start || network.FindNode(link.To)?.Position is not { } end)
        {
            return double.NaN;
        }

        MapPoint[] line = [start, .. link.Vertices, end];
        return line.Zip(line.Skip(1), (one, next) => ToSegment(point, one, next)).Min();
    }
}
