using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors.Pressures;

/// <summary>What a test makes of the latest steps.</summary>
/// <param name="Statistic">Its value at the last step.</param>
/// <param name="Threshold">What the statistic is held against.</param>
/// <param name="Steps">How many of the latest steps together show a change; 0 if they show none.</param>
/// <param name="IsRise">Whether pressures have risen, as after a repair.</param>
internal readonly record struct TestResult(double Statistic, double Threshold, int Steps = 0, bool IsRise = false);

/// <summary>A step, with its residuals less the baseline's.</summary>
internal sealed record AdjustedStep(ResidualStep Step, double[] Values);

/// <summary>Takes a test of pressure residuals along a record, so that one event is one alarm and no event hides the next.</summary>
/// <remarks>The day after a change is learnt as the new baseline. Only then does the test go on.</remarks>
internal abstract class PressureWatch(DetectionProblem problem, int window, CancellationToken cancellation)
{
    // A day with fewer steps than this, as after a gap, is too little to learn from.
    private const int LeastLearntSteps = 4;

    private readonly EventLog _log = new();

    protected DetectionProblem Problem => problem;

    protected WatchContext Context => problem.Context;

    protected CancellationToken Cancellation => cancellation;

    public Detection Run(string statistic)
    {
        var residuals = problem.GetResiduals(cancellation);
        var steps = problem.IsOneWindow && residuals.Steps.Length > window ? residuals.Steps[..window] : residuals.Steps;
        var baseline =
            new LearntBaseline(Context.Loggers.Length, [.. problem.GetBaselineResiduals(cancellation).SelectMany(each => each.Steps)]);
        bool hasBaseline = baseline.Days > 0;
        List<WatchedPoint> means = [], statistics = [];
        List<AdjustedStep> recent = [];
        Range? learning = null;
        foreach (var (index, step) in steps.Index())
        {
            cancellation.ThrowIfCancellationRequested();
            if (learning is { } day && index >= day.End.Value)
            {
                baseline = new LearntBaseline(Context.Loggers.Length, steps[day]);
                learning = null;
                recent.Clear();
            }

            var time = residuals.Times[index];
            var adjusted = new AdjustedStep(step, baseline.Subtract(step));
            double mean = Dense.MeanOfNumbers(step.Values);
            means.Add(new WatchedPoint(time, mean, mean - Dense.MeanOfNumbers(adjusted.Values)));
            if (learning is not null)
            {
                continue;
            }

            Slide(recent, adjusted);
            var result = Test(recent, baseline);
            statistics.Add(new WatchedPoint(time, result.Statistic, Threshold: result.Threshold));
            if (result.Steps > 0)
            {
                learning = DayFrom(steps, onset: index + 1 - result.Steps, present: index);
                Log(result, time, [.. steps[learning.Value].Select(each => new AdjustedStep(each, baseline.Subtract(each)))]);
            }
        }

        var watched = new WatchedSeries("mean pressure residual", SensorKind.Pressure, [.. means]);
        return _log.ToDetection(watched, new WatchedSeries(statistic, null, [.. statistics])) with
        {
            Warnings = [.. residuals.Warnings, .. Warnings(steps, hasBaseline)],
        };
    }

    /// <param name="recent">At most a window of steps, the present one last.</param>
    /// <param name="baseline">What has been taken off them.</param>
    protected abstract TestResult Test(IReadOnlyList<AdjustedStep> recent, LearntBaseline baseline);

    /// <summary>The errors that are left once a baseline is taken off.</summary>
    protected ErrorModel ErrorsLeftBy(LearntBaseline baseline) =>
        baseline.Days > 0 ? Context.Search.Errors.LeftByBaseline(baseline.Days) : Context.Search.Errors;

    // The steps that are learnt after a change: a day from its onset, and at least those up to the present.
    private static Range DayFrom(ImmutableArray<ResidualStep> steps, int onset, int present)
    {
        int end = present + 1;
        while (end < steps.Length && (steps[end].First < steps[onset].First + TimeOptions.Day || end - onset < LeastLearntSteps))
        {
            end++;
        }

        return onset..end;
    }

    // A window does not reach across a gap of half a day, or of twice its own length if that is more.
    private void Slide(List<AdjustedStep> recent, AdjustedStep next)
    {
        recent.RemoveAll(each => next.Step.First - each.Step.First > Math.Max(TimeOptions.Day / 2, 2 * window * Context.Step));
        recent.RemoveRange(0, Math.Max(recent.Count + 1 - window, 0));
        recent.Add(next);
    }

    private void Log(TestResult result, TimeSpan time, AdjustedStep[] day)
    {
        var onset = TimeSpan.FromSeconds(day[0].Step.First);
        double? flow = problem.IsOneWindow ? null : LeakSize.Fit(Context, day, result.IsRise ? -1 : 1, cancellation);
        if (result.IsRise)
        {
            _log.Repair(onset, flow);
        }
        else
        {
            _log.Alarms.Add(new Alarm(time, onset < time ? onset : time, flow));
        }
    }

    private IEnumerable<Warning> Warnings(ImmutableArray<ResidualStep> steps, bool hasBaseline)
    {
        var search = Context.Search;
        string[] free = [.. search.Layout.UnmeasuredTanks.Select(node => search.Network.Nodes[node].Id)];
        if (free.Length > 0 && !Context.AreResiduals)
        {
            yield return new Warning(
                $"No level is read in tank {Wording.List(free)}. The model's level drifts from the real one, "
                + "and that can raise false alarms.", Context.Source);
        }

        if (steps.Any(step => step.OperatingPoint.HasUnsolved))
        {
            yield return new Warning(
                "The model does not converge with some of the leaks or errors that this method simulates. They count as having no effect, "
                + "so thresholds and sizes may be off. Try a smaller SearchOptions.LeakFlow, or smaller errors.", Context.Source);
        }

        if (!hasBaseline && !Context.AreResiduals && !problem.IsOneWindow)
        {
            yield return new Warning(
                "There is no baseline, so the model's own errors count as departures. A leak-free baseline shows smaller leaks.",
                Context.Source);
        }
    }
}
