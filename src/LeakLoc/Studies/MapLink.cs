using System.Collections.Immutable;
using System.Globalization;
using System.Text.Json.Nodes;
using LeakLoc.Model;
using static LeakLoc.Studies.Storage.StudyFile;

namespace LeakLoc.Studies;

/// <summary>A pipe, pump or valve as a stored study remembers it.</summary>
/// <param name="Id">Its ID.</param>
/// <param name="From">Its start node's ID.</param>
/// <param name="To">Its end node's ID.</param>
/// <param name="Points">Its course from the one to the other, both included; empty if either has no coordinates.</param>
public sealed record MapLink(string Id, string From, string To, ImmutableArray<MapPoint> Points)
{
    internal static ImmutableArray<MapLink> Of(Network network) =>
    [
        .. network.Links.Select((link, i) => new MapLink(
            link.Id, link.From, link.To,
            (network.Nodes[network.From[i]].Position, network.Nodes[network.To[i]].Position) is ({ } from, { } to)
                ? [from, .. link.Vertices, to]
                : [])),
    ];

    internal static MapLink Read(JsonNode? json) => new(
        (string)Member(json, "id")!,
        (string)Member(json, "from")!,
        (string)Member(json, "to")!,
        [
            .. ((string)Member(json, "points")!).Split(' ', StringSplitOptions.RemoveEmptyEntries)
                .Select(number => double.Parse(number, CultureInfo.InvariantCulture)).Chunk(2)
                .Select(pair => new MapPoint(pair[0], pair[1])),
        ]);

    internal JsonObject ToJson() => new()
    {
        ["id"] = Id,
        ["from"] = From,
        ["to"] = To,
        ["points"] = string.Join(' ', Points.Select(point => string.Create(CultureInfo.InvariantCulture, $"{point.X} {point.Y}"))),
    };
}
