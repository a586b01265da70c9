using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>A network and its sensors, with what one search looks for in them. Safe to use from many threads.</summary>
internal sealed class SearchContext : InstrumentedNetwork
{
    private readonly int _observers;

    /// <param name="model">The network.</param>
    /// <param name="sensors">All sensors, in the order of the readings.</param>
    /// <param name="ruling">Whether readings become boundary conditions where they can.</param>
    /// <param name="options">What is looked for.</param>
    /// <param name="observers">How many of the first sensors only observe in any case.</param>
    public SearchContext(PreparedNetwork model, IEnumerable<Sensor> sensors, bool ruling, SearchOptions options, int observers = 0)
        : base(model, sensors, ruling ? observers : int.MaxValue, options.Errors) =>
        (Options, LeakFlow, _observers) = (options, options.LeakFlow ?? UsualLeakFlow(model), ruling ? observers : int.MaxValue);

    public SearchOptions Options { get; }

    public FlowRange LeakFlow { get; }

    public double NominalFlow => Math.Sqrt(LeakFlow.Min * LeakFlow.Max);

    public int Threads => Options.Threads > 0 ? Options.Threads : Environment.ProcessorCount;

    /// <summary>What may change, where the model's own faults are sought and not what has happened since; otherwise null.</summary>
    public ModelParts? Calibrated { get; init; }

    /// <summary>The IDs of the pipes on which people have mended a leak since the baseline.</summary>
    public IReadOnlyCollection<string> Mended { get; init; } = [];

    /// <summary>The class of some pipes by their IDs, which goes before their tags.</summary>
    public IReadOnlyDictionary<string, string> PipeClasses { get; init; } = ImmutableDictionary<string, string>.Empty;

    /// <summary>The most that a calibration may take some sensors to be off by, in SI and by their names.</summary>
    public IReadOnlyDictionary<string, double> LargestOffsets { get; init; } = ImmutableDictionary<string, double>.Empty;

    /// <summary>The same search on the network's skeleton, whose sensors read the same at a fraction of the cost.</summary>
    public SearchContext Folded => IsFolded ? this : Memo.Get(typeof(Skeleton), () =>
    {
        var elements = Layout.All.Zip(Layout.Elements).ToLookup(each => each.First.Kind.IsOnLink(), each => each.Second);
        var kept = new Landmarks(
            [.. elements[false], .. Layout.Sites.Select(site => site.Node), .. Model.Drawn], [.. elements[true], .. Prepared.Switchable],
            Layout.Elements.Where((_, sensor) => Layout.All[sensor].Kind == SensorKind.Demand));
        var skeleton = Skeletonizer.Fold(Model, kept, ClassOf);
        var switched = Model.Switched.Select(link => skeleton.Locate(PlaceKind.Pipe, link).Index);
        return On(new PreparedNetwork(skeleton.Folded, switched), skeleton, Layout.All, _observers);
    });

    /// <summary>The leak columns at the two ends of the link that a candidate is part of, and the part.</summary>
    public (int Start, int End, SkeletonPlace At) ColumnsOf(int place)
    {
        var at = Skeleton.Locate(Options.Candidates, PlacesOf(Options.Candidates).Indices[place]);
        var (start, end) = Columns.Of(at.Kind, at.Index);
        return (start, end, at);
    }

    /// <summary>A pipe's class, or else its tag; null or empty for none.</summary>
    public string? ClassOf(Pipe pipe) => PipeClasses.GetValueOrDefault(pipe.Id) ?? pipe.Tag;

    /// <summary>The same search with other sensors, of which some first ones only observe.</summary>
    public SearchContext With(IEnumerable<Sensor> sensors, int observers = 0) => On(Model, Skeleton, sensors, observers);

    /// <summary>Refuses a network that has no place for a leak. <paramref name="verb"/> says what was to be done with it.</summary>
    public static void CheckHasPlaces(Network network, string verb)
    {
        if (network.JunctionCount == 0 || !network.Links.Any(link => link is Pipe))
        {
            throw new InputException(
                network.Source, 0, $"The network has no pipe or no junction to {verb}.", "Check that it is the right file.");
        }
    }

    /// <summary>The leak flows that are worth looking for in a network, where the user names none.</summary>
    public static FlowRange UsualLeakFlow(PreparedNetwork prepared)
    {
        double demand = prepared.MeanDemands().Sum();
        return new FlowRange(Math.Max(0.002 * demand, 0.0002), Math.Max(0.3 * demand, 0.02));
    }

    private SearchContext On(PreparedNetwork model, Skeleton skeleton, IEnumerable<Sensor> sensors, int observers) =>
        new(model, sensors, ruling: true, Options, observers)
        {
            Skeleton = skeleton,
            Calibrated = Calibrated,
            Mended = Mended,
            PipeClasses = PipeClasses,
            LargestOffsets = LargestOffsets,
            Width = Width,
        };
}
