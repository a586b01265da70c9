using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Readings;

/// <summary>How each kind of sensor is written in files.</summary>
internal static class SensorKinds
{
    /// <summary>The kind as files spell it, such as <c>pressure</c>.</summary>
    public static string Word(this SensorKind kind) => kind switch
    {
        SensorKind.Pressure => "pressure",
        SensorKind.Head => "head",
        SensorKind.Flow => "flow",
        _ => "level",
    };

    /// <summary>A sensor with the name that needs no sensor file, such as <c>pressure:J12</c>.</summary>
    public static Sensor At(this SensorKind kind, string element) => new($"{kind.Word()}:{element}", kind, element);

    /// <summary>The unit of this kind's bare numbers.</summary>
    public static Unit UnitIn(this SensorKind kind, UnitSystem units) => kind switch
    {
        SensorKind.Pressure => units.Pressure,
        SensorKind.Flow => units.Flow,
        _ => units.Length,
    };

    /// <summary>Whether this kind can be given in a unit. Levels and heads are often logged as pressures.</summary>
    public static bool Takes(this SensorKind kind, Unit unit) => kind == SensorKind.Flow == (unit.Dimension == Dimension.Flow);

    /// <summary>
    /// The unit that some text names, for a fluid of a specific gravity; null if it is none that this kind can be given in.
    /// </summary>
    public static Unit? ParseUnit(this SensorKind kind, string text, double specificGravity) =>
        Unit.TryParse(text.Trim('[', ']'), out var unit) && kind.Takes(unit) ? unit.For(specificGravity) : null;

    /// <summary>The error for text that <see cref="ParseUnit"/> refuses.</summary>
    public static InputError UnitError(this SensorKind kind, string sensor, string text, string path, int line) => new(
        path,
        line,
        $"Sensor '{sensor}' is given in {CsvInput.Quote(text)}, which is not a known unit of {kind.Word()}.",
        kind == SensorKind.Flow
            ? "Use L/s, L/min, m3/h, m3/d, ML/d, gpm, MGD or cfs."
            : "Use m, ft, psi, bar or kPa, above atmospheric pressure.");
}
