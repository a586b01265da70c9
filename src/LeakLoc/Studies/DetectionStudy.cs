using System.Text.Json.Nodes;
using LeakLoc.Detectors;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies.Storage;
using LeakLoc.Studies.Trials;

namespace LeakLoc.Studies;

/// <summary>A Monte Carlo study of how often and how soon some detectors notice a leak, and how often they alarm without one.</summary>
/// <remarks>
/// Each trial simulates a real network twice, with a leak and without, and with fresh noise each time. A detector gets the readings from
/// the leak's start on, and those before it as its baseline. A trial depends only on the seed and its index.
/// </remarks>
/// <param name="Network">The model. Its report step is the time between readings; its duration plays no part.</param>
/// <param name="Sensors">The sensors.</param>
public sealed record DetectionStudy(Network Network, IReadOnlyList<Sensor> Sensors)
{
    /// <summary>The methods, each with a name of its own. Their public properties are put on record as their settings.</summary>
    public IReadOnlyList<ILeakDetector> Detectors
    {
        get;
        init => field = value.Count > 0 && value.DistinctBy(detector => detector.Name).Count() == value.Count
            ? [.. value]
            : throw new ArgumentException("There must be a detector, and no two may have the same name.", nameof(value));
    } = [new ProfileDetector()];

    /// <summary>
    /// The numbers of readings within which an alarm counts. Each is also the window of <c>scan</c> and <c>threshold</c>.
    /// </summary>
    public IReadOnlyList<int> Windows
    {
        get;
        init => field = value.Count > 0 && value.All(steps => steps > 0)
            ? [.. value.Distinct().Order()]
            : throw new ArgumentException("There must be a window, and each must have a step or more.", nameof(value));
    } = [1, 3, 6, 12, 24];

    /// <summary>
    /// What the methods are told, as in <see cref="LocatingStudy.Search"/>. Its errors and type of leak also make the real networks.
    /// </summary>
    public SearchOptions Search { get; init; } = new();

    /// <summary>The real leaks. Their starts count from the end of the baseline; without any, they are spread over a day.</summary>
    public LeakPlan Leaks { get; init; } = new();

    /// <summary>The number of trials; null for as many as there are combinations of place, flow and start.</summary>
    public long? Trials
    {
        get;
        init => field = value is <= 0 or > LocatingStudy.MaxTrials
            ? throw new ArgumentOutOfRangeException(nameof(value), value, "It is out of range.")
            : value;
    }

    /// <summary>The same seed gives the same trials.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>
    /// The length of the leak-free record before each leak. Null for two weeks with <c>profile</c>, a day with <c>cusum</c>, or else none.
    /// </summary>
    public TimeSpan? Baseline
    {
        get;
        init => field = value is { } length ? TimeSpan.FromSeconds(Require.NotNegative(length.TotalSeconds, nameof(value))) : null;
    }

    /// <summary>The meters that give the inflow; null to work it out from the network.</summary>
    public Inflow? Inflow { get; init; }

    /// <summary>The faults and surprises of real networks; null for only the errors of <see cref="Search"/>.</summary>
    /// <remarks>A surprise begins when the leak does, and in the run without a leak too. Only alarms of a leak then count.</remarks>
    public FieldConditions? Field { get; init; }

    /// <summary>The units that the stored study asks to be reported in; null for the network's.</summary>
    public UnitSystem? Units { get; init; }

    /// <inheritdoc cref="LocatingStudy.Run"/>
    /// <exception cref="InputException">
    /// The settings do not fit the network, a method cannot work with the sensors, or the folder holds another study.
    /// </exception>
    public DetectionStudyResult Run(
        StudyStorage? storage = null, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        var trials = new DetectionTrials(this, cancellation);
        long count = Trials ?? trials.Leaks.Round;
        var legend = new Legend(
            [.. Detectors.Select(detector => detector.Name)], trials.Leaks.Places.Kind, [.. trials.World.PlacesOf(PlaceKind.Node).Ids],
            [.. trials.World.PlacesOf(PlaceKind.Pipe).Ids], trials.Leaks.Bands, 0, 0, Search.Confidence, Units ?? Network.Units, []);
        var head = new DetectionLegend(legend, [.. Windows], Network.ReportStep, TimeSpan.FromSeconds(trials.Lead));
        var file = storage is null ? null : new StudyFile(DetectionStudyResult.Kind, count, SettingsJson.With(Settings(trials), Field, Search), head.ToJson());
        var warnings = trials.RunPilot();
        var runner = new BlockRunner(trials.World.Threads, trials.NewWorker, progress, cancellation);
        if (storage is null || file is null)
        {
            return new DetectionStudyResult(head, take => runner.Run(count, take), warnings);
        }

        var stored = runner.Run(file, storage);
        return new DetectionStudyResult(head, take => stored.Replay(take, progress: null, cancellation), warnings) { Stored = stored };
    }

    private JsonObject Settings(DetectionTrials trials) => new()
    {
        ["seed"] = Seed,
        ["methods"] = new JsonArray([.. Detectors.Select(detector => SettingsJson.Of(detector))]),
        ["windows"] = string.Join(",", Windows),
        ["inflow"] = trials.Inflow?.ToString(),
        ["leaks"] = SettingsJson.Of(Leaks),
        ["search"] = SettingsJson.Of(trials.World.Options with { LeakFlow = trials.World.LeakFlow }, nameof(SearchOptions.Threads)),
        ["baseline"] = trials.Lead,
        ["model"] = SettingsJson.Of(Network),
        ["sensors"] = SettingsJson.Sensors(Sensors),
    };
}
