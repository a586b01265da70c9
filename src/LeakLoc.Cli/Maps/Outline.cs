using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Prepared;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.OverlayNG;

namespace LeakLoc.Cli.Maps;

/// <summary>Where the places of a network lie with respect to the polygons of a GeoJSON file.</summary>
/// <param name="Inside">The IDs of those wholly inside.</param>
/// <param name="Crossing">Of those partly inside.</param>
/// <param name="Unmapped">Of those without coordinates.</param>
internal sealed record Outline(IReadOnlyList<string> Inside, IReadOnlyList<string> Crossing, IReadOnlyList<string> Unmapped)
{
    /// <exception cref="InputException">The file has no polygon, or none that meets a place.</exception>
    public static Outline Read(string path, Network network, PlaceKind kind)
    {
        // An outline drawn by hand often crosses itself, or its neighbour.
        Geometry[] polygons =
            [.. GeoJsonFile.Read(path).SelectMany(feature => PolygonExtracter.GetPolygons(feature.Geometry)).Select(GeometryFixer.Fix)];
        if (Array.TrueForAll(polygons, polygon => polygon.IsEmpty))
        {
            throw new InputException(
                new InputError(path, 0, "The file has no polygon.", "Draw the zone as a polygon, or give a list of IDs."));
        }

        var zone = PreparedGeometryFactory.Prepare(OverlayNGRobust.Union(polygons));
        var places = kind == PlaceKind.Pipe
            ? network.Links.OfType<Pipe>().Select(pipe => (pipe.Id, Shape: (Geometry?)Shapes.Of(pipe, network)))
            : network.Nodes.OfType<Junction>().Select(junction => (junction.Id, Shape: (Geometry?)Shapes.Of(junction)));
        List<string> inside = [], crossing = [], unmapped = [];
        foreach (var (id, shape) in places)
        {
            // A pipe that is drawn with no length is not a valid line.
            var drawn = shape is LineString { Length: 0 } line ? line.StartPoint : shape;
            (drawn is null ? unmapped : zone.Covers(drawn) ? inside : zone.Intersects(drawn) ? crossing : null)?.Add(id);
        }

        return inside.Count + crossing.Count > 0
            ? new Outline(inside, crossing, unmapped)
            : throw GeoJsonFile.Elsewhere(path, "The outline holds no part of the network", zone.Geometry.Coordinate, network);
    }
}
