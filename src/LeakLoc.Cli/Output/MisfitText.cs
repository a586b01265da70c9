using System.Text.Json.Nodes;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Cli.Output;

/// <summary>Says how well a model follows its sensors.</summary>
internal sealed class MisfitText(ReadingCheck check, UnitSystem units)
{
    private const int ListedOfEachKind = 12;

    /// <summary>The loggers of pressure or head that have readings, the furthest off first.</summary>
    public IReadOnlyList<SensorMisfit> Loggers { get; } =
    [
        .. check.Sensors.Where(each => IsLogger(each.Sensor) && !each.Values.IsEmpty).OrderByDescending(each => each.MeanAbsolute),
    ];

    /// <summary>The median of their mean absolute misfits, in m; null with no logger.</summary>
    public double? Median =>
        Loggers.Count == 0 ? null : (Loggers[(Loggers.Count - 1) / 2].MeanAbsolute + Loggers[Loggers.Count / 2].MeanAbsolute) / 2;

    /// <summary>The sensors that have readings: the loggers and then each other kind, the furthest off first.</summary>
    public IEnumerable<IEnumerable<SensorMisfit>> ByKind => check.Sensors.Where(each => !each.Values.IsEmpty)
        .GroupBy(each => IsLogger(each.Sensor) ? SensorKind.Pressure : each.Sensor.Kind).OrderBy(kind => kind.Key)
        .Select(kind => kind.OrderByDescending(each => each.MeanAbsolute));

    public static bool IsLogger(Sensor sensor) => sensor.Kind is SensorKind.Pressure or SensorKind.Head;

    /// <summary>A difference in a sensor's unit, with its sign if it has a direction.</summary>
    public string Amount(Sensor sensor, double difference, bool withSign = false) =>
        Format.Difference(sensor.UnitIn(units), difference, withSign);

    public IEnumerable<string> Sentences()
    {
        if (Loggers is [var worst, ..] && Median is { } median)
        {
            string off = $"is off by {Amount(worst.Sensor, worst.MeanAbsolute)}";
            yield return Loggers.Count == 1 ? $"Logger {worst.Sensor.Name} {off} on average."
                : $"On average, the median logger of {Loggers.Count} is off the model by {Format.Difference(units.Pressure, median)}. "
                    + $"The worst, {worst.Sensor.Name}, {off}.";
        }

        if (check.Zones.Any(zone => !zone.Values.IsEmpty))
        {
            yield return "Each fully metered zone's demand was made to follow its inflow. "
                + "A wrong demand therefore shows in the zone's water balance, and hardly in its meters' misfits.";
        }
    }

    public Summary AddTo(Summary summary)
    {
        foreach (string sentence in Sentences())
        {
            summary.Line(sentence);
        }

        var listed = ByKind.SelectMany(kind => kind.Take(ListedOfEachKind)).ToList();
        summary.Line().Table(["Sensor", "At", ">Readings", ">Mean misfit", ">Mean absolute"], listed.Select(each => new[]
        {
            each.Sensor.Name, each.Sensor.Element, $"{each.Values.Length:N0}", Amount(each.Sensor, each.Mean, withSign: true),
            Amount(each.Sensor, each.MeanAbsolute),
        }));
        int more = check.Sensors.Count(each => !each.Values.IsEmpty) - listed.Count;
        return summary.Line("  A misfit is measured minus model."
            + (more > 0 ? $" Not shown: {Wording.Count(more, "sensor")} with a smaller one. misfits.csv under --out lists all." : ""));
    }

    public JsonObject AddTo(JsonObject json)
    {
        json["readings"] = ReadingsText.Json(check.Readings, units);
        json["median_logger_misfit"] = Summary.Number(Median / units.Pressure.ToSi(1));
        json["misfits"] = Summary.List(check.Sensors, each => new JsonObject
        {
            ["sensor"] = each.Sensor.Name,
            ["kind"] = Format.Word(each.Sensor.Kind),
            ["element"] = each.Sensor.Element,
            ["readings"] = each.Values.Length,
            ["mean_misfit"] = Summary.Number(each.Sensor.UnitIn(units).FromSi(each.Mean)),
            ["mean_absolute_misfit"] = Summary.Number(each.Sensor.UnitIn(units).FromSi(each.MeanAbsolute)),
            ["unit"] = each.Sensor.UnitIn(units).Symbol,
        });
        return json;
    }
}
