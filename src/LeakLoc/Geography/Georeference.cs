using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Geography;

/// <summary>A network's place on the Earth. Immutable; safe to share between threads.</summary>
/// <remarks>A wrong system converts as smoothly as the right one, so the model's map is checked for what would betray that.</remarks>
public sealed class Georeference
{
    // In m. A node further than this from the middle of its network has a placeholder for coordinates.
    private const double LongestReach = 300_000;

    // In m. A grid's false origin keeps every town further than this from 0, 0, where a drawing's own coordinates begin.
    private const double NearZero = 20_000;

    // Pipes are drawn shorter or longer than they are, but most of them not by such a factor. Feet for metres is 3.3.
    private const double LargestStretch = 2;

    private const int MostPipesMeasured = 500;

    private readonly bool _isFarFromZero;

    /// <summary>Puts a network on the Earth.</summary>
    /// <param name="network">The model.</param>
    /// <param name="system">That of its coordinates.</param>
    /// <exception cref="InputException">The model has no coordinates, or such as the system does not have.</exception>
    public Georeference(Network network, CoordinateSystem system)
    {
        ArgumentNullException.ThrowIfNull(network);
        ArgumentNullException.ThrowIfNull(system);
        (Network, System) = (network, system);
        MapPoint[] drawn = [.. network.Nodes.Select(node => node.Position).OfType<MapPoint>().Where(point => point != default)];
        if (drawn.Length == 0)
        {
            throw new InputException(
                "", 0, $"The model has no coordinates, so '{system.Name}' cannot place it.", "Give its nodes' under [COORDINATES].");
        }

        var middle = new MapPoint(Median(drawn.Select(point => point.X)), Median(drawn.Select(point => point.Y)));
        string sample = FormattableString.Invariant($"The model's coordinates, such as {middle.X:G9}, {middle.Y:G9},");
        Centre = system.ToWgs84(middle) ?? throw new InputException(
            "", 0, $"{sample} lie outside '{system.Name}'.", "Name the system that they are in, with x as the easting or longitude.");
        _isFarFromZero = !(system.ToWgs84(default)?.DistanceTo(Centre) < NearZero);
        bool isLocal = !_isFarFromZero && double.Hypot(system.Grid.FalseEasting, system.Grid.FalseNorthing) > 5 * NearZero;
        string? doubt = isLocal ? $"{sample} lie at the very corner of '{system.Name}', as a drawing's own would." : ScaleDoubt();
        Doubt = doubt is null ? null : $"{doubt} Check a known place on a map before trusting any latitude and longitude.";
        string[] strays = [.. from node in network.Nodes where node.Position is not null && PositionOf(node.Id) is null select node.Id];
        string? astray = strays.Length == 0 ? null
            : $"{Wording.Named("Node", strays, most: 5)}: drawn far from the rest of the network, and so given no latitude and longitude.";
        Warnings = [.. system.Warnings, .. new[] { Doubt, astray }.OfType<string>().Select(message => new Warning(message))];
    }

    /// <summary>The model.</summary>
    public Network Network { get; }

    /// <summary>The system of its coordinates.</summary>
    public CoordinateSystem System { get; }

    /// <summary>The middle of the network.</summary>
    public GeoPoint Centre { get; }

    /// <summary>Why the system may not be that of the model, in whole sentences; null if nothing suggests so.</summary>
    public string? Doubt { get; }

    /// <summary>The system's own, the doubt, and the nodes whose coordinates were set aside.</summary>
    public ImmutableArray<Warning> Warnings { get; }

    /// <summary>Where a node lies; null if it has no coordinates, or a placeholder far from the rest.</summary>
    public GeoPoint? PositionOf(string node) => Network.FindNode(node)?.Position is { } point ? Place(point) : null;

    /// <summary>A link's way from its start node through its vertices; empty if either end has no position.</summary>
    public ImmutableArray<GeoPoint> CourseOf(Link link)
    {
        ArgumentNullException.ThrowIfNull(link);
        return PositionOf(link.From) is { } start && PositionOf(link.To) is { } end
            ? [start, .. link.Vertices.Select(Place).OfType<GeoPoint>(), end]
            : [];
    }

    /// <summary>The point halfway along a link; null if it has no course.</summary>
    internal GeoPoint? MiddleOf(Link link)
    {
        var course = CourseOf(link);
        double left = LengthOf(course) / 2;
        foreach (var (from, to) in course.Zip(course.Skip(1)))
        {
            double leg = from.DistanceTo(to);
            if (left < leg)
            {
                double share = left / leg, east = share * Math.IEEERemainder(to.Longitude - from.Longitude, 360);
                return new GeoPoint(double.Lerp(from.Latitude, to.Latitude, share), Math.IEEERemainder(from.Longitude + east, 360));
            }

            left -= leg;
        }

        return course.IsEmpty ? null : course[^1];
    }

    /// <summary>Whether a place is near enough to belong to this network.</summary>
    internal bool IsNear(GeoPoint place) => place.IsValid && place.DistanceTo(Centre) < LongestReach;

    private static double LengthOf(ImmutableArray<GeoPoint> course) => course.Zip(course.Skip(1), (from, to) => from.DistanceTo(to)).Sum();

    private static double Median(IEnumerable<double> values) =>
        values.Order().ToArray() is { Length: > 0 } sorted ? sorted[sorted.Length / 2] : double.NaN;

    private GeoPoint? Place(MapPoint point) =>
        !(point == default && _isFarFromZero) && System.ToWgs84(point) is { } place && IsNear(place) ? place : null;

    private string? ScaleDoubt()
    {
        int stride = 1 + (Network.Links.Length / MostPipesMeasured);
        double stretch = Median(Network.Links.OfType<Pipe>().Where((_, index) => index % stride == 0)
            .Select(pipe => LengthOf(CourseOf(pipe)) / pipe.Length).Where(ratio => ratio > 0));
        return stretch is not (> LargestStretch or < 1 / LargestStretch) ? null : FormattableString.Invariant(
            $"In '{System.Name}' the pipes are drawn {stretch:0.0##} times as long as the model says that they are. ")
            + "Its coordinates may be in another unit, such as feet for metres, or in another system.";
    }
}
