using System.Globalization;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Output;

/// <summary>Numbers and times as a person reads them.</summary>
internal static class Format
{
    /// <summary>To some significant digits, never with an exponent unless the number is tiny or huge.</summary>
    public static string Number(double value, int digits = 3)
    {
        double size = Math.Abs(value);
        return !double.IsFinite(value) ? "-"
            : size == 0 ? "0"
            : size is < 1e-4 or >= 1e9 ? value.ToString("0.##e0", CultureInfo.InvariantCulture)
            : value.ToString(
                "#,0." + new string('#', Math.Max(0, digits - 1 - (int)Math.Floor(Math.Log10(size)))), CultureInfo.InvariantCulture);
    }

    /// <summary>An SI value in a unit, with its symbol.</summary>
    public static string In(Unit unit, double si, int digits = 3) => $"{Number(unit.FromSi(si), digits)} {unit}";

    /// <summary>A difference, in which round-off shows as zero.</summary>
    public static string Difference(Unit unit, double si, bool withSign = false)
    {
        double value = Math.Round(unit.FromSi(si), 4);
        return $"{(withSign && value > 0 ? "+" : "")}{Number(value, 2)} {unit}";
    }

    public static string Range(Unit unit, FlowRange range) =>
        range.Min == range.Max ? In(unit, range.Min) : $"{Number(unit.FromSi(range.Min))} to {In(unit, range.Max)}";

    /// <summary>A length of pipe: in km or miles where it is long.</summary>
    public static string Distance(UnitSystem units, double metres) =>
        metres < 10_000 ? In(units.Length, metres) : units.Length.Symbol == "m"
            ? $"{Number(metres / 1000)} km"
            : $"{Number(metres / 1609.344)} miles";

    public static string Diameter(UnitSystem units, double metres) =>
        units.Length.Symbol == "m" ? $"{Number(1000 * metres)} mm" : $"{Number(metres / 0.0254)} in";

    /// <summary>A probability. It is never shown as certain either way.</summary>
    public static string Chance(double probability) => probability switch
    {
        < 0.001 => "<0.1%",
        > 0.999 => ">99.9%",
        _ => Percent(probability, probability > 0.99 ? 3 : probability < 0.01 ? 1 : 2),
    };

    public static string Percent(double share, int digits = 2) => $"{Number(100 * share, digits)}%";

    /// <summary>Elapsed time as H:MM, or an ISO 8601 date and time if time zero has a date.</summary>
    public static string Time(TimeSpan time, DateTime? start = null) => start is { } zero
        ? (zero + time).ToString((zero + time).Second == 0 ? "yyyy-MM-dd HH:mm" : "yyyy-MM-dd HH:mm:ss", CultureInfo.InvariantCulture)
        : Wording.Time((long)time.TotalSeconds);

    /// <summary>The period that a network is run for.</summary>
    public static string Period(Network network) =>
        network.Duration == TimeSpan.Zero ? "a single instant" : $"0:00 to {Time(network.Duration)}, every {Time(network.ReportStep)}";

    /// <summary>A model's name with its main counts.</summary>
    public static string Model(string path, Network network) =>
        $"{Path.GetFileName(path)}: {Wording.Count(network.Nodes.Count(node => node is Junction), "junction")}, "
        + Wording.Count(network.Links.Count(link => link is Pipe), "pipe");

    public static string Capitalized(string text) => char.ToUpperInvariant(text[0]) + text[1..];

    public static string Noun(Link? link) => link switch { Pipe => "pipe", Pump => "pump", _ => "valve" };

    public static string Noun(Node? node) => node switch { Reservoir => "reservoir", Tank => "tank", _ => "junction" };

    /// <summary>The unit in which a kind of reading is given.</summary>
    public static Unit UnitOf(SensorKind kind, UnitSystem units) => new Sensor("", kind, "").UnitIn(units);

    /// <summary>An enum's name as the command line and JSON spell it.</summary>
    public static string Word<T>(T value)
        where T : struct, Enum => value.ToString().ToLowerInvariant();
}
