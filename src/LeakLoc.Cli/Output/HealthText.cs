using System.Text.Json.Nodes;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Cli.Output;

/// <summary>The table of the sensors' health.</summary>
internal sealed class HealthText(IReadOnlyList<SensorHealth> sensors, UnitSystem units)
{
    public const string Meaning =
        "Coverage is the share of the time with usable readings. An offset is a logger's median reading less the model's.";

    private const double FullCoverage = 0.95;

    public static string[] Headings => ["Sensor", ">Coverage", ">Dead", ">Frozen", ">Clock", ">Offset", "What was done"];

    /// <summary>A row for each sensor, those that need attention first.</summary>
    public IEnumerable<string[]> Rows => sensors.OrderByDescending(NeedsAttention).Select(Row);

    /// <summary>Adds the rows of those that need attention.</summary>
    public Summary AddTo(Summary summary) => sensors.Count(NeedsAttention) is > 0 and int ailing
        ? summary.Line($"{Wording.Count(ailing, "sensor")} of {sensors.Count} with gaps or faults:").Table(Headings, Rows.Take(ailing))
        : summary.Line("No sensor has long gaps, dead or frozen spells, or a clock that is hours off.");

    public JsonArray Json() => Summary.List(sensors, each => new JsonObject
    {
        ["sensor"] = each.Sensor.Name,
        ["coverage"] = Summary.Number(each.Coverage),
        ["dead_hours"] = Summary.Number(each.Dead.TotalHours),
        ["frozen_hours"] = Summary.Number(each.Frozen.TotalHours),
        ["clock_hours"] = Summary.Number(each.Clock.TotalHours),
        ["offset"] = Summary.Number(each.Offset / units.Pressure.ToSi(1)),
        ["done"] = Summary.List(each.Treatments, phrase => phrase),
    });

    private static bool NeedsAttention(SensorHealth health) => health.Coverage < FullCoverage || !health.Treatments.IsEmpty;

    private static string Hours(TimeSpan time) => time == TimeSpan.Zero ? "" : $"{Format.Number(Math.Abs(time.TotalHours), 3)} h";

    private string[] Row(SensorHealth health) =>
    [
        health.Sensor.Name,
        $"{Math.Floor(100 * health.Coverage)}%",
        Hours(health.Dead),
        Hours(health.Frozen),
        Hours(health.Clock) + (health.Clock > TimeSpan.Zero ? " fast" : health.Clock < TimeSpan.Zero ? " slow" : ""),
        health.Offset is { } offset ? Format.Difference(units.Pressure, offset, withSign: true) : "",
        health is { Coverage: 0, Treatments: [] } ? "it has no readings" : string.Join("; ", health.Treatments),
    ];
}
