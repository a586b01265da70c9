using System.Text.Json.Nodes;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Reports;

namespace LeakLoc.Cli.Output;

/// <summary>A finding as JSON, under the names that findings.csv has.</summary>
internal static class FindingJson
{
    public static JsonObject Of(int number, Finding finding, UnitSystem units) => new()
    {
        ["finding"] = number,
        ["cause"] = FindingsCsv.Word(finding.Cause),
        ["chance"] = Summary.Number(finding.Chance),
        ["alternative"] = finding.Alternative,
        ["search_area"] = finding.Ranking is { } ranking ? LeakText.Json(ranking.SearchArea, units) : null,
        ["places"] = Summary.List(finding.Places.Index(), each => Of(each.Index + 1, each.Item, units)),
        ["description"] = finding.Description,
    };

    private static JsonObject Of(int rank, FindingPlace place, UnitSystem units)
    {
        var unit = place.SizeKind is { } kind ? Format.UnitOf(kind, units) : null;
        double size = unit?.ToSi(1) ?? 1;
        return new JsonObject
        {
            ["rank"] = rank,
            ["kind"] = FindingsCsv.Word(place.Kind),
            ["id"] = place.Id,
            ["probability"] = Summary.Number(place.Probability),
            ["size"] = Summary.Number(place.Size / size),
            ["size_low"] = Summary.Number(place.SizeLow / size),
            ["size_high"] = Summary.Number(place.SizeHigh / size),
            ["unit"] = unit?.Symbol,
        };
    }
}
