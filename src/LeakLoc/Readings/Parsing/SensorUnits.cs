using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Readings.Parsing;

/// <summary>The units in which a sensor's readings may be given. Some depend on its element, as a level in percent does.</summary>
internal static class SensorUnits
{
    /// <summary>Whether some text is a unit that a sensor of any kind may have.</summary>
    public static bool IsUnit(string text) => Unit.TryParseLogged(text, out _) || IsPercent(text);

    /// <summary>The unit of a sensor's numbers where nothing states one.</summary>
    public static Unit Default(Sensor sensor, Network network, UnitSystem units) =>
        sensor.Kind != SensorKind.Setting ? sensor.Kind.UnitIn(units) : (network.FindLink(sensor.Element) as Valve)?.Kind switch
        {
            ValveKind.PressureReducing or ValveKind.PressureSustaining or ValveKind.PressureBreaker => units.Pressure,
            ValveKind.FlowControl => units.Flow,
            ValveKind.PositionalControl => Unit.PercentOf(100, Dimension.Ratio),
            _ => Unit.One,
        };

    /// <summary>The unit that some text names; null if it is none that this sensor can be given in.</summary>
    public static Unit? Parse(Sensor sensor, string text, Network network)
    {
        text = text.Trim('[', ']');
        var usual = Default(sensor, network, UnitSystem.Si);
        if (IsPercent(text))
        {
            return sensor.Kind switch
            {
                SensorKind.Level when network.FindNode(sensor.Element) is Tank { MaxLevel: > 0 } tank
                    => Unit.PercentOf(tank.MaxLevel, Dimension.Length),
                SensorKind.Speed => Unit.PercentOf(1, Dimension.Ratio),
                _ => IsPercent(usual.Symbol) ? usual : null,
            };
        }

        if (usual.Dimension == Dimension.Ratio)
        {
            return IsBareNumber(sensor, text) ? usual : null;
        }

        // Levels and heads are often logged as pressures.
        bool fits = Unit.TryParseLogged(text, out var unit) && unit.Dimension switch
        {
            Dimension.Volume => sensor.Kind.IsRate(),
            Dimension.Flow => usual.Dimension == Dimension.Flow,
            _ => usual.Dimension != Dimension.Flow,
        };
        return fits ? unit!.For(network.Units.SpecificGravity) : null;
    }

    /// <summary>The error for text that <see cref="Parse"/> refuses.</summary>
    public static InputException Error(Sensor sensor, string text, string path, int line) => new(
        path,
        line,
        $"Sensor '{sensor.Name}' is given in {CsvInput.Quote(text)}, which is not a known unit of {sensor.Kind.Word()}.",
        sensor.Kind switch
        {
            SensorKind.Flow or SensorKind.Demand => "Use L/s, L/min, m3/h, m3/d, ML/d, gpm, MGD or cfs; for a running total, m3, L or gal.",
            SensorKind.Level => "Use m, cm, ft or %.",
            SensorKind.Status => "Leave the unit out.",
            SensorKind.Speed => "Use % or no unit. For Hz or rpm, give the sensor a scale of one over the full speed.",
            SensorKind.Setting => "Use a pressure for a PRV, PSV or PBV, a flow for an FCV, % for a PCV and no unit for a TCV.",
            _ => "Use m, ft, psi, bar or kPa.",
        });

    private static bool IsPercent(string text) =>
        text.Trim().ToLowerInvariant() is "%" or "pct" or "percent" or "per cent" or "% full" or "%full" or "% open" or "%open";

    // A drive's frequency is a relative speed once the sensor's scale has divided it by the full one.
    private static bool IsBareNumber(Sensor sensor, string text) => text.Trim().ToLowerInvariant() switch
    {
        "-" or "1" => true,
        "rel" or "relative" or "pu" => sensor.Kind == SensorKind.Speed,
        "hz" or "rpm" => sensor is { Kind: SensorKind.Speed, Scale: not 1 },
        "0/1" or "1/0" or "on/off" or "open/closed" or "bool" or "boolean" or "state" => sensor.Kind == SensorKind.Status,
        _ => false,
    };
}
