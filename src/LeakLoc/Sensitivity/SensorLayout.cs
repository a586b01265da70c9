using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>A place for a portable logger: its junction, and the head at which it reads zero.</summary>
internal readonly record struct Site(int Node, double Datum)
{
    /// <exception cref="InputException">The network has no such junction.</exception>
    public static Site Of(Network network, Sensor sensor, SensorStay stay) => network.FindNode(stay.Element) is Junction junction
        ? new Site(network.NodeIndex(stay.Element), sensor.Kind == SensorKind.Pressure ? stay.Elevation ?? junction.Elevation : 0)
        : throw new InputException(
            network.Source, 0, $"Sensor '{sensor.Name}' stays at '{stay.Element}', which is no junction.", "Name one of its junctions.");
}

/// <summary>Sensors tied to a network's elements, each in its role: compared with the model, or ruling it.</summary>
internal sealed class SensorLayout
{
    private readonly double[] _datum;
    private readonly int[] _directions;

    /// <param name="model">The network as the user gave it.</param>
    /// <param name="sensors">All sensors, in the order of the readings.</param>
    /// <param name="observers">How many of the first sensors only observe. The others become boundary conditions where they can.</param>
    /// <exception cref="InputException">A sensor is on an element that the network lacks.</exception>
    public SensorLayout(PreparedNetwork model, IEnumerable<Sensor> sensors, int observers)
    {
        All = [.. sensors];
        Elements = [.. All.Select(sensor => ElementOf(model.Network, sensor))];
        _datum = [.. All.Select((sensor, i) => sensor.Kind switch
        {
            SensorKind.Pressure => sensor.Elevation ?? model.Elevation[Elements[i]],
            SensorKind.Level => model.Elevation[Elements[i]],
            _ => 0,
        })];
        Sites =
        [
            .. All.Where(sensor => IsPortable(model.Network, sensor)).SelectMany(sensor => sensor.Stays, SiteOf).Distinct(),
        ];
        var links = new RuledLinks(model, [.. All.Index().Skip(observers)]);
        (Prepared, Warnings) = (links.Prepared, links.Warnings);

        int[] indices = [.. Enumerable.Range(0, All.Length)];
        Boundaries = [.. indices.Skip(observers).Select(sensor => BoundaryOf(sensor, links)).OfType<Boundary>()];
        Compared = [.. indices.Except(Boundaries.Select(boundary => boundary.Sensor)).Where(i => i < observers || IsComparable(All[i]))];
        Sensors = [.. Compared.Select(i => All[i])];
        Probes = [.. Compared.Select(i => All[i].Kind == SensorKind.Flow
            ? new Probe(ProbeKind.Flow, Elements[i], links.Direction(Elements[i]))
            : new Probe(ProbeKind.Head, Elements[i]))];
        _directions = [.. All.Select((sensor, i) => sensor.Kind == SensorKind.Flow ? links.Direction(Elements[i]) : 1)];

        // A status says outright whether a link is open, so it goes before a flow, and that before a speed, which may be a set point.
        StatusSensors = [.. indices.Skip(observers).Where(TellsStatus).OrderBy(i => (All[i].Kind != SensorKind.Status, All[i].Kind))];
        SwitchedLinks = [.. StatusSensors.Select(i => Elements[i]).Distinct()];
        MeteredJunctions =
            [.. Boundaries.Where(boundary => boundary.Kind == InputKind.Demand).Select(boundary => boundary.Index).Distinct()];
        Inputs = ModelInput.ListFor(Prepared, Boundaries);

        Site SiteOf(Sensor sensor, SensorStay stay) => Site.Of(model.Network, sensor, stay);
    }

    /// <summary>The network that is solved. Links that readings rule have the type that lets them.</summary>
    public PreparedNetwork Prepared { get; }

    /// <summary>What a sensor asked for that cannot be done.</summary>
    public ImmutableArray<Warning> Warnings { get; }

    public ImmutableArray<Sensor> All { get; }

    /// <summary>The index of each sensor's node or link.</summary>
    public int[] Elements { get; }

    /// <summary>The indices of the sensors that give residuals.</summary>
    public int[] Compared { get; }

    /// <summary>The sensors whose readings replace a head, a setting or a demand.</summary>
    public Boundary[] Boundaries { get; }

    /// <summary>The junctions whose demands some of those replace.</summary>
    public int[] MeteredJunctions { get; }

    /// <summary>The boundaries in their order, and then the heads and settings that nothing measures.</summary>
    public ModelInput[] Inputs { get; }

    /// <summary>The indices of the sensors that say whether a link is open, the most trusted first. A meter is compared too.</summary>
    public int[] StatusSensors { get; }

    /// <summary>The links that those sensors speak for.</summary>
    public int[] SwitchedLinks { get; }

    /// <summary>The compared sensors. Residuals and signatures are in this order.</summary>
    public ImmutableArray<Sensor> Sensors { get; }

    /// <summary>What each compared sensor reads, at its last place.</summary>
    public Probe[] Probes { get; }

    /// <summary>The places at which portable loggers have stood.</summary>
    public Site[] Sites { get; }

    public int Count => Compared.Length;

    /// <summary>The indices of all sensors that rule the model in any way.</summary>
    public IEnumerable<int> Ruling => Boundaries.Select(boundary => boundary.Sensor).Union(StatusSensors).Order();

    /// <summary>The tanks whose levels no sensor gives.</summary>
    public IEnumerable<int> UnmeasuredTanks =>
        Prepared.Tanks.Except(Boundaries.Where(boundary => boundary.Kind == InputKind.Head).Select(boundary => boundary.Index));

    /// <summary>Whether a sensor is a logger that was put at junctions for a while.</summary>
    public static bool IsPortable(Network network, Sensor sensor) =>
        !sensor.Stays.IsEmpty && sensor.Sets is null && ErrorModel.IsLogger(sensor) && network.FindNode(sensor.Element) is Junction;

    /// <summary>What a compared sensor reads while it stands at one of the <see cref="Sites"/>, or at -1 for its own place.</summary>
    public Probe ProbeOf(int compared, int site) => site < 0 ? Probes[compared] : new Probe(ProbeKind.Head, Sites[site].Node);

    /// <summary>-1 for a meter on a link that was turned round, and otherwise 1.</summary>
    public int Direction(int sensor) => _directions[sensor];

    /// <summary>What a perfect sensor, by its index among all, reads in a lane. NaN if it is cut off or the solve failed.</summary>
    /// <param name="simulator">A solved one.</param>
    /// <param name="lane">The lane.</param>
    /// <param name="sensor">The sensor.</param>
    /// <param name="site">The one of the <see cref="Sites"/> at which it stands; -1 for its own place.</param>
    public double Read(Simulator simulator, int lane, int sensor, int site = -1)
    {
        var (element, datum) = site < 0 ? new Site(Elements[sensor], _datum[sensor]) : Sites[site];
        return !simulator.IsBalanced(lane) ? double.NaN : All[sensor].Kind switch
        {
            SensorKind.Flow => _directions[sensor] * simulator.Flow(element, lane),
            SensorKind.Status => simulator.State.IsClosed(element, lane) ? 0 : 1,
            SensorKind.Speed => simulator.State.IsClosed(element, lane) ? 0 : simulator.State.SettingInForce(element, lane),
            SensorKind.Setting => simulator.State.SettingInForce(element, lane),
            SensorKind.Demand => simulator.Step.Outflows.Delivered(element, lane),
            _ => simulator.Head(element, lane) - datum,
        };
    }

    private static bool IsComparable(Sensor sensor) =>
        sensor.Kind is SensorKind.Pressure or SensorKind.Head or SensorKind.Flow or SensorKind.Level;

    private static int ElementOf(Network network, Sensor sensor)
    {
        bool isOnLink = sensor.Kind.IsOnLink();
        int index = isOnLink ? network.LinkIndex(sensor.Element) : network.NodeIndex(sensor.Element);
        string? wanted = sensor.Kind switch
        {
            SensorKind.Speed when index < 0 || network.Links[index] is not Pump => "pump",
            SensorKind.Setting when index < 0 || network.Links[index] is not Valve => "valve",
            SensorKind.Demand when index < 0 || network.Nodes[index] is not Junction => "junction",
            _ => index >= 0 ? null : isOnLink ? "link" : "node",
        };
        return wanted is null ? index : throw new InputException(
            network.Source, 0, $"Sensor '{sensor.Name}' is on {wanted} '{sensor.Element}', which the network does not have.",
            $"Name one of its {wanted}s.");
    }

    private Boundary? BoundaryOf(int sensor, RuledLinks links)
    {
        int element = Elements[sensor];
        int ruled = links.RuledBy(sensor);
        return All[sensor].Kind switch
        {
            SensorKind.Demand => new Boundary(sensor, InputKind.Demand, element),
            SensorKind.Speed or SensorKind.Setting => new Boundary(sensor, InputKind.Setting, element),
            SensorKind.Status => null,
            SensorKind.Flow => ruled < 0 ? null : new Boundary(sensor, InputKind.Setting, ruled),
            _ when element >= Prepared.JunctionCount => new Boundary(sensor, InputKind.Head, element, _datum[sensor]),
            _ => ruled < 0 ? null : new Boundary(sensor, InputKind.Setting, ruled, _datum[sensor] - Prepared.Elevation[element]),
        };
    }

    private bool TellsStatus(int sensor) => All[sensor].Kind switch
    {
        SensorKind.Status or SensorKind.Speed => true,
        SensorKind.Flow => Prepared.Network.Links[Elements[sensor]] is Pump || Prepared.Controls.Acts(Elements[sensor]),
        _ => false,
    };
}
