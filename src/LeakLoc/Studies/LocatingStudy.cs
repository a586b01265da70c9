using System.Text.Json.Nodes;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies.Storage;
using LeakLoc.Studies.Trials;

namespace LeakLoc.Studies;

/// <summary>A Monte Carlo study of how well some methods find a leak, with given sensors and errors, over the network's period.</summary>
/// <remarks>
/// Each trial simulates a real network with its own leaks and errors. Every method gets its readings as a user would have them.
/// A trial depends only on the seed and its index, never on the threads, the shard or an interruption.
/// </remarks>
/// <param name="Network">The model.</param>
/// <param name="Sensors">The sensors. They are read at each of the network's report times.</param>
public sealed record LocatingStudy(Network Network, IReadOnlyList<Sensor> Sensors)
{
    /// <summary>The most trials that a study may have.</summary>
    public const long MaxTrials = 1_000_000_000_000;

    /// <summary>The methods, each with a name of its own. Their public properties are put on record as their settings.</summary>
    public IReadOnlyList<ILeakLocator> Locators
    {
        get;
        init => field = value.Count > 0 && value.DistinctBy(locator => locator.Name).Count() == value.Count
            ? [.. value]
            : throw new ArgumentException("There must be a locator, and no two may have the same name.", nameof(value));
    } = [new BayesLocator()];

    /// <summary>What the methods are told. Its errors and type of leak also make the real networks.</summary>
    /// <remarks>
    /// Errors left null are those of <see cref="ErrorModel.Default"/>, and a null type is a fixed flow. Null flows span those of the leaks.
    /// </remarks>
    public SearchOptions Search { get; init; } = new();

    /// <summary>The real leaks.</summary>
    public LeakPlan Leaks { get; init; } = new();

    /// <summary>The range from which each trial's number of leaks is drawn; null for one. They start together.</summary>
    /// <remarks>With this, shut pipes or background leakage, findings are scored too. The other figures are of the largest leak.</remarks>
    public (int Least, int Most)? LeakCount
    {
        get;
        init => field = value is not var (least, most) || (least > 0 && most >= least)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "The numbers must be above zero, the smaller one first.");
    }

    /// <summary>The number of pipes that the model has open and each real network shut, in its baseline too. Nobody is cut off.</summary>
    public int ShutPipes { get; init => field = (int)Require.NotNegative(value); }

    /// <summary>
    /// The share of the model's demand that is really leakage, spread by pipe length and following the pressure. Below 1.
    /// </summary>
    public double BackgroundLeakage
    {
        get;
        init => field = value is >= 0 and < 1
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must lie from 0 to below 1.");
    }

    /// <summary>The number of trials; null for as many as there are combinations of place, flow and start.</summary>
    public long? Trials
    {
        get;
        init => field = value is null or (> 0 and <= MaxTrials)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must be from 1 to 10^12.");
    }

    /// <summary>The same seed gives the same trials.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>
    /// The length of a leak-free record of the same real network, which the methods get as their baseline; null for none.
    /// </summary>
    public TimeSpan? Baseline
    {
        get;
        init => field = value < TimeSpan.FromSeconds(1)
            ? throw new ArgumentOutOfRangeException(nameof(value), value, "It must be a second or more.")
            : value;
    }

    /// <summary>
    /// If set, the methods get only the first reading after the leak began and those up to this much later, as after an alarm.
    /// </summary>
    public TimeSpan? Window
    {
        get;
        init => field = value < TimeSpan.Zero
            ? throw new ArgumentOutOfRangeException(nameof(value), value, "It must not be negative.")
            : value;
    }

    /// <summary>
    /// If set, the methods are told which of the plan's flows each leak has, with its tolerance, and wrong by this much in m³/s.
    /// </summary>
    public double? KnownFlowOffset { get; init => field = value is { } offset ? Require.Finite(offset, nameof(value)) : null; }

    /// <summary>The number of links for <see cref="Accuracy.WithinNearHops"/>.</summary>
    public int NearHops { get; init => field = (int)Require.NotNegative(value); } = 2;

    /// <summary>The distance for <see cref="Accuracy.WithinNearDistance"/> and <see cref="Accuracy.LeaksFound"/>, in m.</summary>
    public double NearDistance { get; init => field = Require.NotNegative(value); } = 300;

    /// <summary>The units that the stored study asks to be reported in; null for the network's.</summary>
    public UnitSystem? Units { get; init; }

    /// <summary>The faults and surprises of real networks; null for only the errors of <see cref="Search"/>.</summary>
    /// <remarks>
    /// One trial in three then has no leak, leaks are orifices unless the options say otherwise, and the methods are told only what
    /// <see cref="Search"/> states. The result has a <see cref="StudyResult.Calibration"/>.
    /// </remarks>
    public FieldConditions? Field { get; init; }

    internal bool ScoresFindings => Field is not null || LeakCount is not null || ShutPipes > 0 || BackgroundLeakage > 0;

    /// <summary>Runs the study, or one shard of it. Memory does not grow with the number of trials.</summary>
    /// <param name="storage">Where finished trials are kept. Without it, only their sums are.</param>
    /// <param name="progress">Told the share that is done of the trials that were left to do.</param>
    /// <param name="cancellation">Stops the study. Stored trials can be resumed.</param>
    /// <exception cref="InputException">
    /// The settings do not fit the network, no method can work with the sensors, or the folder holds another study.
    /// </exception>
    /// <exception cref="HydraulicException">The model itself does not converge.</exception>
    /// <exception cref="IOException">The trials cannot be written.</exception>
    public StudyResult Run(StudyStorage? storage = null, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        var trials = new LocatingTrials(this, cancellation);
        long count = Trials ?? trials.Leaks.Round;
        var legend = new Legend(
            [.. Locators.Select(locator => locator.Name)], trials.Leaks.Places.Kind, [.. trials.World.PlacesOf(PlaceKind.Node).Ids],
            [.. trials.World.PlacesOf(PlaceKind.Pipe).Ids], trials.Leaks.Bands, NearHops, NearDistance, Search.Confidence,
            Units ?? Network.Units, MapLink.Of(Network))
        {
            ScoresFindings = ScoresFindings,
            Surprises = Field?.Surprises.ToArray(),
        };

        int threads = Search.Threads > 0 ? Search.Threads : Environment.ProcessorCount;
        var runner = new BlockRunner(threads, trials.NewWorker, progress, cancellation)
        {
            Agree = (one, other) => TrialRow.Agree(one, other, legend),
        };

        // The settings are taken before any method has run, in case a user's own keeps count of its work in a public property.
        var file = storage is null ? null : new StudyFile(legend.Kind, count, SettingsJson.With(Settings(trials.World), Field, Search), legend.ToJson());
        trials.RunPilot(runner.Threads);
        Warning[] warnings = [.. trials.Model.Warnings, .. Unevenness(count, trials.Leaks.Round)];
        return storage is null || file is null
            ? StudyResult.Of(legend, take => runner.Run(count, take), warnings)
            : StudyResult.Of(legend, runner.Run(file, storage), warnings, progress: null, cancellation);
    }

    private IEnumerable<Warning> Unevenness(long count, long round) => Leaks.Exhaustive && count % round != 0
        ? [new Warning($"One round of every place, flow and start takes {Wording.Count(round, "trial")}, "
            + $"so with {count} some come up less often than others.")]
        : [];

    private JsonObject Settings(SearchContext world) => new()
    {
        ["seed"] = Seed,
        ["methods"] = new JsonArray([.. Locators.Select(locator => SettingsJson.Of(locator))]),
        ["leaks"] = SettingsJson.Of(Leaks),
        ["leak_count"] = LeakCount is var (least, most) ? new JsonArray(least, most) : null,
        ["shut_pipes"] = ShutPipes,
        ["background_leakage"] = BackgroundLeakage,
        ["search"] = SettingsJson.Of(world.Options with { LeakFlow = world.LeakFlow }, nameof(SearchOptions.Threads)),
        ["baseline"] = Baseline?.TotalSeconds,
        ["window"] = Window?.TotalSeconds,
        ["known_flow_offset"] = KnownFlowOffset,
        ["model"] = SettingsJson.Of(Network),
        ["sensors"] = SettingsJson.Sensors(Sensors),
    };
}
