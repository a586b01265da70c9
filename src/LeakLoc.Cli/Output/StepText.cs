using System.Text.Json.Nodes;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Cli.Output;

/// <summary>The steps of a step test as a table.</summary>
internal static class StepText
{
    public static Summary Steps(this Summary summary, SearchResult result, UnitSystem units) => result.Steps.IsEmpty ? summary : summary
        .Line().Line("What a step's drop in inflow has beyond the section's night use was lost there, give or take the meters' noise.")
        .Line()
        .Table(
            ["From", ">Minutes", "Valves", $">Drop [{units.Flow}]", $">Night use [{units.Flow}]", $">Beyond it [{units.Flow}]"],
            result.Steps.Select(step => new[]
            {
                Format.Time(step.From, result.Readings.Start), Format.Number((step.To - step.From).TotalMinutes),
                Wording.List(step.Valves, 4),
                Format.Number(units.Flow.FromSi(step.Drop), 2), Format.Number(units.Flow.FromSi(step.NightUse), 2),
                Format.Number(units.Flow.FromSi(step.Drop - step.NightUse), 2),
            }));

    /// <summary>The same as a part of a page, if there are any.</summary>
    public static void Steps(this Html.Page page, SearchResult result, UnitSystem units)
    {
        if (!result.Steps.IsEmpty)
        {
            page.Within("div", "steps", () => page.Tables("The step test", new Summary(units, () => []).Steps(result, units)));
        }
    }

    public static JsonArray Json(SearchResult result, UnitSystem units) => Summary.List(result.Steps, step => new JsonObject
    {
        ["from"] = Format.Time(step.From, result.Readings.Start),
        ["to"] = Format.Time(step.To, result.Readings.Start),
        ["valves"] = Summary.List(step.Valves, id => id),
        ["drop"] = Summary.Number(units.Flow.FromSi(step.Drop)),
        ["night_use"] = Summary.Number(units.Flow.FromSi(step.NightUse)),
    });
}
