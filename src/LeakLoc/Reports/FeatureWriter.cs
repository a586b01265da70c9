using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using LeakLoc.Geography;
using LeakLoc.Model;

namespace LeakLoc.Reports;

/// <summary>Writes a network's elements as a GeoJSON feature collection, a feature to a line.</summary>
internal sealed class FeatureWriter : IDisposable
{
    // Of a degree, which makes a centimetre.
    private const int Decimals = 7;

    private readonly Georeference? _georeference;
    private readonly TextWriter _writer;
    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly Utf8JsonWriter _json;
    private string _separator = "\n";

    /// <param name="writer">Takes the text.</param>
    /// <param name="name">The layer's name, which needs no escaping.</param>
    /// <param name="network">Its coordinates are written as they are.</param>
    /// <param name="epsg">Their EPSG code, if known.</param>
    public FeatureWriter(TextWriter writer, string name, Network network, int? epsg)
    {
        ArgumentNullException.ThrowIfNull(writer);
        ArgumentNullException.ThrowIfNull(network);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(epsg ?? 1, nameof(epsg));
        (_writer, Network, _json) = (writer, network, new Utf8JsonWriter(_buffer));
        writer.Write($$"""{"type":"FeatureCollection","name":"{{name}}",""");
        if (epsg is { } code)
        {
            // RFC 7946 dropped this member of the 2008 format, but it is still how GDAL and QGIS learn a projection.
            string urn = string.Create(CultureInfo.InvariantCulture, $"urn:ogc:def:crs:EPSG::{code}");
            writer.Write("\"crs\":{\"type\":\"name\",\"properties\":{\"name\":\"" + urn + "\"}},");
        }

        writer.Write("\"features\":[");
    }

    /// <summary>A collection in WGS 84, which RFC 7946 leaves unnamed.</summary>
    public FeatureWriter(TextWriter writer, string name, Georeference georeference)
        : this(writer, name, georeference.Network, epsg: null) => _georeference = georeference;

    public Network Network { get; }

    /// <summary>Starts a feature. Its properties follow, and then <see cref="EndFeature"/>.</summary>
    public void StartFeature()
    {
        _json.WriteStartObject();
        _json.WriteString("type", "Feature");
        _json.WriteStartObject("properties");
    }

    public void Text(string name, string? value) => _json.WriteString(name, value);

    public void Number(string name, double? value) =>
        Raw(name, value is { } number && double.IsFinite(number) ? number.ToString("G7", CultureInfo.InvariantCulture) : "null");

    public void Flag(string name, bool? value) => Raw(name, value switch { true => "true", false => "false", null => "null" });

    /// <summary>Ends it with a line through a link's vertices or a node's point; with no geometry if that lacks coordinates.</summary>
    public void EndFeature(string id, bool isLink)
    {
        _json.WriteEndObject();
        WriteGeometry(id, isLink ? Network.FindLink(id) : null);
        _json.WriteEndObject();
        _json.Flush();
        _writer.Write(_separator);
        _writer.Write(Encoding.UTF8.GetString(_buffer.WrittenSpan));
        _separator = ",\n";
        _buffer.ResetWrittenCount();
        _json.Reset();
    }

    public void EndCollection() => _writer.Write("\n]}\n");

    public void Dispose() => _json.Dispose();

    private void Raw(string name, string value)
    {
        _json.WritePropertyName(name);
        _json.WriteRawValue(value, skipInputValidation: true);
    }

    private MapPoint[] PointsOf(string id, Link? link)
    {
        if (_georeference is not null)
        {
            GeoPoint[] places = link is not null ? [.. _georeference.CourseOf(link)] : _georeference.PositionOf(id) is { } at ? [at] : [];
            return [.. places.Select(place => new MapPoint(Math.Round(place.Longitude, Decimals), Math.Round(place.Latitude, Decimals)))];
        }

        return Network.FindNode(link?.From ?? id)?.Position is { } start && Network.FindNode(link?.To ?? id)?.Position is { } end
            ? link is null ? [start] : [start, .. link.Vertices, end]
            : [];
    }

    private void WriteGeometry(string id, Link? link)
    {
        var points = PointsOf(id, link);
        if (points.Length == 0)
        {
            _json.WriteNull("geometry");
            return;
        }

        _json.WriteStartObject("geometry");
        _json.WriteString("type", link is null ? "Point" : "LineString");
        _json.WritePropertyName("coordinates");
        if (link is null)
        {
            WritePoint(points[0]);
        }
        else
        {
            _json.WriteStartArray();
            foreach (var point in points)
            {
                WritePoint(point);
            }

            _json.WriteEndArray();
        }

        _json.WriteEndObject();
    }

    private void WritePoint(MapPoint point)
    {
        _json.WriteStartArray();
        _json.WriteNumberValue(point.X);
        _json.WriteNumberValue(point.Y);
        _json.WriteEndArray();
    }
}
