using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Input;
using LeakLoc.Model;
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

    /// <summary>The errors to draw. A null size is zero here. Passing errors are drawn at each report time.</summary>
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
        var prepared = new PreparedNetwork(Network);
        var layout = new SensorLayout(prepared, Sensors, ruling: false);
        var leaks = LeakSpec.Resolve(Network, Leaks);
        long[] times = [.. HydraulicSolver.ReportTimes(Network)];
        if (Sensors.Count > 0 && times[^1] > int.MaxValue)
        {
            throw new InputException(Network.Source, 0, "Readings cannot span more than 68 years.", "Shorten the period.");
        }

        var exact = new SensorLayout(prepared, Sensors.Select(sensor => sensor with { Noise = 0 }), ruling: false);
        var model = Sensors.Count > 0 ? Run(exact, [], ErrorModel.None, modelled: null, report: null, progress: null).Readings : null;
        var (measured, warnings) = Run(layout, leaks, Errors, model, report, progress);
        var residuals = model is null ? measured : measured.Copy().AddScaled(-1, model);
        return new ExperimentResult(
            ToReadings(Sensors, times, measured),
            ToReadings(Sensors, times, residuals) with { AreResiduals = true },
            [.. warnings, .. IdleLeaks(leaks, times[^1])]);

        (Matrix Readings, Warning[] Warnings) Run(
            SensorLayout layout, LeakSpec[] leaks, ErrorModel errors, Matrix? modelled, Action<Snapshot>? report,
                IProgress<double>? progress)
        {
            var simulator = new Simulator(prepared) { Cancellation = cancellation };
            var monitor = new RunMonitor(simulator, Network.Options.ContinueUnbalanced);
            var draw = new ErrorDraw(simulator, 0, layout, errors);
            draw.BeginTrial(Seed, trial: 0);
            foreach (var leak in leaks)
            {
                simulator.AddLeak(0, leak);
            }

            var readings = new Matrix(HydraulicSolver.ReportTimes(Network).Count(), Sensors.Count);
            foreach (var (instant, time) in HydraulicSolver.ReportTimes(Network, progress).Index())
            {
                // Readings must be taken at the time that they carry. Otherwise, as in EPANET, a report takes the next solve.
                simulator.MoveTo(time, exactly: Sensors.Count > 0);
                draw.BeginStep();
                simulator.Solve();
                draw.Read(readings[instant], modelled is null ? default : modelled[instant]);
                report?.Invoke(new Snapshot(simulator, 0, time));
            }

            return (readings, [.. monitor.Warnings()]);
        }
    }

    /// <summary>One case from a row of values for each time, starting at a row. What is not a number was not read.</summary>
    internal static ReadingSet ToReadings(IReadOnlyList<Sensor> sensors, long[] times, Matrix values, int firstRow = 0)
    {
        return new ReadingSet(sensors, [new ReadingCase("", [.. Enumerable.Range(0, sensors.Count).Select(Series)])]);

        TimeSeries Series(int sensor)
        {
            int[] known = [.. Enumerable.Range(0, times.Length).Where(instant => double.IsFinite(values[firstRow + instant, sensor]))];
            return new TimeSeries(Array.ConvertAll(known, i => (int)times[i]), Array.ConvertAll(known, i => values[firstRow + i, sensor]));
        }
    }

    private IEnumerable<Warning> IdleLeaks(LeakSpec[] leaks, long end) => Leaks.Where((_, i) => leaks[i].Start > end)
        .Select(leak => new Warning($"The leak at '{leak.Id}' starts after the period ends at {Wording.Time(end)}, so it never runs."));
}
