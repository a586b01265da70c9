using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>A network with its sensors: all that running the model beside readings needs. Safe to use from many threads.</summary>
internal class InstrumentedNetwork
{
    private readonly Lazy<Places> _nodes;
    private readonly Lazy<Places> _pipes;

    /// <param name="model">The network.</param>
    /// <param name="sensors">All sensors, in the order of the readings.</param>
    /// <param name="observers">How many of the first sensors only observe. The others become boundary conditions where they can.</param>
    /// <param name="errors">The sizes of the errors that are known.</param>
    public InstrumentedNetwork(PreparedNetwork model, IEnumerable<Sensor> sensors, int observers, ErrorModel errors)
    {
        Model = model;
        Layout = new SensorLayout(model, sensors, observers);
        Zones = new MeteredZones(Layout);
        Columns = new LeakColumns(Prepared, Layout);
        Simulators = new SimulatorPool(Prepared);
        (_nodes, _pipes) = (new(() => new Places(Skeleton.Whole, PlaceKind.Node)), new(() => new Places(Skeleton.Whole, PlaceKind.Pipe)));
        Errors = errors.Or(ErrorModel.Default);
    }

    /// <summary>The network as the user gave it, or the one that is left of it in its <see cref="Skeleton"/>.</summary>
    public PreparedNetwork Model { get; }

    public Network Network => Model.Network;

    /// <summary>How that stands to the user's network.</summary>
    public Skeleton Skeleton { get => field ??= Skeleton.Identity(Model); init; }

    public bool IsFolded => Skeleton.Whole != Network;

    /// <inheritdoc cref="SensorLayout.Prepared"/>
    public PreparedNetwork Prepared => Layout.Prepared;

    /// <summary>The errors, with the default for each size that was left open.</summary>
    public ErrorModel Errors { get; }

    public SensorLayout Layout { get; }

    public MeteredZones Zones { get; }

    public LeakColumns Columns { get; }

    public SimulatorPool Simulators { get; }

    /// <summary>Results that depend on no reading.</summary>
    public Memo Memo { get; } = new();

    /// <summary>The number of lanes in which many scenarios are simulated.</summary>
    public int Width { get; init; } = Kernel.BestWidth;

    /// <summary>The user's own junctions or pipes.</summary>
    public Places PlacesOf(PlaceKind kind) => (kind == PlaceKind.Node ? _nodes : _pipes).Value;
}
