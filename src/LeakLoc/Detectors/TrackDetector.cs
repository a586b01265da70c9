using System.Collections.Immutable;
using LeakLoc.Detectors.Track;
using LeakLoc.Inference;
using LeakLoc.Input;
using LeakLoc.Locators.Bayes;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>The default detector where there are a model and pressures. It follows every leak from its onset to its repair.</summary>
/// <remarks>
/// It calibrates the model to the baseline, or else to the record's first three days. It then looks for steps and ramps at every place,
/// in pressures and flows together, and keeps each event that it finds in the model. Its alarms have a cause, a place and a flow for
/// each day.
/// </remarks>
public sealed record TrackDetector : ILeakDetector
{
    /// <summary>The days of a record that stand in for a baseline.</summary>
    internal const int LearningDays = 3;

    // Calibrating to more days than these costs time and adds little.
    private const int CalibratedDays = 14;

    // The share of the work that is the run of the model as written.
    private const double RunShare = 0.3;

    /// <inheritdoc/>
    public string Name => "track";

    /// <inheritdoc/>
    public Detection Detect(DetectionProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        problem.Context.RequireLoggers(Name, 1);
        var context = problem.Context.Search;
        int threads = problem.IsOneWindow ? 1 : context.Threads;
        var watched = new Lazy<(ResidualSeries, long[], Warning[])>(() =>
            Residuals(problem.Context, problem.Readings, ProgressPart.Of(problem.Progress, 0, RunShare), cancellation));
        var baseline = problem.Baseline.Select(each => Residuals(problem.Context, each.Series, null, cancellation))
            .Where(each => each.Record.HasReadings).OrderBy(each => each.Times[^1] - each.Times[0]).LastOrDefault();
        var learnt = baseline.Record?.Between(baseline.Times[^1] - (CalibratedDays * TimeOptions.Day), long.MaxValue);

        // With a baseline, the model is calibrated while it is run along the record.
        Estimate? fit = null;
        Action[] starts = [() => _ = watched.Value, () => fit = learnt?.HasReadings == true ? Calibrate(learnt) : null];
        ParallelLoop.ForEach(starts.Length, threads, i => starts[i](), cancellation);
        var (record, times, warnings) = watched.Value;
        long watchFrom = baseline.Record is null ? times[0] + (LearningDays * TimeOptions.Day) : long.MinValue;
        learnt ??= record.Between(long.MinValue, watchFrom - record.Step);
        if (times[^1] < watchFrom || !learnt.HasReadings)
        {
            throw new InputException(
                problem.Context.Source,
                0,
                $"The method '{Name}' learns the network from the first {LearningDays} days, and the readings do not go beyond them.",
                "Give a baseline or a longer record, or choose another method.");
        }

        fit ??= Calibrate(learnt);
        var tracker = new Tracker(context, learnt, fit.ToBelief().Point with { HasBaseline = false }, threads, cancellation);
        if (baseline.Record is not null)
        {
            int daysEarlier = (int)Math.Floor(tracker.MomentOf(baseline.Times[^1] - record.Step))
                + 1 - (int)Math.Floor(tracker.MomentOf(times[0]));
            _ = tracker.Follow(baseline.Record, baseline.Times, daysEarlier, long.MaxValue).Count();
        }

        var history = new TrackHistory(context, tracker);
        var progress = ProgressPart.Of(problem.Progress, RunShare, 1);
        foreach (var (step, score) in tracker.Follow(record, times, 0, watchFrom))
        {
            history.Add(step, score);
            progress?.Report((double)(step.Known - times[0]) / Math.Max(times[^1] - times[0], 1));
        }

        var detection = history.ToDetection(times[0]);
        return detection with { Warnings = [.. detection.Warnings, .. warnings, .. FitDiagnostics.OfBaseline(fit)] };

        Estimate Calibrate(ResidualSeries days) => Estimator.Update(
            Belief.Prior(context),
            new FitSettings(context, [days], threads, cancellation) { Resolution = Resolution.Calibration, IsBaseline = true });
    }

    private static (ResidualSeries Record, long[] Times, Warning[] Warnings) Residuals(
        WatchContext context, ImmutableArray<TimeSeries> readings, IProgress<double>? progress, CancellationToken cancellation)
    {
        var simulated = context.Residuals.SimulateAtReadings(readings, peaks: null, cancellation, progress);
        var record = context.Residuals.Average("", simulated, context.Step, cancellation);
        var layout = context.Search.Layout;
        return (record, simulated.Grid.Times,
        [
            .. layout.Warnings, .. simulated.Model.Warnings, .. NominalRun.Disobedience(context.Search, [simulated.Model]),
            .. Comparison.UnmetWarning(layout, record.Unmet, context.Source), .. context.VentedWarning(record.Vented),
        ]);
    }
}
