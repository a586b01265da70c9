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
    // A random error that has grown by this factor, and matters, makes the fit worse than those of the baseline's own days.
    private const double NoticedGrowth = 3;

    // The χ² by which the sizes that were expected fit worse, from which that is said.
    private const double NoticedMisfit = 30;

    // The χ² that a flow beyond the range would gain, from which that is said.
    private const double BeyondRangeGain = 10;

    /// <summary>What the baseline seems to hold, in one warning for its leaks and one for the model's faults.</summary>
    public static IEnumerable<Warning> OfBaseline(SearchContext context, BaselineFit baseline)
    {
        var likely = baseline.Findings.Where(each => each.Attribution.Chance > 0.5)
            .ToLookup(each => each.Attribution.Anchor.Cause == Cause.Leak, each =>
                EventText.Describe(context, each.Places.MaxBy(fit => fit.LogWeight).Event));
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

    public static IEnumerable<Warning> OfCase(LeakProblem problem, FitPass pass, FitPoint next, IEnumerable<Finding> findings) =>
    [
        .. Sentences(problem, pass, next).Select(text => new Warning(text) { Weight = WarningWeight.Answer }),
        .. findings.Where(finding => finding.Chance > 0.5 && IsSlight(finding, pass)).Select(finding => new Warning(
            $"Sensor '{finding.Places[0].Id}' seems to have shifted, but by less than the loggers are off the model anyway. "
            + "That is allowed for.")
        {
            Weight = WarningWeight.Sensor,
        }),
    ];

    private static IEnumerable<string> Sentences(LeakProblem problem, FitPass pass, FitPoint next)
    {
        var (context, point, sizes) = (problem.Context, pass.Linearization.Point, pass.Sizes);
        foreach (var role in pass.Posterior.Attributions.Where(role =>
            role is { Chance: <= 0.5, Rival: not null } && role.Chance + role.RivalChance > 0.5))
        {
            yield return $"Something has changed, but the readings cannot say what: {EventText.Describe(context, role.Anchor)} "
                + $"({EventText.Percent(role.Chance)}) or {EventText.Describe(context, role.Rival!)} "
                + $"({EventText.Percent(role.RivalChance)}). "
                + EventText.HowToSettle(role.Anchor.Cause == Cause.Leak ? role.Rival! : role.Anchor);
        }

        foreach (var (_, role) in pass.Posterior.Attributions.Index()
            .Where(each => each.Item.Chance > 0.5 && pass.Posterior.PairsOf(each.Index) is { AreLikelier: true }))
        {
            yield return $"What looks like {EventText.Describe(context, role.Anchor)} is more likely two leaks some streets apart. "
                + "Its search area allows for both, so do not stop at the first.";
        }

        if (problem.Baseline is not null && (point.Factors.Length > pass.BaselineFactors || FitsWorse(pass)))
        {
            yield return "Even the best explanation fits these readings worse than the model fits the baseline's own days, "
                + "so something else has changed too. The errors are taken to be larger, which widens the search areas.";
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

        bool FitsWorse(FitPass fitted)
        {
            if (!sizes.Free.Any(source => sizes[source] > NoticedGrowth * sizes.Expected(source)))
            {
                return false;
            }

            var left = fitted.Model.Observations.Allowing(fitted.Posterior.Events.Select(fitted.Signatures.Effect));
            var expected = sizes.Scaled(source => sizes.Expected(source) / sizes[source]);
            return 2 * (left.LogLikelihood(left.Factor(sizes)) - left.LogLikelihood(
                left.Factor(expected))) > NoticedMisfit;
        }
    }

    // One leak that is too large is fitted as one at the limit, or as several side by side.
    private static bool IsBeyondRange(LeakProblem problem, FitPass pass)
    {
        var evidence = pass.Posterior.Best.Evidence;
        double most = problem.LeakFlow.Max;
        return most > problem.LeakFlow.Min && pass.Posterior.Events.Where(each => each.Cause == Cause.Leak).Select(evidence.PointOf)
            .Any(point =>
            point.Slope / point.Precision - most is > 0 and var excess && excess * excess * point.Precision > BeyondRangeGain
            && point.Slope * point.Slope / point.Precision > 0.9 * 2 * pass.Posterior.Best.Explanations[0].LogOdds);
    }

    private static string TimeOf(ResidualSeries record, int instant) =>
        record.Start is { } start ? CsvOutput.Date(start.AddSeconds(record.Timeline.Times[instant]))
            : Wording.Time(record.Timeline.Times[instant]);
}
