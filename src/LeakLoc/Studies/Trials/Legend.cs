using System.Collections.Immutable;
using System.Text.Json.Nodes;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using static LeakLoc.Studies.Storage.StudyFile;

namespace LeakLoc.Studies.Trials;

/// <summary>What the rows of a locating study refer to. With it, they can be summed up and written out without the model.</summary>
internal sealed record Legend(
    string[] Methods, PlaceKind LeakKind, string[] Junctions, string[] Pipes, FlowRange[] Bands, int NearHops, double NearDistance,
    double Confidence, UnitSystem Units, ImmutableArray<MapLink> Map)
{
    /// <summary>The kinds of stored study: rows of one leak; those that also score the findings; and those with each one's chance.</summary>
    public const string OneLeakKind = "locate", FindingsKind = "locate-findings", FieldKind = "locate-field";

    public bool ScoresFindings { get; init; }

    /// <summary>The names of the surprises, under field conditions; otherwise null.</summary>
    public string[]? Surprises { get; init; }

    public string Kind => Surprises is not null ? FieldKind : ScoresFindings ? FindingsKind : OneLeakKind;

    public static Legend From(JsonObject json) => new(
        Texts(json, "methods"),
        (string?)Member(json, "leaks_at") == "pipes" ? PlaceKind.Pipe : PlaceKind.Node,
        Texts(json, "junctions"),
        Texts(json, "pipes"),
        [.. Member(json, "bands").AsArray().Select(band => new FlowRange((double)Member(band, "min"), (double)Member(band, "max")))],
        (int)Member(json, "near_hops"),
        (double)Member(json, "near_distance"),
        (double)Member(json, "confidence"),
        new UnitSystem(UnitOf(json, "flow_unit"), UnitOf(json, "pressure_unit"), UnitOf(json, "length_unit")),
        [.. Member(json, "map").AsArray().Select(MapLink.Read)])
    {
        Surprises = json.ContainsKey("surprises") ? Texts(json, "surprises") : null,
    };

    public string[] Ids(PlaceKind kind) => kind == PlaceKind.Node ? Junctions : Pipes;

    public JsonObject ToJson()
    {
        var json = CommonJson();
        if (Surprises is not null)
        {
            json["surprises"] = List(Surprises);
        }

        return json;
    }

    private JsonObject CommonJson() => new()
    {
        ["methods"] = List(Methods),
        ["leaks_at"] = LeakKind == PlaceKind.Pipe ? "pipes" : "nodes",
        ["bands"] = new JsonArray([.. Bands.Select(band => new JsonObject { ["min"] = band.Min, ["max"] = band.Max })]),
        ["near_hops"] = NearHops,
        ["near_distance"] = NearDistance,
        ["confidence"] = Confidence,
        ["flow_unit"] = Units.Flow.Symbol,
        ["pressure_unit"] = Units.Pressure.Symbol,
        ["length_unit"] = Units.Length.Symbol,
        ["junctions"] = List(Junctions),
        ["pipes"] = List(Pipes),
        ["map"] = new JsonArray([.. Map.Select(link => link.ToJson())]),
    };

    private static JsonArray List(string[] texts) => new([.. texts.Select(text => (JsonNode)text)]);

    private static string[] Texts(JsonObject json, string name) => [.. Member(json, name).AsArray().Select(text => (string?)text ?? "")];

    private static Unit UnitOf(JsonObject json, string name) =>
        Unit.TryParse((string?)Member(json, name) ?? "", out var unit)
            ? unit
            : throw new FormatException($"Its '{name}' is not a known unit.");
}
