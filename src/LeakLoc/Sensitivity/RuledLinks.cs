using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>Finds the links that readings rule, and turns each into the kind of valve that can do what its sensor says.</summary>
/// <remarks>Every node and link keeps its index, so results on the changed network speak of the user's.</remarks>
internal sealed class RuledLinks
{
    // A valve that has no reading holds this many metres, which leaves it wide open.
    private const double WideOpen = 1e4;

    // A pump has no diameter. Only first guesses and minor losses depend on this one, in m.
    private const double PumpDiameter = 0.2;

    private readonly Network _model;
    private readonly Dictionary<int, int> _linkOfSensor = [];
    private readonly Dictionary<int, Valve> _replaced = [];
    private readonly List<Warning> _warnings = [];

    /// <exception cref="InputException">A sensor sets a link that the network lacks, or that it does not stand on.</exception>
    public RuledLinks(PreparedNetwork model, ImmutableArray<(int Index, Sensor Item)> sensors)
    {
        _model = model.Network;
        foreach (var (index, sensor) in sensors.Where(each => each.Item.Sets is not null))
        {
            TakeStated(index, sensor, model);
        }

        var logged = sensors.Select(each => each.Item).Where(sensor => sensor.Kind == SensorKind.Setting)
            .Select(sensor => _model.LinkIndex(sensor.Element)).ToList();
        foreach (var (index, sensor) in sensors.Where(each => each.Item is { Sets: null, Stays: [] } && ErrorModel.IsLogger(each.Item)))
        {
            // Of valves side by side, an outlet pressure cannot say which one holds it.
            if (ReducingValvesInto(sensor.Element) is [int link] && !_linkOfSensor.ContainsValue(link) && !logged.Contains(link))
            {
                _linkOfSensor[index] = link;
            }
        }

        int[] switched = [.. sensors.Select(each => each.Item).Where(sensor => sensor.Kind == SensorKind.Status)
            .Select(sensor => _model.LinkIndex(sensor.Element))];
        Prepared = _replaced.Count == 0 && !switched.Union(logged).Except(model.Switchable).Any()
            ? model
            : new PreparedNetwork(WithValves(), switched.Union(model.Switched), logged);
    }

    public PreparedNetwork Prepared { get; }

    public ImmutableArray<Warning> Warnings => [.. _warnings];

    /// <summary>The link that a sensor rules, or -1.</summary>
    public int RuledBy(int sensor) => _linkOfSensor.GetValueOrDefault(sensor, -1);

    /// <summary>-1 for a link that was turned round so that its outlet is its end node, and otherwise 1.</summary>
    public int Direction(int link) => _replaced.TryGetValue(link, out var valve) && valve.From != _model.Links[link].From ? -1 : 1;

    private int[] ReducingValvesInto(string node) =>
    [
        .. _model.Incidence[_model.NodeIndex(node)].ToArray()
            .Where(link => _model.Links[link] is Valve { Kind: ValveKind.PressureReducing, Setting: not null } valve && valve.To == node),
    ];

    private void TakeStated(int index, Sensor sensor, PreparedNetwork model)
    {
        int link = _model.LinkIndex(sensor.Sets ?? "");
        var element = link < 0 ? null : _model.Links[link];
        bool isOutlet = ErrorModel.IsLogger(sensor) && (sensor.Element == element?.From || sensor.Element == element?.To)
            && _model.FindNode(sensor.Element) is Junction;
        if (element is null || !(isOutlet || sensor.Kind == SensorKind.Flow))
        {
            throw new InputException(
                _model.Source, 0, $"Sensor '{sensor.Name}' cannot set link '{sensor.Sets}'.",
                "Name a link of the network, and rule it by a flow or by the pressure at a junction at its outlet.");
        }

        if (_linkOfSensor.ContainsValue(link))
        {
            _warnings.Add(
                new Warning($"Link '{element.Id}' is set by two sensors. The first rules it, and '{sensor.Name}' is only compared."));
        }
        else if (!isOutlet && IsOnlyFeed(link, model))
        {
            _warnings.Add(new Warning(
                $"Link '{element.Id}' is the only feed of what lies beyond it, so it must pass what is drawn there. "
                + $"Sensor '{sensor.Name}' does not rule it, and is compared instead."));
        }
        else
        {
            _linkOfSensor[index] = link;
            if (!(isOutlet && ReducingValvesInto(sensor.Element).Contains(link)))
            {
                _replaced[link] = ValveFor(element, isOutlet ? sensor.Element : null);
            }
        }
    }

    private static Valve ValveFor(Link link, string? outlet)
    {
        var (from, to) = outlet == link.From ? (link.To, link.From) : (link.From, link.To);
        double diameter = (link as Pipe)?.Diameter ?? (link as Valve)?.Diameter ?? PumpDiameter;
        return new Valve(link.Id, from, to, outlet is null ? ValveKind.FlowControl : ValveKind.PressureReducing, diameter)
        {
            Setting = outlet is null ? 0 : WideOpen,
            IsMetered = outlet is null,
            CanLift = link is Pump,
            MinorLoss = (link as Valve)?.MinorLoss ?? 0,
        };
    }

    private bool IsOnlyFeed(int link, PreparedNetwork model)
    {
        int[] parts = _model.Components(
            other => other != link && _replaced.GetValueOrDefault(other) is not { IsMetered: true } && !model.IsAlwaysShut(other));
        var fed = parts[_model.JunctionCount..].ToHashSet();
        return !fed.Contains(parts[_model.From[link]]) || !fed.Contains(parts[_model.To[link]]);
    }

    // The model's controls speak of the link's old type, and the readings say what they really did.
    private Network WithValves()
    {
        return new Network([.. _model.Nodes], [.. _model.Links.Select((link, i) => _replaced.GetValueOrDefault(i) ?? link)], null, null)
        {
            Source = _model.Source,
            Units = _model.Units,
            Options = _model.Options,
            Times = _model.Times,
            Controls = [.. _model.Controls.Where(control => IsKept(control.Action))],
            Rules = [.. _model.Rules.Select(
                rule => rule with { Then = [.. rule.Then.Where(IsKept)], Else = [.. rule.Else.Where(IsKept)] })],
        };

        bool IsKept(LinkAction action) => !_replaced.ContainsKey(_model.LinkIndex(action.Link));
    }
}
