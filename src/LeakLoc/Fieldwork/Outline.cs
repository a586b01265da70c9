using System.Collections.Immutable;
using LeakLoc.Geography;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Prepared;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Operation.OverlayNG;

namespace LeakLoc.Fieldwork;

/// <summary>Where the places of a network lie with respect to the polygons of a GeoJSON file.</summary>
public sealed class Outline
{
    private Outline(List<string> inside, List<string> crossing, List<string> unmapped) =>
        (Inside, Crossing, Unmapped) = ([.. inside], [.. crossing], [.. unmapped]);

    /// <summary>The IDs of the places that are wholly inside.</summary>
    public ImmutableArray<string> Inside { get; }

    /// <summary>Of those that are partly inside.</summary>
    public ImmutableArray<string> Crossing { get; }

    /// <summary>Of those without coordinates.</summary>
    public ImmutableArray<string> Unmapped { get; }

    /// <summary>Reads the polygons, and sorts the places by them.</summary>
    /// <param name="path">A GeoJSON file in the model's coordinates.</param>
    /// <param name="network">The model.</param>
    /// <param name="kind">The kind of place that is searched.</param>
    /// <param name="georeference">Where the model lies. With it, the file may also be in WGS 84.</param>
    /// <exception cref="InputException">The file has no polygon, or none that meets a place.</exception>
    public static Outline Read(string path, Network network, PlaceKind kind, Georeference? georeference = null)
    {
        ArgumentNullException.ThrowIfNull(network);
        var features = GeoJsonFile.Read(path, georeference);

        // An outline drawn by hand often crosses itself, or its neighbour.
        Geometry[] polygons = [.. features.SelectMany(feature => PolygonExtracter.GetPolygons(feature.Geometry)).Select(GeometryFixer.Fix)];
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
