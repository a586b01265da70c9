using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Reports;

/// <summary>Writes the answers of a search as GeoJSON, for a GIS.</summary>
public static class SearchGeoJson
{
    /// <summary>
    /// A feature for each row of <see cref="SearchCsv.WriteCandidates"/>: a line through a pipe's vertices, or a junction's point.
    /// A place without coordinates has no geometry.
    /// </summary>
    /// <param name="writer">Takes the text, a feature to a line.</param>
    /// <param name="network">The network that was searched. Its coordinates are written as they are.</param>
    /// <param name="answers">The answers.</param>
    /// <param name="units">The units of flows and lengths.</param>
    /// <param name="epsg">The EPSG code of the coordinates. Without one, a GIS takes them for longitude and latitude.</param>
    public static void WriteCandidates(TextWriter writer, Network network, IEnumerable<Answer> answers, UnitSystem units, int? epsg = null)
    {
        ArgumentNullException.ThrowIfNull(writer);
        ArgumentNullException.ThrowIfNull(network);
        ArgumentNullException.ThrowIfNull(answers);
        ArgumentNullException.ThrowIfNull(units);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(epsg ?? 1, nameof(epsg));
        writer.Write("""{"type":"FeatureCollection","name":"candidates",""");
        if (epsg is { } code)
        {
            // RFC 7946 dropped this member of the 2008 format, but it is still how GDAL and QGIS learn a projection.
            string name = string.Create(CultureInfo.InvariantCulture, $"urn:ogc:def:crs:EPSG::{code}");
            writer.Write("\"crs\":{\"type\":\"name\",\"properties\":{\"name\":\"" + name + "\"}},");
        }

        writer.Write("\"features\":[");
        var buffer = new ArrayBufferWriter<byte>();
        using var json = new Utf8JsonWriter(buffer);
        string separator = "\n";
        foreach (var answer in answers)
        {
            var clusters = SearchCsv.ClusterNumbers(answer.Ranking);
            foreach (var candidate in SearchCsv.Listed(answer.Ranking))
            {
                var pipe = candidate.Kind == PlaceKind.Pipe ? network.FindLink(candidate.Id) as Pipe : null;
                json.WriteStartObject();
                json.WriteString("type", "Feature");
                WriteProperties(json, answer, candidate, pipe, clusters.TryGetValue(candidate.Id, out int cluster) ? cluster : null, units);
                WriteGeometry(json, network, candidate, pipe);
                json.WriteEndObject();
                json.Flush();
                writer.Write(separator);
                writer.Write(Encoding.UTF8.GetString(buffer.WrittenSpan));
                separator = ",\n";
                buffer.ResetWrittenCount();
                json.Reset();
            }
        }

        writer.Write("\n]}\n");
    }

    private static void WriteProperties(Utf8JsonWriter json, Answer answer, Candidate candidate, Pipe? pipe, int? cluster, UnitSystem units)
    {
        json.WriteStartObject("properties");
        json.WriteString("case", answer.Case);
        json.WriteString("method", answer.Method);
        json.WriteNumber("rank", candidate.Rank);
        json.WriteString("kind", SearchCsv.Name(candidate.Kind));
        json.WriteString("id", candidate.Id);
        WriteNumber(json, "score", candidate.Score);
        WriteNumber(json, "leak_flow", units.Flow.FromSi(candidate.LeakFlow));
        WriteNumber(json, "leak_flow_low", candidate.LeakFlowInterval?.Min / units.Flow.Size);
        WriteNumber(json, "leak_flow_high", candidate.LeakFlowInterval?.Max / units.Flow.Size);
        json.WriteString("flow_unit", units.Flow.Symbol);
        WriteNumber(json, "probability", candidate.Probability);
        json.WritePropertyName("in_search_area");
        json.WriteRawValue(candidate.InSearchArea switch { true => "true", false => "false", null => "null" }, skipInputValidation: true);
        json.WriteNumber("ties", candidate.Ties);
        WriteNumber(json, "position", candidate.Position);
        WriteNumber(json, "cluster", cluster);
        WriteNumber(json, "length", pipe?.Length / units.Length.Size);
        json.WriteString("length_unit", units.Length.Symbol);
        json.WriteEndObject();
    }

    private static void WriteNumber(Utf8JsonWriter json, string name, double? value)
    {
        json.WritePropertyName(name);
        string text = value is { } number && double.IsFinite(number) ? number.ToString("G7", CultureInfo.InvariantCulture) : "null";
        json.WriteRawValue(text, skipInputValidation: true);
    }

    private static void WriteGeometry(Utf8JsonWriter json, Network network, Candidate candidate, Pipe? pipe)
    {
        if (network.FindNode(pipe?.From ?? candidate.Id)?.Position is not { } start
            || network.FindNode(pipe?.To ?? candidate.Id)?.Position is not { } end)
        {
            json.WriteNull("geometry");
            return;
        }

        json.WriteStartObject("geometry");
        json.WriteString("type", pipe is null ? "Point" : "LineString");
        json.WritePropertyName("coordinates");
        if (pipe is null)
        {
            WritePoint(json, start);
        }
        else
        {
            json.WriteStartArray();
            WritePoint(json, start);
            foreach (var bend in pipe.Vertices)
            {
                WritePoint(json, bend);
            }

            WritePoint(json, end);
            json.WriteEndArray();
        }

        json.WriteEndObject();
    }

    private static void WritePoint(Utf8JsonWriter json, MapPoint point)
    {
        json.WriteStartArray();
        json.WriteNumberValue(point.X);
        json.WriteNumberValue(point.Y);
        json.WriteEndArray();
    }
}
