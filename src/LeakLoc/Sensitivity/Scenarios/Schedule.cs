using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>Water that people took at a junction for a while.</summary>
/// <param name="Junction">Where.</param>
/// <param name="During">When.</param>
/// <param name="Flow">How much, in m³/s.</param>
/// <param name="IsMeasured">Whether they said so. If not, it is fitted.</param>
internal sealed record Withdrawal(int Junction, Interval During, double Flow, bool IsMeasured);

/// <summary>What people did during some readings, on the model's clock: links worked, water drawn and loggers moved. Immutable.</summary>
internal sealed record Schedule
{
    private readonly ILookup<int, (Override State, Interval During)> _links;
    private readonly (int Site, long From)[][] _stays;
    private readonly Network _network;

    /// <param name="layout">The sensors, on a network from <see cref="Prepare"/>.</param>
    /// <param name="operations">What was done.</param>
    /// <param name="start">The date and time of time zero, if it has one.</param>
    /// <exception cref="Input.InputException">An operation does not fit the network.</exception>
    public Schedule(SensorLayout layout, IEnumerable<Operation> operations, DateTime? start)
    {
        var network = _network = layout.Prepared.Network;
        _links = operations.Where(WorksLink).ToLookup(
            each => LinkOf(network, each), each => (each.Kind == OperationKind.Shut ? Override.Closed : Override.Open, each.During(start)));
        Withdrawals =
        [
            .. from each in operations
               where each.Kind == OperationKind.Draw
               select new Withdrawal(JunctionOf(network, each), each.During(start), each.Flow ?? 0, each.Flow is not null),
        ];
        _stays =
        [
            .. layout.All.Select(sensor => !SensorLayout.IsPortable(network, sensor) ? [] : sensor.Stays
                .Select(stay => (Site: Array.IndexOf(layout.Sites, Site.Of(network, sensor, stay)), stay.During(start).From))
                .OrderBy(stay => stay.From).ToArray()),
        ];
    }

    private Schedule(Schedule other, Network network)
    {
        (_network, _stays) = (network, other._stays);
        _links = other._links.SelectMany(spans => spans, (spans, span) => (other._network.Links[spans.Key].Id, Span: span))
            .ToLookup(each => network.LinkIndex(each.Id), each => each.Span);
        Withdrawals =
            [.. other.Withdrawals.Select(each => each with { Junction = network.NodeIndex(other._network.Nodes[each.Junction].Id) })];
    }

    public ImmutableArray<Withdrawal> Withdrawals { get; init; }

    /// <summary>The intervals in which links were worked or water was drawn.</summary>
    public IEnumerable<Interval> Works =>
        _links.SelectMany(spans => spans, (_, span) => span.During).Concat(Withdrawals.Select(each => each.During));

    /// <summary>Those that last no more than a day, as a test or a flush does. Readings in them say nothing of the usual flows.</summary>
    public Interval[] Tests => [.. Works.Where(during => during.Length <= TimeOptions.Day)];

    /// <summary>A model in which the links that some operations work can be shut, and their hydrants are known.</summary>
    public static PreparedNetwork Prepare(PreparedNetwork model, IEnumerable<Operation> operations)
    {
        var (network, all) = (model.Network, operations.ToList());
        int[] links = [.. all.Where(WorksLink).Select(each => LinkOf(network, each)).Union(model.Switched).Order()];
        int[] drawn = [.. all.Where(each => each.Kind == OperationKind.Draw).Select(each => JunctionOf(network, each)).Union(model.Drawn)];
        return links.Length == model.Switched.Length && drawn.Length == model.Drawn.Length
            ? model
            : new PreparedNetwork(network, links) { Drawn = drawn };
    }

    /// <summary>The schedule of some readings; null if nothing was done.</summary>
    public static Schedule? Of(SensorLayout layout, ReadingSet readings) =>
        layout.Sites.Length > 0 || readings.Operations.Any(each => each.IsHydraulic)
            ? new Schedule(layout, readings.Operations, readings.Start)
            : null;

    /// <summary>The same in another network that has these links, hydrants and sites.</summary>
    public Schedule In(Network network) => new(this, network);

    /// <summary>Where a sensor stands at a time, by its index among all and the site's; -1 if it is not portable.</summary>
    public int SiteAt(long time, int sensor) => sensor < _stays.Length && _stays[sensor] is [var first, ..] stays
        ? stays.LastOrDefault(stay => stay.From <= time, first).Site
        : -1;

    /// <summary>A name for how things stand at a time. No mean is taken over times with different ones.</summary>
    public string PhaseAt(long time) => string.Join(
        ' ',
        _links.Select(spans => (int)StateAt(spans, time)).Concat(Withdrawals.Select(each => each.During.Holds(time) ? 1 : 0))
            .Concat(_stays.Select((_, sensor) => SiteAt(time, sensor))));

    /// <summary>A scenario with the draws in it.</summary>
    public Scenario AddTo(Scenario scenario) => Withdrawals.Aggregate(
        scenario, (sum, each) => sum.With(new Change(ChangeKind.Outflow, each.Junction, each.Flow, each.During.From, each.During.To)));

    /// <summary>Sets the links in a lane as they are at its time. One that is no longer held goes back to the model's state.</summary>
    /// <param name="simulator">The simulator.</param>
    /// <param name="lane">The lane.</param>
    /// <param name="logged">The links whose states readings give at other times.</param>
    public void Impose(Simulator simulator, int lane, int[] logged)
    {
        foreach (var spans in _links)
        {
            if (StateAt(spans, simulator.State.Time[lane]) is not Override.None and var state)
            {
                simulator.ImposeStatus(spans.Key, lane, state);
            }
            else if (simulator.State.Overridden(spans.Key, lane) != Override.None && !logged.Contains(spans.Key))
            {
                simulator.ImposeStatus(spans.Key, lane, _network.Links[spans.Key].StartsClosed ? Override.Closed : Override.Open);
                simulator.ImposeStatus(spans.Key, lane, Override.None);
            }
        }
    }

    private static bool WorksLink(Operation operation) => operation.Kind is OperationKind.Shut or OperationKind.Open;

    private static int LinkOf(Network network, Operation operation) => network.LinkIndex(operation.Id) is >= 0 and int link
        ? link
        : throw operation.Error($"The network has no link '{operation.Id}'.", "Name one of its links.");

    private static int JunctionOf(Network network, Operation draw) => network.FindNode(draw.Id) is Junction
        ? network.NodeIndex(draw.Id)
        : throw draw.Error($"The network has no junction '{draw.Id}'.", "Name one of its junctions.");

    private static Override StateAt(IEnumerable<(Override State, Interval During)> spans, long time) =>
        spans.FirstOrDefault(span => span.During.Holds(time), (Override.None, default)).State;
}
