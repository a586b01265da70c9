using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Reports;

/// <summary>Writes signatures as CSV.</summary>
public static class SensitivityCsv
{
    /// <summary>A row for each instant and place: <c>time</c>, <c>id</c>, then each sensor's change per unit of leak flow.</summary>
    public static void Write(TextWriter writer, Signatures signatures, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(signatures);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        Unit[] sensorUnits = [.. signatures.Sensors.Select(sensor => sensor.Kind.UnitIn(units))];
        csv.Row(["time", "id", .. signatures.Sensors.Select((sensor, i) => $"{sensor.Name} [{sensorUnits[i]} per {units.Flow}]")]);
        for (int instant = 0; instant < signatures.Times.Length; instant++)
        {
            for (int place = 0; place < signatures.Places.Count; place++)
            {
                csv.Time((long)signatures.Times[instant].TotalSeconds).Text(signatures.Places.Ids[place]);
                for (int sensor = 0; sensor < sensorUnits.Length; sensor++)
                {
                    csv.Number(sensorUnits[sensor].FromSi(signatures.Of(instant, sensor)[place] * units.Flow.ToSi(1)));
                }

                csv.EndRow();
            }
        }
    }
}
