using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>
/// Chooses where loggers go in one network, and says what they will achieve. It can be used often, and from many threads.
/// </summary>
public sealed class LoggerPlanner
{
    // The work grows with the cube of the number of sensors.
    private const int MostSensors = 300;

    // A crew searches this far in any case, in m.
    private const double LeastBlindDistance = 300;

    // About the share of the time that the method takes, before the forecast.
    private const double ShareOfChoosing = 0.8;

    private readonly PreparedNetwork _prepared;
    private readonly SearchOptions _options;

    private LoggerPlanner(Network network, SearchOptions options)
    {
        _prepared = new PreparedNetwork(network);
        _options = options with
        {
            Errors = options.Errors.Or(ErrorModel.Default),
            LeakFlow = options.LeakFlow ?? SearchContext.UsualLeakFlow(_prepared),
        };
    }

    private Network Network => _prepared.Network;

    /// <summary>Prepares to plan for a network.</summary>
    /// <param name="network">The model. Its period is the record from which a leak will be located.</param>
    /// <param name="options">The leaks that will be looked for, and the errors. Sizes left null are those of <see
    /// cref="ErrorModel.Default"/>.</param>
    /// <exception cref="InputException">The network has no pipe or no junction.</exception>
    public static LoggerPlanner For(Network network, SearchOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(network);
        SearchContext.CheckHasPlaces(network, "watch");
        return new LoggerPlanner(network, options ?? new SearchOptions());
    }

    /// <summary>Places the loggers, and estimates the distance by which a search will then miss a leak.</summary>
    /// <param name="request">How many to add, to what, and where they may go.</param>
    /// <param name="placer">The method; null for <see cref="InformationPlacer"/>.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">A sensor does not fit the network, or there are too few sites or too many sensors.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public LoggerPlan Plan(
        PlacementRequest request, ILoggerPlacer? placer = null, IProgress<double>? progress = null,
            CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(request);
        ArgumentOutOfRangeException.ThrowIfNegative(request.Count);
        placer ??= new InformationPlacer();
        List<Warning> warnings = [];
        var sites = SitesOf(request, warnings);
        CheckCount(request, sites.Length);
        var period = DesignPeriod.Of(new SearchContext(_prepared, request.Keep, ruling: true, _options), request.Baseline, cancellation);
        var problem = new PlacementProblem(period, request, sites);
        var added = request.Count == 0 ? [] : placer.Place(problem, ProgressPart.Of(progress, 0, ShareOfChoosing), cancellation);
        if (added.Count != request.Count || added.Intersect(sites).Count() != request.Count)
        {
            throw new InvalidOperationException(
                $"The method '{placer.Name}' must return {request.Count} different members of the problem's sites.");
        }

        var forecast = new Forecast(period, added, ProgressPart.Of(progress, ShareOfChoosing, 1), cancellation);
        double[] means = forecast.MeanDistances;
        double limit = request.BlindDistance ?? Math.Max(2 * means[^1], LeastBlindDistance);
        ImmutableArray<PlaceCoverage> places =
        [
            .. period.Places.Ids.Zip(forecast.Distances, forecast.SmallestLeaks).Select(place => new PlaceCoverage(
                place.First, place.Second, place.Third, isBlind: place.Second > limit || place.Third > period.Context.LeakFlow.Max)),
        ];
        return new LoggerPlan(problem, placer.Name)
        {
            Added = [.. added.Select((sensor, i) => new AddedLogger(sensor, means[i + 1], means[i] - means[i + 1]))],
            ExpectedDistanceBefore = means[0],
            Places = places,
            BlindDistance = limit,
            BlindAreas = BlindAreasOf(period, places),
            Warnings = [.. warnings, .. period.Warnings, .. forecast.Warnings],
        };
    }

    private static ImmutableArray<BlindArea> BlindAreasOf(DesignPeriod period, ImmutableArray<PlaceCoverage> places) =>
    [
        .. period.Space.Connected([.. Enumerable.Range(0, places.Length).Where(place => places[place].IsBlind)])
            .Select(members => new BlindArea(members.Select(place => places[place]), members.Sum(period.Places.Length)))
            .OrderByDescending(area => area.ExpectedDistance * area.Places.Length),
    ];

    private static void CheckCount(PlacementRequest request, int sites)
    {
        if (request.Count > sites)
        {
            throw new InputException(
                "", 0, $"There is room for {Wording.Count(sites, "more logger")}, not for {request.Count}.",
                request.Among is null ? "Ask for fewer." : "Ask for fewer, or list more junctions to choose among.");
        }

        if (request.Count + request.Keep.Count > MostSensors)
        {
            throw new InputException(
                "", 0, $"A plan can hold {MostSensors} sensors, and this one would have {request.Count + request.Keep.Count}.",
                "Plan one district at a time.");
        }
    }

    private ImmutableArray<Sensor> SitesOf(PlacementRequest request, List<Warning> warnings)
    {
        var offered = request.Among ?? [.. Network.Nodes.OfType<Junction>().Select(junction => SensorKind.Pressure.At(junction.Id))];
        var fit = offered.ToLookup(sensor => ErrorModel.IsLogger(sensor) && Network.FindNode(sensor.Element) is Junction);
        string[] unfit = [.. fit[false].ExceptBy(request.Keep.Select(Spot), Spot).Select(sensor => sensor.Element)];
        if (unfit.Length > 0)
        {
            warnings.Add(new Warning($"Only pressure loggers at junctions are placed, so the choice leaves out {Wording.List(unfit)}."));
        }

        // Readings are matched to names in any letter case.
        var names = request.Keep.Select(sensor => sensor.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);
        return
        [
            .. fit[true].ExceptBy(request.Keep.Where(ErrorModel.IsLogger).Select(sensor => sensor.Element), sensor => sensor.Element)
                .OrderBy(sensor => Network.NodeIndex(sensor.Element))
                .Select(sensor => sensor with { Name = FreeName(sensor.Name) }),
        ];

        static (SensorKind, string) Spot(Sensor sensor) => (sensor.Kind, sensor.Element);

        string FreeName(string name) => names.Contains(name) ? FreeName($"{name}_new") : name;
    }
}
