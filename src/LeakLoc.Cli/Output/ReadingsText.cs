using System.Text.Json.Nodes;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Output;

/// <summary>States what was understood of some readings, and which errors were allowed for.</summary>
internal static class ReadingsText
{
    private const int MostNamed = 8;

    public static Summary Readings(this Summary summary, string label, ReadingsSummary readings, UnitSystem units, bool withSensors = true)
    {
        string cases = readings.Cases > 1 ? $"{Wording.Count(readings.Cases, "case")}, " : "";
        string period = readings.From == readings.To ? $"one instant at {Format.Time(readings.From, readings.Start)}"
            : $"{Format.Time(readings.From, readings.Start)} to {Format.Time(readings.To, readings.Start)} "
                + $"in steps of {Format.Time(readings.Step)}";
        summary.Fact(label, $"{cases}{period}; {Wording.Count(readings.Used, "reading")} used, {readings.Dropped:N0} dropped");
        if (!withSensors)
        {
            return summary;
        }

        foreach (var (index, kind) in readings.Sensors.GroupBy(sensor => (sensor.Kind, Unit: UnitOf(sensor, units).Symbol)).Index())
        {
            string unit = kind.Key.Unit == "-" ? "" : $" in {kind.Key.Unit}";
            summary.Fact(index == 0 ? "Sensors" : "", $"{kind.Count()} of {Format.Word(kind.Key.Kind)}{unit}: {Names(kind)}");
        }

        if (!readings.Imposed.IsEmpty)
        {
            summary.Fact("", $"The model follows the readings of {Names(readings.Imposed)}");
        }

        return readings.Inferred is { } inferred ? summary.Fact("Inferred", $"where nothing was logged: {Names(inferred.Sensors)}")
            : summary;
    }

    /// <summary>Writes the levels, states and settings that were inferred, if any were.</summary>
    public static void WriteInferred(this OutputFolder files, ReadingsSummary readings, UnitSystem units)
    {
        if (readings.Inferred is { } inferred)
        {
            files.Write("inferred.csv", writer => ReadingsCsv.Write(writer, inferred, units));
        }
    }

    public static JsonObject Json(ReadingsSummary readings, UnitSystem units) => new()
    {
        ["cases"] = readings.Cases,
        ["from"] = Format.Time(readings.From, readings.Start),
        ["to"] = Format.Time(readings.To, readings.Start),
        ["step"] = Format.Time(readings.Step),
        ["used"] = readings.Used,
        ["dropped"] = readings.Dropped,
        ["sensors"] = Summary.List(readings.Sensors, sensor => new JsonObject
        {
            ["name"] = sensor.Name,
            ["kind"] = Format.Word(sensor.Kind),
            ["element"] = sensor.Element,
            ["unit"] = UnitOf(sensor, units).Symbol,
            ["imposed"] = readings.Imposed.Contains(sensor),
        }),
    };

    /// <summary>Each size under the name of its option, in the user's units. A share has no unit.</summary>
    public static (string Name, double? Size, Unit? Unit)[] Sizes(ErrorModel errors, UnitSystem units) =>
    [
        ("sensor-noise", errors.SensorNoise, units.Pressure),
        ("relative-noise", errors.RelativeNoise > 0 ? errors.RelativeNoise : null, null),
        ("residual-noise", errors.ResidualNoise > 0 ? errors.ResidualNoise : null, null),
        ("flow-noise", errors.FlowNoise, null),
        ("level-noise", errors.LevelNoise, units.Length),
        ("sensor-offset", errors.SensorOffset, units.Pressure),
        ("sensor-resolution", errors.SensorResolution, units.Pressure),
        ("demand-noise", errors.DemandNoise, null),
        ("pattern-noise", errors.PatternNoise, null),
        ("demand-drift", errors.DemandDrift, null),
        ("demand-bias", errors.DemandBias, null),
        ("roughness-bias", errors.RoughnessBias, null),
    ];

    /// <summary>The sizes in force, on one line for each way in which they came about.</summary>
    public static Summary Errors(
        this Summary summary, ErrorModel used, ErrorModel given, bool hasBaseline, IEnumerable<Sensor> sensors, UnitSystem units)
    {
        var unstated = sensors.Where(sensor => sensor.Noise is null).Select(sensor => sensor.Kind).ToHashSet();
        var lines = Sizes(used, units).Zip(Sizes(given, units), Sizes(ErrorModel.Default, units))
            .Where(each => (each.First.Size > 0 || each.Second.Size is not null) && each.First.Name switch
            {
                "sensor-noise" => unstated.Contains(SensorKind.Pressure) || unstated.Contains(SensorKind.Head),
                "flow-noise" => unstated.Contains(SensorKind.Flow),
                "level-noise" => unstated.Contains(SensorKind.Level),
                _ => true,
            })
            .GroupBy(
                each => each.First.Size == each.Second.Size ? "given"
                    : each.Second.Size is null && each.First.Size == each.Third.Size ? "assumed"
                    : each.Second.Size is null ? $"estimated from the {(hasBaseline ? "baseline" : "readings")}"
                    : "raised to fit the readings",
                each => $"{each.First.Name} "
                    + (each.First.Unit is { } unit ? Format.In(unit, each.First.Size ?? 0, 2) : Format.Percent(each.First.Size ?? 0)));
        foreach (var (index, line) in lines.Index())
        {
            summary.Fact(index == 0 ? "Errors" : "", $"{line.Key}: {string.Join(", ", line)}");
        }

        return summary;
    }

    public static JsonObject Json(ErrorModel errors, UnitSystem units) =>
        new(Sizes(errors, units)
            .Select(each => KeyValuePair.Create(each.Name.Replace('-', '_'), Summary.Number(each.Size / (each.Unit?.ToSi(1) ?? 1)))));

    private static Unit UnitOf(Sensor sensor, UnitSystem units) => sensor.Unit ?? sensor.UnitIn(units);

    private static string Names(IEnumerable<Sensor> sensors) =>
        string.Join(", ", sensors.Take(MostNamed).Select(sensor => sensor.Name))
            + (sensors.Count() - MostNamed is > 0 and int more ? $" and {more} more" : "");
}
