using System.Collections.Immutable;
using LeakLoc.Geography;
using LeakLoc.Input;
using LeakLoc.Model;
using NetTopologySuite.Features;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Index.Strtree;
using NetTopologySuite.LinearReferencing;

namespace LeakLoc.Fieldwork;

/// <summary>The user's streets in and around a network.</summary>
public sealed class StreetMap
{
    // In m. A street that is further off than this is no help in finding a pipe.
    private const double FurthestNamed = 150;

    // In m. Streets are drawn this far beyond the network.
    private const double Margin = 500;

    // As OpenStreetMap, Ordnance Survey, TIGER and others call it, in any case. The first that a feature has counts.
    private static readonly string[] NameProperties =
        ["name", "street", "street_name", "streetname", "road", "road_name", "roadname", "fullname", "name1", "name_1", "label", "ref"];

    private readonly Network _network;
    private readonly STRtree<Geometry> _named = new();
    private readonly double _reach;

    private StreetMap(Network network, List<Geometry> lines, double mapUnitsPerMetre)
    {
        (_network, _reach) = (network, FurthestNamed * mapUnitsPerMetre);
        Lines = [.. lines.Select(line =>
            (line.UserData as string ?? "", line.Coordinates.Select(at => new MapPoint(at.X, at.Y)).ToImmutableArray()))];
        lines.FindAll(line => line.UserData is string).ForEach(line => _named.Insert(line.EnvelopeInternal, line));
    }

    /// <summary>Each centre line within 500 m of the network's extent, in the model's coordinates. Its name may be empty.</summary>
    public ImmutableArray<(string Name, ImmutableArray<MapPoint> Points)> Lines { get; }

    /// <summary>What the file lacks.</summary>
    public ImmutableArray<Warning> Warnings { get; private init; } = [];

    /// <summary>Reads the streets' centre lines and names.</summary>
    /// <param name="path">A GeoJSON file in the model's coordinates.</param>
    /// <param name="network">The model.</param>
    /// <param name="georeference">Where the model lies. With it, the file may also be in WGS 84.</param>
    /// <exception cref="InputException">The file has no line, or none near the network.</exception>
    public static StreetMap Read(string path, Network network, Georeference? georeference = null)
    {
        ArgumentNullException.ThrowIfNull(network);
        List<Geometry> lines = [.. GeoJsonFile.Read(path, georeference).SelectMany(LinesOf)];
        if (lines.Count == 0)
        {
            throw new InputException(new InputError(path, 0, "The file has no lines.", "Export the streets' centre lines as GeoJSON."));
        }

        double scale = MapUnitsPerMetre(network);
        var extent = new Envelope(Shapes.PositionsOf(network));
        extent.ExpandBy(Margin * scale);
        var near = lines.FindAll(line => extent.Intersects(line.EnvelopeInternal));
        return near.Count == 0
            ? throw GeoJsonFile.Elsewhere(path, "No street lies near the network", lines[0].Coordinate, network)
            : new StreetMap(network, near, scale)
            {
                Warnings = near.Exists(line => line.UserData is string) ? []
                    : [new Warning("The streets are drawn without names. Put each one's name in a property called 'name'.", path)],
            };
    }

    /// <summary>The name of the street nearest to a stop's middle; empty if none is within 150 m.</summary>
    public string Near(RouteStop stop)
    {
        ArgumentNullException.ThrowIfNull(stop);

        // At a link's ends, side streets are as near as its own.
        var middle = stop.Link is null ? Shapes.Of(_network.FindNode(stop.From))
            : Shapes.Of(stop.Link, _network) is { } line ? new Point(new LengthIndexedLine(line).ExtractPoint(line.Length / 2))
            : null;
        return middle is null ? "" : Near(middle);
    }

    private static IEnumerable<Geometry> LinesOf(IFeature feature)
    {
        string[] properties = feature.Attributes?.GetNames() ?? [];
        string? name = NameProperties
            .SelectMany(wanted => properties.Where(property => property.Equals(wanted, StringComparison.OrdinalIgnoreCase)))
            .Select(property => (feature.Attributes?[property] as string)?.Trim()).FirstOrDefault(text => text is { Length: > 0 });
        foreach (var line in LinearComponentExtracter.GetLines(feature.Geometry).Where(line => !line.IsEmpty))
        {
            line.UserData = name;
            yield return line;
        }
    }

    // The map may be in feet or degrees, and only the pipes' lengths tell.
    private static double MapUnitsPerMetre(Network network)
    {
        double[] ratios =
        [
            .. network.Links.OfType<Pipe>().Select(pipe => Shapes.Of(pipe, network)?.Length / pipe.Length ?? 0)
                .Where(ratio => ratio > 0).Order(),
        ];
        return ratios.Length > 0 ? ratios[ratios.Length / 2] : 1;
    }

    private string Near(Point point)
    {
        var around = point.EnvelopeInternal.Copy();
        around.ExpandBy(_reach);
        return _named.Query(around).Where(line => line.Distance(point) <= _reach).MinBy(point.Distance)?.UserData as string ?? "";
    }
}
