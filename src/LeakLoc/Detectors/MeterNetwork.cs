using System.Text.RegularExpressions;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings.Parsing;

namespace LeakLoc.Detectors;

/// <summary>Stands in for the model where only an inflow is watched.</summary>
public static partial class MeterNetwork
{
    // In m. No main is wider, so no reading is refused as more than its pipe could carry.
    private const double Diameter = 5;

    private const string Outside = "(outside)", Zone = "(zone)";

    /// <summary>
    /// A network of one zone with a link for each meter, named as the meter's column is. Readings are read and watched with it as with a
    /// model, in L/s where they state no unit. Their other columns are passed over, and alarms cannot be located.
    /// </summary>
    /// <param name="inflow">
    /// The sum, such as <c>North + South - Export</c>. A name may hold hyphens, so a minus between two names needs a space on each side.
    /// </param>
    /// <exception cref="InputException">The sum lacks a name, or has one twice.</exception>
    public static Network For(string inflow)
    {
        ArgumentNullException.ThrowIfNull(inflow);
        const string Remedy = "Write the inflow as the meters' columns joined by + and -, such as \"North + South - Export\".";
        string[] parts = Sign().Split(inflow.Trim() is ['+' or '-', ..] signed ? $" {signed[0]} {signed[1..]}" : $"+{inflow}");
        var meters = new List<Link>();

        // One meter among several may well read zero, as when its pump stops. A zone's only meter that does so has failed.
        bool mayShut = parts.Length > 3;
        for (int part = 1; part < parts.Length; part += 2)
        {
            string name = WithoutUnit(parts[part + 1].Trim());
            name = name.StartsWith("flow:", StringComparison.OrdinalIgnoreCase) ? name["flow:".Length..].Trim() : name;
            if (name.Length == 0 || meters.Exists(meter => meter.Id == name))
            {
                string fault = name.Length == 0 ? "lacks a meter's name" : $"counts '{name}' twice";
                throw new InputException("", 0, $"The inflow '{inflow}' {fault}.", Remedy);
            }

            var (from, to) = parts[part] == "+" ? (Outside, Zone) : (Zone, Outside);
            meters.Add(Meter(name, from, to) with { HasCheckValve = mayShut });
        }

        return Around(meters);
    }

    /// <summary>The same for meters that all count water in, whatever their names hold.</summary>
    internal static Network Of(IEnumerable<string> names) => Around([.. names.Select(name => Meter(WithoutUnit(name), Outside, Zone))]);

    // As part of the name, the unit of "North (m3/h)" would not be seen in its column's header.
    private static string WithoutUnit(string name) =>
        Vocabulary.SplitBracket(name) is ([_, ..] bare, var bracket) && Unit.TryParseLogged(bracket, out var unit)
        && unit.Dimension is Dimension.Flow or Dimension.Volume ? bare : name;

    private static Pipe Meter(string name, string from, string to) => new(name, from, to, length: 1, Diameter, roughness: 100);

    private static Network Around(List<Link> meters) =>
        new([new Junction(Zone, 0), new Reservoir(Outside, 0)], meters) { IsMetersOnly = true };

    [GeneratedRegex(@"(\+|(?<=\s)-(?=\s|$))")]
    private static partial Regex Sign();
}
