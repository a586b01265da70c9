using System.Collections.Immutable;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Some readings to take a belief through, and with what means.</summary>
/// <param name="Context">The network and sensors.</param>
/// <param name="Records">A case, or the records of a baseline.</param>
/// <param name="Threads">The most threads to use. Results do not depend on it.</param>
/// <param name="Cancellation">Stops the work.</param>
internal sealed record FitSettings(
    SearchContext Context, IReadOnlyList<ResidualSeries> Records, int Threads, CancellationToken Cancellation)
{
    public Resolution Resolution { get; init; } = Resolution.Case;

    /// <summary>Whether nothing new may happen within the records, so that whatever they hold is part of the network.</summary>
    public bool IsBaseline { get; init; }

    /// <summary>Whether events that begin or end within the records are sought too.</summary>
    public bool SeeksCourse { get; init; } = true;

    /// <summary>Whether loggers that are mixed up are sought, and put right.</summary>
    public bool SeeksMixups { get; init; }
}

/// <summary>The one estimator: takes a belief through more readings.</summary>
/// <remarks>
/// It is Gauss-Newton in a trust region. Each pass linearizes the model, infers errors and events on that linear model, and moves
/// towards their posterior mean.
/// </remarks>
internal static class Estimator
{
    private const int MostPasses = 10;
    private const int MostMixups = 3;

    // A linear model holds for steps of about this length. A fit that ends with a longer one still to go may be less sure.
    private const double LinearReach = 0.2;

    // It is so until its leaks lead those of the last two passes by no more than these log-odds.
    private const double FairLead = 2;

    /// <exception cref="OperationCanceledException">The work was stopped.</exception>
    public static Estimate Update(Belief belief, FitSettings settings)
    {
        var closures = settings.Context.Calibrated is null ? null : new ClosureScan();
        return Finish(Begin(belief, settings, closures), closures);
    }

    /// <summary>An update's first pass, before anything is simulated. Where that finds nothing, further passes seldom do.</summary>
    public static FitPass Begin(Belief belief, FitSettings settings, ClosureScan? closures = null)
    {
        var (linearization, mixups) = Screen(belief, settings);
        var pass = new FitPass(belief, settings, linearization) { Mixups = mixups };
        pass.FindEvents(isFirst: true, double.PositiveInfinity, closures);
        return pass;
    }

    /// <summary>The rest of an update that <see cref="Begin"/> has begun.</summary>
    public static Estimate Finish(FitPass pass, ClosureScan? closures = null)
    {
        var (belief, settings) = (pass.Prior, pass.Settings);
        var (region, history) = (new TrustRegion(), new PassHistory(seeksFaults: closures is not null));
        for (int passes = 1; ; passes++)
        {
            pass.Simulate();

            // A misfit that is only the error of linearizing far from a large event must not be blamed on the network.
            bool isNear = passes >= MostPasses || (!pass.IsFar && (passes > 1 || belief.Seen.IsEmpty || pass.EventsStay));
            if (isNear)
            {
                pass.WeighErrorSizes();
            }

            bool learnsNoise = isNear && (passes > 1 || !belief.Seen.IsEmpty);
            var step = new FitStep(pass, region.Radius, learnsNoise);
            region = region.After(step.Length, mayShrink: passes > 2);
            bool mayStop = isNear && step.KeepsNoise && (learnsNoise || pass.Model.Departures.Blocks.Length == 0);
            if (((mayStop ? Settled(pass, step, region, passes) : null)
                ?? (passes >= MostPasses && !pass.HasLostAll ? FitEnd.TooManyPasses : null)) is { } end)
            {
                return Conclude(new Estimate(pass, step, end, passes), history);
            }

            history.Add(pass.Adopted, pass.Posterior.Likely.Select(pass.Posterior.Places));
            var next = step.Point;
            if (history.EndsSeeking)
            {
                (next, region) = (history.WithRecurringFaults(next), new TrustRegion());
            }

            double lastMisfit = pass.IsFar ? pass.Misfit : 0;
            var linearization = Linearize(belief, settings, pass.Linearization.Groups.Records, next, pass.Linearization);
            pass = new FitPass(belief, settings, linearization) { Mixups = pass.Mixups };
            pass.FindEvents(isFirst: false, lastMisfit, closures);
        }
    }

    /// <summary>The mix-ups that an update of the prior would find, with no more work than that takes.</summary>
    public static ImmutableArray<Mixup> Mixups(FitSettings settings)
    {
        var (linearization, mixups) = Screen(Belief.Prior(settings.Context), settings with { SeeksMixups = true });
        linearization.Dispose();
        return mixups;
    }

    // Events that keep changing places are about equally good, so ever less is asked of them.
    private static FitEnd? Settled(FitPass pass, FitStep step, TrustRegion region, int passes)
    {
        var resolution = pass.Settings.Resolution;
        return step.Length < resolution.SettledStep && pass.EventsStay ? FitEnd.Converged
            : Math.Min(step.Length, region.Radius) < (passes > 3 ? resolution.LateStep : resolution.SettledStep)
                && (pass.EventsStay || (passes > 2 && pass.EventsSuffice(Math.Pow(2, passes - 3)))) ? FitEnd.StepTooSmall
            : null;
    }

    // With no baseline, the events are only as sure as the fit of the model that goes with them.
    private static Estimate Conclude(Estimate estimate, PassHistory history)
    {
        var (pass, step, end, _) = estimate;
        if (!pass.Prior.Seen.IsEmpty || pass.Settings.IsBaseline)
        {
            return estimate;
        }

        double doubt = step.Length <= LinearReach ? 1
            : Math.Min(Math.Pow(step.Length / LinearReach, 2), history.LeadOf(pass) / FairLead);
        if (doubt > 1)
        {
            pass.Widen(doubt);
            end = FitEnd.Stalled;
        }

        pass.WeighCommonFactors();
        return estimate with { End = end };
    }

    // The first linearization, once the readings stand where they belong, the course is chosen, and wild instants are set aside.
    private static (Linearization Linearization, ImmutableArray<Mixup> Mixups) Screen(Belief belief, FitSettings settings)
    {
        IReadOnlyList<ResidualSeries> records = [.. settings.Records.Select(record => Mixup.Undo(belief.Mixups, record))];
        var linearization = Linearize(belief, settings, records, belief.Point, null);
        ImmutableArray<Mixup> mixups = [];
        while (settings.SeeksMixups && mixups.Length < MostMixups && new MixupSearch(linearization, Residuals()).Best() is { } mixup
            && !mixups.Any(earlier => earlier.Sensors.Intersect(mixup.Sensors).Any()))
        {
            (mixups, records) = (mixups.Add(mixup), [.. records.Select(mixup.Undo)]);
            linearization = Linearize(belief, settings, records, belief.Point, linearization);
        }

        // A logger that fitted the baseline, or has none at all to be judged by, may be far off because of an event.
        if (settings.SeeksMixups && (settings.IsBaseline || !belief.Seen.IsEmpty)
            && MixupSearch.Strays(settings.Context, records).Where(stray => !belief.HasSeen(stray.Sensors[0])).ToList() is [_, ..] strays)
        {
            (mixups, records) = (mixups.AddRange(strays), [.. records.Select(record => Mixup.Undo(strays, record))]);
            linearization = Linearize(belief, settings, records, belief.Point, linearization);
        }

        var groups = linearization.Groups;
        var course = settings.IsBaseline || !settings.SeeksCourse ? Course.Always : CourseSearch.Of(linearization, Residuals());
        double[]? scales = Outliers.Spikes(linearization, [.. groups.Instants.Select((_, i) => course.Holds(groups.TimeOf(i)))]);
        return (
            course == Course.Always && scales is null ? linearization
                : Linearize(belief, settings, records, belief.Point with { Course = course, InstantScales = scales }, linearization),
            mixups);

        Numerics.Matrix Residuals() => belief.Misfit?.TakeOff(linearization, areOwn: false) ?? linearization.Residuals;
    }

    // The one before gives up its memory, and its groups where they still hold.
    private static Linearization Linearize(
        Belief belief, FitSettings settings, IReadOnlyList<ResidualSeries> records, FitPoint point, Linearization? before)
    {
        var (context, resolution) = (settings.Context, settings.Resolution);
        before?.Dispose();
        var groups = before?.Groups.Records == records && before.Point.Course == point.Course
            && before.Point.InstantScales.SequenceEqual(point.InstantScales) ? before.Groups
            : belief.Misfit?.Grouping is { } grouping
            ? new InstantGroups(context, records, resolution, grouping, point.Course, point.InstantScales)
            : new InstantGroups(context, records, resolution, point.Course, point.InstantScales);
        return new Linearization(context, groups, point, settings.Threads, settings.Cancellation);
    }
}
