using System.Text.Json.Nodes;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Output;

/// <summary>The water balance and the night flow of each metered zone.</summary>
internal static class ZoneText
{
    private const int ListedZones = 30;

    public static string[] Headings => [">Zone", ">Pipe", ">Inflow", ">In the model", ">Night flow", ">In the model"];

    public static string Meaning(UnitSystem units) =>
        $"Flows are in {units.Flow}. Inflow is the mean of meters in less meters out, and night flow its lowest hour before 6:00.";

    public static string[] Row(int index, ZoneBalance zone, UnitSystem units) =>
    [
        $"{index + 1}",
        Format.Distance(units, zone.PipeLength),
        .. new[] { zone.MeanInflow, zone.MeanDemand, zone.NightInflow, zone.NightDemand }
            .Select(flow => Format.Number(units.Flow.FromSi(flow))),
    ];

    /// <summary>Its meters, and why it has no balance if it has none.</summary>
    public static string Boundary(ZoneBalance zone)
    {
        string?[] clauses =
        [
            zone.MetersIn.IsEmpty ? null : $"in by {Wording.List([.. zone.MetersIn.Select(meter => meter.Name)])}",
            zone.MetersOut.IsEmpty ? null : $"out by {Wording.List([.. zone.MetersOut.Select(meter => meter.Name)])}",
            !zone.UnmeteredLinks.IsEmpty ? $"no balance without a meter on {Wording.List(zone.UnmeteredLinks)}"
                : zone.Values.IsEmpty ? "no balance, as its meters never all have a reading"
                : null,
        ];
        return string.Join("; ", clauses.OfType<string>());
    }

    public static Summary Zones(this Summary summary, IReadOnlyList<ZoneBalance> zones, UnitSystem units)
    {
        if (zones.Count == 0)
        {
            return summary.Line("No flow meter lies on the boundary of a zone, so there is no water balance.");
        }

        var listed = zones.Take(ListedZones).Index().ToList();
        summary.Table(Headings, listed.Select(each => Row(each.Index, each.Item, units))).Line($"  {Meaning(units)}");
        listed.ForEach(each => summary.Line($"  Zone {each.Index + 1}: {Boundary(each.Item)}."));
        return zones.Count > ListedZones
            ? summary.Line($"  and {zones.Count - ListedZones} more; zones.csv under --out lists all.")
            : summary;
    }

    public static JsonArray Json(IReadOnlyList<ZoneBalance> zones, UnitSystem units) => Summary.List(zones, zone => new JsonObject
    {
        ["junctions"] = zone.Junctions.Length,
        ["pipe_length"] = Summary.Number(units.Length.FromSi(zone.PipeLength)),
        ["mean_inflow"] = Summary.Number(units.Flow.FromSi(zone.MeanInflow)),
        ["mean_demand"] = Summary.Number(units.Flow.FromSi(zone.MeanDemand)),
        ["night_inflow"] = Summary.Number(units.Flow.FromSi(zone.NightInflow)),
        ["night_demand"] = Summary.Number(units.Flow.FromSi(zone.NightDemand)),
        ["meters_in"] = Summary.List(zone.MetersIn, meter => meter.Name),
        ["meters_out"] = Summary.List(zone.MetersOut, meter => meter.Name),
        ["unmetered_links"] = Summary.List(zone.UnmeteredLinks, id => id),
    });
}
