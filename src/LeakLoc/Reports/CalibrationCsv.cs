using System.Text.Json;
using LeakLoc.Calibration;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Reports;

/// <summary>Writes the outcome of a calibration as CSV.</summary>
public static class CalibrationCsv
{
    /// <summary>A row for each changed value, in the units of the file that holds it.</summary>
    public static void WriteChanges(TextWriter writer, CalibrationResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        using var csv = new CsvOutput(writer);
        csv.Row("property", "id", "before", "after", "uncertainty", "chance", "look_alikes", "alternative");
        foreach (var change in result.Changes)
        {
            csv.Text(Word(change.Property)).Text(change.Id);
            foreach (double value in (double[])[change.Before, change.After])
            {
                _ = change.Property == ChangedProperty.Status ? csv.Text(value > 0 ? "open" : "closed") : csv.Number(value, 6);
            }

            csv.Number(change.Uncertainty, 3).Number(change.Chance, 3).Text(string.Join(" | ", change.LookAlikes)).Text(change.Alternative)
                .EndRow();
        }
    }

    /// <summary>A row for each compared sensor, with its mean absolute misfits.</summary>
    public static void WriteFit(TextWriter writer, CalibrationResult result, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        csv.Row("sensor", "kind", "element", "before", "after", "left_out", "later_days_before", "later_days_after", "unit");
        foreach (var each in result.Validation)
        {
            var unit = each.Sensor.UnitIn(units);
            csv.Text(each.Sensor.Name).Text(each.Sensor.Kind.Word()).Text(each.Sensor.Element);
            foreach (double misfit in (double[])[each.Before, each.After, each.LeftOut, each.LaterBefore, each.LaterAfter])
            {
                csv.Number(unit.FromSi(misfit), 4);
            }

            csv.Text(unit.Symbol).EndRow();
        }
    }

    /// <summary>A property as files spell it, such as <c>roughness</c>.</summary>
    public static string Word(ChangedProperty property) => JsonNamingPolicy.CamelCase.ConvertName(property.ToString());
}
