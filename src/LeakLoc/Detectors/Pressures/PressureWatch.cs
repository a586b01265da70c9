using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors.Pressures;

/// <summary>What a test makes of the latest steps.</summary>
/// <param name="Value">Its statistic at the last step.</param>
/// <param name="Threshold">What the statistic is held against.</param>
/// <param name="Steps">How many of the latest steps together show a change; 0 if they show none.</param>
/// <param name="IsRise">Whether pressures have risen, as after a repair.</param>
internal readonly record struct Verdict(double Value, double Threshold, int Steps = 0, bool IsRise = false);

/// <summary>A step, with its residuals less the usual ones.</summary>
internal sealed record Departure(ResidualStep Step, double[] Values);

/// <summary>Takes a test of pressure residuals along a record, so that one event is one alarm and no event hides the next.</summary>
/// <remarks>The day after a change is learnt as the new usual. Only then does the test go on.</remarks>
internal abstract class PressureWatch(DetectionProblem problem, int window, CancellationToken cancellation)
{
    private const int LeastLearnt = 4;

    private readonly EventLog _log = new();

    protected DetectionProblem Problem => problem;

    protected WatchContext Context => problem.Context;

    protected CancellationToken Cancellation => cancellation;

    public Detection Run(string statistic)
    {
        var residuals = problem.GetResiduals(cancellation);
        var steps = problem.IsOneWindow && residuals.Steps.Length > window ? residuals.Steps[..window] : residuals.Steps;
        var reference =
            new Reference(Context.Loggers.Length, [.. problem.GetBaselineResiduals(cancellation).SelectMany(each => each.Steps)]);
        bool hasBaseline = reference.IsLearnt;
        var (means, values, recent) = (new List<WatchedPoint>(), new List<WatchedPoint>(), new List<Departure>());
        for (int at = 0, resumed = 0, learning = -1; at < steps.Length; at++)
        {
            cancellation.ThrowIfCancellationRequested();
            var (step, time) = (steps[at], residuals.Times[at]);
            if (learning >= 0 && at >= resumed)
            {
                (reference, learning) = (new Reference(Context.Loggers.Length, steps[learning..at]), -1);
                recent.Clear();
            }

            var departure = new Departure(step, reference.Subtract(step));
            double mean = Mean(step.Values);
            means.Add(new WatchedPoint(time, mean, mean - Mean(departure.Values)));
            if (learning >= 0)
            {
                continue;
            }

            // A window does not reach across a gap.
            recent.RemoveAll(each => step.First - each.Step.First > Math.Max(TimeOptions.Day / 2, 2 * window * Context.Step));
            recent.RemoveRange(0, Math.Max(recent.Count + 1 - window, 0));
            recent.Add(departure);
            var verdict = Judge(recent, reference);
            values.Add(new WatchedPoint(time, verdict.Value, Threshold: verdict.Threshold));
            if (verdict.Steps > 0)
            {
                learning = at + 1 - verdict.Steps;
                for (resumed = at + 1; resumed < steps.Length
                    && (steps[resumed].First < steps[learning].First + TimeOptions.Day || resumed - learning < LeastLearnt);)
                {
                    resumed++;
                }

                Note(verdict, time, [.. steps[learning..resumed].Select(each => new Departure(each, reference.Subtract(each)))]);
            }
        }

        return _log.ToDetection(new WatchedSeries("mean pressure residual", SensorKind.Pressure, [.. means]),
            new WatchedSeries(statistic, null, [.. values])) with
        {
            Warnings = [.. residuals.Warnings, .. Doubts(hasBaseline)],
        };
    }

    /// <param name="recent">At most a window of steps, the present one last.</param>
    /// <param name="reference">What they depart from.</param>
    protected abstract Verdict Judge(IReadOnlyList<Departure> recent, Reference reference);

    /// <summary>The errors that are left once a reference is taken off.</summary>
    protected ErrorModel ErrorsBeyond(Reference reference) =>
        reference.IsLearnt ? Context.Search.Errors.LeftByBaseline(reference.Days) : Context.Search.Errors;

    private static double Mean(double[] values) => values.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average();

    private void Note(Verdict verdict, TimeSpan time, Departure[] day)
    {
        var onset = TimeSpan.FromSeconds(day[0].Step.First);
        double? flow = problem.IsOneWindow ? null : LeakSize.Fit(Context, day, verdict.IsRise ? -1 : 1, cancellation);
        if (verdict.IsRise)
        {
            _log.Repair(onset, flow);
        }
        else
        {
            _log.Alarms.Add(new Alarm(time, onset < time ? onset : time, flow));
        }
    }

    private IEnumerable<Warning> Doubts(bool hasBaseline)
    {
        var search = Context.Search;
        string[] free = [.. search.Layout.UnmeasuredTanks.Select(node => search.Network.Nodes[node].Id)];
        if (free.Length > 0 && !Context.AreResiduals)
        {
            yield return new Warning(
                $"No level is read in tank {Wording.List(free)}. The model's level drifts from the real one, and that can raise false alarms.", Context.Source);
        }

        if (!hasBaseline && !Context.AreResiduals && !problem.IsOneWindow)
        {
            yield return new Warning(
                "There is no baseline, so the model's own errors count as departures. A leak-free baseline shows smaller leaks.",
                Context.Source);
        }
    }
}
