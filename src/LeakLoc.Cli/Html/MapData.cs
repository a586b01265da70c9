using System.Text.Json;
using LeakLoc.Cli.Options;
using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Html;

/// <summary>
/// A network as a page's map needs it. The script knows each link and node by one number, its place: links first, then nodes.
/// </summary>
internal sealed class MapData
{
    private readonly List<MapItem> _items = [];
    private readonly Dictionary<string, int> _links = new(StringComparer.Ordinal);
    private readonly Dictionary<string, int> _nodes = new(StringComparer.Ordinal);
    private readonly IReadOnlyList<Sensor> _sensors = [];

    public MapData(Network network, IReadOnlyList<Sensor> sensors)
    {
        _sensors = sensors;
        foreach (var link in network.Links)
        {
            char kind = link switch { Pipe => 'p', Pump => 'u', _ => 'v' };
            Add(_links, new MapItem(link.Id, kind, link.Vertices.AsMemory(), link.From, link.To, link as Pipe));
        }

        foreach (var node in network.Nodes)
        {
            char kind = node switch { Junction => 'j', Reservoir => 'r', _ => 't' };
            Add(_nodes, new MapItem(node.Id, kind, node.Position is { } point ? new[] { point } : default));
        }
    }

    /// <summary>From what a study remembers, which is neither the kinds of the elements nor their sizes.</summary>
    public MapData(IReadOnlyList<MapLink> links)
    {
        foreach (var link in links)
        {
            Add(_links, new MapItem(link.Id, 'l', link.Points.IsEmpty ? default : link.Points.AsMemory()[1..^1], link.From, link.To));
        }

        foreach (var link in links.OrderBy(link => link.Points.IsEmpty))
        {
            Add(_nodes, new MapItem(link.From, 'n', link.Points.IsEmpty ? default : link.Points.AsMemory()[..1]));
            Add(_nodes, new MapItem(link.To, 'n', link.Points.IsEmpty ? default : link.Points.AsMemory()[^1..]));
        }
    }

    /// <summary>The scripts that draw a map.</summary>
    public static string[] Scripts => ["layout.js", "geometry.js", "drawing.js", "symbols.js", "streets.js", "overview.js", "map.js"];

    public Backdrop? Backdrop { get; init; }

    public static bool IsOnLink(SensorKind kind) => kind is SensorKind.Flow or SensorKind.Status or SensorKind.Speed or SensorKind.Setting;

    public int PlaceOf(PlaceKind kind, string id) => (kind == PlaceKind.Pipe ? _links : _nodes)[id];

    public int PlaceOf(Sensor sensor) => (IsOnLink(sensor.Kind) ? _links : _nodes)[sensor.Element];

    public int PlaceOf(FindingPlace place) => place.Kind switch
    {
        ElementKind.Sensor => PlaceOf(_sensors.First(sensor => sensor.Name == place.Id)),
        ElementKind.Node => _nodes[place.Id],
        _ => _links[place.Id],
    };

    public void Write(Utf8JsonWriter json, UnitSystem units)
    {
        var links = _items.GetRange(0, _links.Count);
        bool isMetric = units.Length.Symbol == "m";
        json.WriteStartObject("map");
        json.WriteBoolean("isInDegrees", Backdrop is { IsInDegrees: true });
        json.Objects("streets", Backdrop?.Streets?.Lines ?? [], street =>
        {
            json.Text("name", street.Name);
            json.WritePropertyName("points");
            WritePoints(json, street.Points.AsSpan());
        });
        json.Texts("ids", _items.Select(item => item.Id));
        json.WriteString("kinds", string.Concat(_items.Select(item => item.Kind.ToString())));
        json.Packed("from", links, link => _nodes[link.From]);
        json.Packed("to", links, link => _nodes[link.To]);
        json.Packed("lengths", links, link => units.Length.FromSi(link.Pipe?.Length ?? double.NaN));
        json.Packed("diameters", links, link => units.Length.FromSi(link.Pipe?.Diameter ?? double.NaN) * (isMetric ? 1000 : 12));
        json.WriteString("diameterUnit", isMetric ? "mm" : "in");
        json.Objects("sensors", _sensors, sensor =>
        {
            json.Text("name", sensor.Name);
            json.WriteString("kind", IsOnLink(sensor.Kind) || sensor.Kind == SensorKind.Demand ? "meter" : "logger");
            json.WriteNumber("place", PlaceOf(sensor));
        });

        // A link's bends, or a node's position if it has one.
        json.WriteStartArray("points");
        _items.ForEach(item => WritePoints(json, item.Points.Span));
        json.WriteEndArray();
        json.WriteEndObject();
    }

    // Grid references need more digits than a packed number has.
    private static void WritePoints(Utf8JsonWriter json, ReadOnlySpan<MapPoint> points)
    {
        json.WriteStartArray();
        foreach (var point in points)
        {
            json.WriteNumberValue(point.X);
            json.WriteNumberValue(point.Y);
        }

        json.WriteEndArray();
    }

    private void Add(Dictionary<string, int> places, MapItem item)
    {
        if (places.TryAdd(item.Id, _items.Count))
        {
            _items.Add(item);
        }
    }

    private sealed record MapItem(
        string Id, char Kind, ReadOnlyMemory<MapPoint> Points, string From = "", string To = "", Pipe? Pipe = null);
}
