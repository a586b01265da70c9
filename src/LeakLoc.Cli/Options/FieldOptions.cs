using System.CommandLine;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Studies;

namespace LeakLoc.Cli.Options;

/// <summary>What a study's real networks have that the model lacks, and what nobody logs there.</summary>
internal sealed class FieldOptions
{
    private readonly Option<bool> _field = new("--field")
    {
        Description = "Give each trial the faults of a model that nobody has calibrated, and measure how often stated chances come true.",
    };

    private readonly Option<string> _surprises = new("--surprise")
    {
        HelpName = "KIND,...|all",
        Description = $"Add to each trial one thing that is no leak: {string.Join(", ", FieldConditions.SurpriseNames)}.",
    };

    private readonly Option<string> _unlogged = new("--unlogged")
    {
        HelpName = "tanks,pumps,prvs",
        Description = "Leave out the sensors on tanks, on pumps, or on PRVs and their outlets.",
    };

    public IEnumerable<Symbol> Symbols => [_field, _surprises, _unlogged];

    /// <summary>Null for a study with neither faults nor surprises.</summary>
    public FieldConditions? Read(Arguments arguments)
    {
        var all = FieldConditions.SurpriseNames;
        (string, IReadOnlyList<string>)[] choices = [.. all.Select(name => (name, (IReadOnlyList<string>)[name])), ("all", all)];
        string[] surprises = [.. Words(arguments, _surprises).SelectMany(word => Arguments.Choose(_surprises.Name, word, choices))];
        bool hasFaults = arguments.Parsed.GetValue(_field);
        return hasFaults || surprises.Length > 0 ? new FieldConditions { ModelFaults = hasFaults, Surprises = surprises } : null;
    }

    /// <summary>The sensors that are not left out.</summary>
    public IReadOnlyList<Sensor> Logged(Arguments arguments, Network network, IReadOnlyList<Sensor> sensors)
    {
        var reducing = network.Links.Where(link => link is Valve { Kind: ValveKind.PressureReducing }).ToList();
        (string, Func<Sensor, bool>)[] choices =
        [
            ("tanks", sensor => !IsOnLink(sensor) && network.FindNode(sensor.Element) is Tank),
            ("pumps", sensor => IsOnLink(sensor) && network.FindLink(sensor.Element) is Pump),
            ("prvs", sensor => reducing.Exists(valve => sensor.Element == (IsOnLink(sensor) ? valve.Id : valve.To))),
        ];
        var unlogged = Words(arguments, _unlogged).Select(word => Arguments.Choose(_unlogged.Name, word, choices)).ToList();
        return [.. sensors.Where(sensor => !unlogged.Exists(includes => includes(sensor)))];
    }

    /// <summary>The conditions in words.</summary>
    public static string Describe(FieldConditions field) => string.Join("; ", ((string[])
    [
        field.ModelFaults ? "the faults of a model that nobody has calibrated" : "",
        field.Surprises.Count > 0 ? $"one surprise in each trial: {string.Join(", ", field.Surprises)}" : "",
    ]).Where(text => text.Length > 0));

    private static bool IsOnLink(Sensor sensor) => sensor.Kind is SensorKind.Flow or SensorKind.Status or SensorKind.Speed or SensorKind.Setting;

    private static string[] Words(Arguments arguments, Option<string> option) =>
        arguments.Text(option)?.Split(',', StringSplitOptions.TrimEntries) ?? [];
}
