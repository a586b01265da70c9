using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using LeakLoc.Model;

namespace LeakLoc.Reports;

/// <summary>Writes a network's elements as a GeoJSON feature collection, a feature to a line.</summary>
internal sealed class FeatureWriter : IDisposable
{
    private readonly TextWriter _writer;
    private readonly Network _network;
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
        (_writer, _network, _json) = (writer, network, new Utf8JsonWriter(_buffer));
        writer.Write($$"""{"type":"FeatureCollection","name":"{{name}}",""");
        if (epsg is { } code)
        {
            // RFC 7946 dropped this member of the 2008 format, but it is still how GDAL and QGIS learn a projection.
            string urn = string.Create(CultureInfo.InvariantCulture, $"urn:ogc:def:crs:EPSG::{code}");
            writer.Write("\"crs\":{\"type\":\"name\",\"properties\":{\"name\":\"" + urn + "\"}},");
        }

        writer.Write("\"features\":[");
    }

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
        WriteGeometry(id, isLink ? _network.FindLink(id) : null);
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

    private void WriteGeometry(string id, Link? link)
    {
        if (_network.FindNode(link?.From ?? id)?.Position is not { } start || _network.FindNode(link?.To ?? id)?.Position is not { } end)
        {
            _json.WriteNull("geometry");
            return;
        }

        _json.WriteStartObject("geometry");
        _json.WriteString("type", link is null ? "Point" : "LineString");
        _json.WritePropertyName("coordinates");
        if (link is null)
        {
            WritePoint(start);
        }
        else
        {
            _json.WriteStartArray();
            foreach (var point in (MapPoint[])[start, .. link.Vertices, end])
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
