using System.Text.Json;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Html;

/// <summary>The report of <c>inspect</c> with readings: the misfits on a map, the metered zones, and each series.</summary>
internal static class InspectPage
{
    private static string[] Scripts => [.. MapData.Scripts, "compared.js", "inspect.js", "inferred.js"];

    public static void Write(
        Job job, Network network, ReadingCheck check, HealthText health, string path, Summary summary, UnitSystem units) =>
        job.Files.Write(Page.FileName, writer =>
        {
            var text = new MisfitText(check, units);
            new Page(writer, "Model check", Page.NameOf(network, path), job.Terminal.Warnings.Count) { Health = health }
                .Opening(LeadOf(check, text, units))
                .End(summary, job.Terminal.Warnings, json => WriteData(json, network, check, text, units), Scripts);
        });

    private static Lead LeadOf(ReadingCheck check, MisfitText text, UnitSystem units)
    {
        List<Tile> tiles = [];
        string? median = text.Median is { } misfit ? Format.Difference(units.Pressure, misfit) : null;
        if (median is not null && text.Loggers[0] is var worst)
        {
            tiles.Add(new("Median logger", median, $"off, of {Wording.Count(text.Loggers.Count, "logger")}"));
            tiles.Add(new("Worst logger", text.Amount(worst.Sensor, worst.MeanAbsolute), $"off, at {worst.Sensor.Name}"));
        }

        var balanced = check.Zones.Where(zone => !zone.Values.IsEmpty).ToList();
        if (balanced.Count > 0)
        {
            tiles.Add(Flows($"Inflow to {Wording.Count(balanced.Count, "zone")}", zone => zone.MeanInflow, zone => zone.MeanDemand));
        }

        if (balanced.Count > 0 && balanced.TrueForAll(zone => double.IsFinite(zone.NightInflow)))
        {
            tiles.Add(Flows("Night flow", zone => zone.NightInflow, zone => zone.NightDemand));
        }

        string headline = median is null ? "The model beside its readings" : $"A typical logger is {median} off the model";
        return new Lead(headline, text.Sentences(), tiles);

        Tile Flows(string label, Func<ZoneBalance, double> measured, Func<ZoneBalance, double> modelled) =>
            new(label, Format.In(units.Flow, balanced.Sum(measured)), $"{Format.In(units.Flow, balanced.Sum(modelled))} in the model");
    }

    private static void WriteData(Utf8JsonWriter json, Network network, ReadingCheck check, MisfitText text, UnitSystem units)
    {
        var map = new MapData(network, check.Readings.Sensors);
        var charted = text.ByKind.SelectMany(kind => kind.Take(ComparedSeries.MostCharts)).ToHashSet();
        int room = ComparedSeries.Room(check.Readings.Cases, charted.Count + check.Zones.Length);
        json.Frame(units, check.Readings.Start);
        map.Write(json, units);
        json.Inferred(check.Readings, units);
        json.Objects("misfits", text.ByKind.SelectMany(kind => kind), misfit =>
        {
            var (sensor, unit) = (misfit.Sensor, misfit.Sensor.UnitIn(units));
            json.Text("name", sensor.Name);
            json.WriteNumber("place", map.PlaceOf(sensor));
            json.WriteString("unit", unit.Symbol);
            json.Optional("headMisfit", MisfitText.IsLogger(sensor) ? units.Pressure.FromSi(misfit.Mean) : null);
            json.Texts("cells", [text.Amount(sensor, misfit.Mean, withSign: true), text.Amount(sensor, misfit.MeanAbsolute)]);
            json.Compared("series", charted.Contains(misfit) ? misfit.Values : [], unit, room);
        });
        json.WriteString("pressureUnit", units.Pressure.Symbol);
        json.Texts("zoneHeadings", [.. ZoneText.Headings, "Meters"]);
        json.WriteString("zoneMeaning", ZoneText.Meaning(units));
        json.Objects("zones", check.Zones.Index(), each =>
        {
            json.Texts("cells", [.. ZoneText.Row(each.Index, each.Item, units), Format.Capitalized(ZoneText.Boundary(each.Item))]);
            json.Packed("places", each.Item.Junctions, id => map.PlaceOf(PlaceKind.Node, id));
            json.Compared("series", each.Item.Values, units.Flow, room);
        });
    }
}
