using System.Text.Json;
using LeakLoc.Cli.Html;
using LeakLoc.Input;
using LeakLoc.Model;
using NetTopologySuite.Features;
using NetTopologySuite.Geometries;
using NetTopologySuite.Geometries.Utilities;
using NetTopologySuite.Index.Strtree;
using NetTopologySuite.LinearReferencing;

namespace LeakLoc.Cli.Maps;

/// <summary>The user's streets in and around a network.</summary>
internal sealed class Streets
{
    // In m. A street that is further off than this is no help in finding a pipe.
    private const double FurthestNamed = 150;

    // In m. Streets are drawn this far beyond the network.
    private const double Margin = 500;

    // As OpenStreetMap, Ordnance Survey, TIGER and others call it, in any case. The first that a feature has counts.
    private static readonly string[] NameProperties =
        ["name", "street", "street_name", "streetname", "road", "road_name", "roadname", "fullname", "name1", "name_1", "label", "ref"];

    private readonly Network _network;
    private readonly List<Geometry> _lines;
    private readonly STRtree<Geometry> _named = new();
    private readonly double _reach;

    private Streets(Network network, List<Geometry> lines, double mapUnitsPerMetre)
    {
        (_network, _lines, _reach) = (network, lines, FurthestNamed * mapUnitsPerMetre);
        lines.FindAll(line => line.UserData is string).ForEach(line => _named.Insert(line.EnvelopeInternal, line));
    }

    public IEnumerable<Warning> Warnings { get; private init; } = [];

    /// <exception cref="InputException">The file has no line, or none near the network.</exception>
    public static Streets Read(string path, Network network)
    {
        List<Geometry> lines = [.. GeoJsonFile.Read(path).SelectMany(LinesOf)];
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
            : new Streets(network, near, scale)
            {
                Warnings = near.Exists(line => line.UserData is string) ? []
                    : [new Warning("The streets are drawn without names. Put each one's name in a property called 'name'.", path)],
            };
    }

    /// <summary>The name of the street nearest to a link's middle; empty if none is near. At its ends, side streets are as near.</summary>
    public string Near(Link link) =>
        Shapes.Of(link, _network) is { } line ? Near(new Point(new LengthIndexedLine(line).ExtractPoint(line.Length / 2))) : "";

    public string Near(Node node) => Shapes.Of(node) is { } point ? Near(point) : "";

    public void Write(Utf8JsonWriter json) => json.Objects("streets", _lines, line =>
    {
        json.Text("name", line.UserData as string ?? "");
        json.WriteStartArray("points");
        foreach (var point in line.Coordinates)
        {
            json.WriteNumberValue(point.X);
            json.WriteNumberValue(point.Y);
        }

        json.WriteEndArray();
    });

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
