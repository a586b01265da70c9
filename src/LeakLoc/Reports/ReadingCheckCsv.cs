using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Reports;

/// <summary>Writes how well a model follows its readings as CSV.</summary>
public static class ReadingCheckCsv
{
    /// <summary>A row for each sensor that is compared with the model.</summary>
    public static void WriteMisfits(TextWriter writer, ReadingCheck check, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(check);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        csv.Row("sensor", "kind", "element", "readings", "mean_misfit", "mean_absolute_misfit", "unit");
        foreach (var misfit in check.Sensors)
        {
            var (sensor, unit) = (misfit.Sensor, misfit.Sensor.UnitIn(units));
            csv.Text(sensor.Name).Text(sensor.Kind.Word()).Text(sensor.Element).Integer(misfit.Values.Length);
            csv.Number(unit.FromSi(misfit.Mean), 5).Number(unit.FromSi(misfit.MeanAbsolute), 5).Text(unit.Symbol).EndRow();
        }
    }

    /// <summary>A row for each metered zone.</summary>
    public static void WriteZones(TextWriter writer, ReadingCheck check, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(check);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        string[] flows = ["mean_inflow", "mean_demand", "night_inflow", "night_demand"];
        csv.Row(
        [
            "zone", "junctions", CsvOutput.Header("pipe_length", units.Length), .. flows.Select(name => CsvOutput.Header(name, units.Flow)),
            "meters_in", "meters_out", "unmetered_links",
        ]);
        foreach (var (index, zone) in check.Zones.Index())
        {
            csv.Integer(index + 1).Integer(zone.Junctions.Length).Fixed(units.Length.FromSi(zone.PipeLength), 1);
            foreach (double flow in (double[])[zone.MeanInflow, zone.MeanDemand, zone.NightInflow, zone.NightDemand])
            {
                csv.Number(units.Flow.FromSi(flow), 5);
            }

            csv.Text(Names(zone.MetersIn)).Text(Names(zone.MetersOut)).Text(string.Join(" | ", zone.UnmeteredLinks)).EndRow();
        }

        static string Names(IEnumerable<Sensor> meters) => string.Join(" | ", meters.Select(meter => meter.Name));
    }
}
