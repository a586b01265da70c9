using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies;

/// <summary>What the sensors of an experiment reported.</summary>
/// <param name="Measurements">Their readings at each report time.</param>
/// <param name="Residuals">The same, less those of the leak-free model.</param>
/// <param name="Warnings">What went wrong on the way, such as zones without water.</param>
public sealed record ExperimentResult(ReadingSet Measurements, ReadingSet Residuals, ImmutableArray<Warning> Warnings);

/// <summary>One run of a "real" network over its period: the model with some leaks and errors, watched by some sensors.</summary>
/// <param name="Network">The model.</param>
public sealed record Experiment(Network Network)
{
    /// <summary>The leaks.</summary>
    public IReadOnlyList<Leak> Leaks { get; init; } = [];

    /// <summary>The sensors.</summary>
    public IReadOnlyList<Sensor> Sensors { get; init; } = [];

    /// <summary>What people do meanwhile. Each change takes effect at the first report time from its own on.</summary>
    public IReadOnlyList<Operation> Operations { get; init; } = [];

    /// <summary>The date on which the run begins, which the readings then carry; null for elapsed times.</summary>
    public DateTime? Start { get; init; }

    /// <summary>The errors to draw. A null size is zero here. Random errors are drawn at each report time.</summary>
    public ErrorModel Errors { get; init; } = ErrorModel.None;

    /// <summary>The same seed gives the same network and the same readings.</summary>
    public long Seed { get; init; }

    /// <summary>Runs the experiment.</summary>
    /// <param name="report">
    /// Given the real network at each report time. Nothing else keeps these, so a long run needs little memory.
    /// </param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the run.</param>
    /// <exception cref="InputException">A leak or a sensor does not fit the network, or the period has too many steps.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public ExperimentResult Run(
        Action<Snapshot>? report = null, IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        var prepared = Schedule.Prepare(new PreparedNetwork(Network), Operations);
        var blank = Logbook.WithinStays(new ReadingSet(Sensors, []) { Start = Start?.Date.AddSeconds(Network.Times.StartClock) })
            .With(Operations);
        if (Operations.FirstOrDefault(each => each is { Kind: OperationKind.Draw, Flow: null }) is { } unmeasured)
        {
            throw unmeasured.Error("This draw has no flow, and a simulation has no readings to fit one to.", "Give its flow.");
        }
        var world = new SearchContext(prepared, Sensors, ruling: false, new SearchOptions());
        LeakSpec[] leaks =
            [.. LeakSpec.Resolve(Network, Leaks).Zip(Leaks, (spec, leak) => spec with { End = Math.Min(spec.End, MendedAt(leak)) })];
        long[] times = [.. HydraulicSolver.ReportTimes(Network)];
        if (Sensors.Count > 0 && times[^1] > int.MaxValue)
        {
            throw new InputException(Network.Source, 0, "Readings cannot span more than 68 years.", "Shorten the period.");
        }

        var timeline = Timeline.Simulation(world, times, solvesEveryStep: true, Schedule.Of(world.Layout, blank));
        var exact = new SearchContext(prepared, Sensors.Select(sensor => sensor with { Noise = 0 }), ruling: false, world.Options);
        var model = Sensors.Count > 0 ? Run(exact, ErrorModel.None, Scenario.AsWritten, modelled: null, null).Readings : null;
        var (measured, warnings) = Run(world, Errors, new Scenario { Leaks = [.. leaks] }, model, (simulator, instant) =>
        {
            report?.Invoke(new Snapshot(simulator, 0, times[instant]));
            progress?.Report((instant + 1.0) / times.Length);
        });
        var residuals = model is null ? measured : measured.Copy().AddScaled(-1, model);
        return new ExperimentResult(
            Logged(measured), Logged(residuals) with { AreResiduals = true }, [.. warnings, .. IdleLeaks(leaks, times[^1])]);

        long MendedAt(Leak leak) =>
            blank.Operations.Where(each => each.Kind == OperationKind.Mended && leak.Kind == PlaceKind.Pipe && each.Id == leak.Id)
            .Select(each => each.During(blank.Start).From).Append(long.MaxValue).Min();

        ReadingSet Logged(Matrix values) =>
            Logbook.WithinStays(new ReadingSet(Sensors, [RealNetworks.ToCase(times, values)]) { Start = blank.Start }).With(Operations)
                with
            { Warnings = [], Dropped = 0 };

        (Matrix Readings, ImmutableArray<Warning> Warnings) Run(
            SearchContext context, ErrorModel errors, Scenario scenario, Matrix? modelled, Action<Simulator, int>? solved)
        {
            using var run = new ScenarioRun(context, 1, cancellation).Monitor();
            var networks = new RealNetworks(context, run, errors, Seed);
            networks.Begin(first: 0, count: 1);
            var real = networks.Run(timeline, modelled, [scenario], run: 0, instant => solved?.Invoke(run.Simulator, instant))[0];
            return (real.Readings, run.Warnings);
        }
    }

    private IEnumerable<Warning> IdleLeaks(LeakSpec[] leaks, long end) => Leaks.Where((_, i) => leaks[i].Start > end)
        .Select(leak => new Warning($"The leak at '{leak.Id}' starts after the period ends at {Wording.Time(end)}, so it never runs."));
}
