using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>Puts into words whatever a fit needed beyond its findings and the errors that were expected.</summary>
internal static class FitDiagnostics
{
    // In m. A model whose loggers are this far off is the first thing to mend.
    private const double NoticedOffset = 1.5;

    // The χ² that a flow beyond the range would gain, from which that is said.
    private const double BeyondRangeGain = 10;

    /// <summary>What the baseline seems to hold, in one warning for its leaks and one for the model's faults.</summary>
    public static IEnumerable<Warning> OfBaseline(Estimate baseline)
    {
        var (context, posterior) = (baseline.Pass.Linearization.Context, baseline.Pass.Posterior);
        var likely = posterior.Likely.ToLookup(
            each => each.Anchor.Cause == Cause.Leak,
            each => EventText.Describe(context, posterior.Places(each).MaxBy(fit => fit.LogWeight).Event));
        foreach (var warning in OfStrays(baseline.Pass))
        {
            yield return warning;
        }

        if (baseline.Pass.Sizes[ErrorSources.SensorOffset] is > NoticedOffset and var offset)
        {
            yield return new Warning(
                $"The loggers are still about {Math.Round(offset)} m off the model once it is fitted to the baseline, "
                + "so search areas are wide. Check their places and elevations first, and then the valves that part the pressure zones.")
            { Weight = WarningWeight.Answer };
        }

        foreach (var mixup in baseline.Pass.Mixups.Where(mixup => !mixup.IsStray))
        {
            yield return new Warning(
                $"The baseline fits {EventText.Describe(context, mixup)}. That is put right in all readings, but check the "
                + (mixup.Lead == 0 ? "sensor file." : "time zone of their export."))
            { Weight = WarningWeight.Sensor };
        }

        if (baseline.End == FitEnd.TooManyPasses)
        {
            yield return new Warning("The model's fit to the baseline had not settled when it stopped, so search areas may be too small.")
            {
                Weight = WarningWeight.Model,
            };
        }

        if (likely[true].Any())
        {
            yield return new Warning(
                $"The baseline itself seems to hold {string.Join(", and ", likely[true])}. A user that the model lacks looks the same. "
                + "Only what is new since the baseline is a finding: search without it to place the older loss.")
            { Weight = WarningWeight.Answer };
        }

        if (likely[false].Any())
        {
            yield return new Warning(
                $"All through the baseline the readings are off the model, as by {string.Join(", and ", likely[false])}. "
                + "That is allowed for, but is worth checking.")
            { Weight = WarningWeight.Model };
        }
    }

    /// <summary>Whether a finding is only a logger that has moved by less than this network's loggers are off in any case.</summary>
    public static bool IsSlight(Finding finding, FitPass pass) =>
        finding is { Cause: Cause.Sensor, Places: [{ SizeKind: SensorKind.Pressure or SensorKind.Head, Size: { } shift }, ..] }
        && Math.Abs(shift) < pass.Sizes[ErrorSources.SensorOffset];

    public static IEnumerable<Warning> OfCase(LeakProblem problem, Estimate estimate, IEnumerable<Finding> findings) =>
    [
        .. OfStrays(estimate.Pass),
        .. Sentences(problem, estimate).Select(text => new Warning(text) { Weight = WarningWeight.Answer }),
        .. findings.Where(finding => finding.Chance > 0.5 && IsSlight(finding, estimate.Pass)).Select(finding => new Warning(
            $"Sensor '{finding.Places[0].Id}' seems to have shifted, but by less than the loggers are off the model anyway. "
            + "That is allowed for.")
        {
            Weight = WarningWeight.Sensor,
        }),
    ];

    private static IEnumerable<Warning> OfStrays(FitPass pass) =>
        pass.Mixups.Where(mixup => mixup.IsStray).Select(mixup => pass.Settings.Context.Layout.Sensors[mixup.Sensors[0]].Name)
            .ToList() is not [_, ..] strays ? [] :
        [
            new Warning(
                $"{Wording.Named("Logger", strays)}: left out, being many metres off the model even at its quietest. "
                + "Most likely the sensor file has a wrong place or elevation, or the model lacks a valve above it.")
            { Weight = WarningWeight.Answer },
        ];

    private static IEnumerable<string> Sentences(LeakProblem problem, Estimate estimate)
    {
        var (pass, next) = (estimate.Pass, estimate.Step.Point);
        if (estimate.End == FitEnd.TooManyPasses)
        {
            yield return "The search had not settled on one explanation when it stopped, so its chances may be too sure.";
        }

        if (estimate.End == FitEnd.Stalled)
        {
            yield return "The model could not be fitted closely to these readings, so search areas are widened. "
                + "It may lack a shut valve: check the valves, calibrate it, or give a baseline.";
        }

        var (context, point) = (problem.Context, pass.Linearization.Point);
        foreach (var role in pass.Posterior.Attributions.Where(role =>
            role is { Chance: <= 0.5, Rival: not null } && role.Chance + role.RivalChance > 0.5))
        {
            yield return $"Something has changed, but the readings cannot say what: {EventText.Describe(context, role.Anchor)} "
                + $"({EventText.Percent(role.Chance)}) or {EventText.Describe(context, role.Rival!)} "
                + $"({EventText.Percent(role.RivalChance)}). "
                + EventText.HowToSettle(role.Anchor.Cause == Cause.Leak ? role.Rival! : role.Anchor);
        }

        if (problem.Baseline is not null && point.Factors.Length > pass.Prior.Point.Factors.Length)
        {
            yield return "Some sensors swing together as they did not in the baseline, and no cause that was sought does that. "
                + "It is allowed for, which widens the search areas.";
        }

        // An instant that was set aside before the events were fitted may fit well after all.
        string[] times = [.. pass.Linearization.Groups.Instants.Where((_, i) => point.InstantScales?[i] > 10 && next.InstantScales?[i] > 1)
            .Select(at => TimeOf(problem.Record, at.Instant))];
        if (times.Length > 0)
        {
            yield return $"The readings at {Wording.List(times)} fit far worse than the rest, and count for less. "
                + "A pump or valve may have switched at another time than in the model, or water was drawn for a while.";
        }

        if (pass.Linearization.Failure is { } failure)
        {
            yield return $"With the fitted errors and events: {HydraulicException.Describe(context.Network, failure)} "
                + "The readings there are left out.";
        }

        string[] unsolved = [.. pass.Signatures.Failed.Intersect(pass.Posterior.Events.Select(each => each.Hypothesis))
            .Select(hypothesis => hypothesis.Id)];
        if (unsolved.Length > 0)
        {
            yield return $"The model cannot be solved with the event at {Wording.List(unsolved)}, so only its linear effect was weighed.";
        }

        if (IsBeyondRange(problem, pass))
        {
            yield return "The leak seems larger than any that was looked for, which misleads the search. "
                + "Raise the upper end of SearchOptions.LeakFlow.";
        }

    }

    // One leak that is too large is fitted as one at the limit, or as several side by side.
    private static bool IsBeyondRange(LeakProblem problem, FitPass pass)
    {
        var evidence = pass.Posterior.Best.Evidence;
        double most = problem.LeakFlow.Max;
        return problem.Options.LeakFlow is not null && most > problem.LeakFlow.Min
            && pass.Posterior.Events.Where(each => each.Cause == Cause.Leak).Select(evidence.PointOf)
            .Any(point =>
            point.Slope / point.Precision - most is > 0 and var excess && excess * excess * point.Precision > BeyondRangeGain
            && point.Slope * point.Slope / point.Precision > 0.9 * 2 * pass.Posterior.Best.Explanations[0].LogOdds);
    }

    private static string TimeOf(ResidualSeries record, int instant) =>
        record.Start is { } start ? CsvOutput.Date(start.AddSeconds(record.Timeline.Times[instant]))
            : Wording.Time(record.Timeline.Times[instant]);
}
