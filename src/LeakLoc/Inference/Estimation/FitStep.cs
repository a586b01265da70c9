using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>The move from one pass's point towards its posterior mean, within a trust region. Immutable.</summary>
internal sealed class FitStep
{
    // A course doubles the hypotheses, so it is kept only while something has this chance of following it.
    private const double LeastTimedChance = 0.01;

    // From this size of the error in the daily patterns on, the model's own are no guide.
    private const double UnlikePattern = 0.1;

    // Each latent factor uncovers a smaller one. Their number must grow by more than this factor to be worth another pass.
    private const double NoticedGrowth = 1.25;

    /// <param name="pass">The pass.</param>
    /// <param name="radius">The most that the step's <see cref="Length"/> is followed.</param>
    /// <param name="learnsNoise">Whether outliers and latent factors are sought in what the pass leaves over.</param>
    public FitStep(FitPass pass, double radius, bool learnsNoise)
    {
        var (context, point) = (pass.Linearization.Context, pass.Linearization.Point);
        double[] alpha = pass.Alpha();
        var next = point with
        {
            Sizes = pass.Sizes,
            // Once there is a baseline, the model stays calibrated to it, and what is learnt later is kept in the observations.
            Errors = point.HasBaseline ? point.Errors : BestErrors(pass, alpha),
            Events = [.. Steady(pass).Select(pass.Signatures.Realized)],
            DemandLevel = context.Calibrated is null ? DemandLevel(pass, alpha) : 1,
            Course = pass.IsFar || pass.Posterior.TimedChance > LeastTimedChance ? point.Course : Course.Always,
        };
        Length = Distance(pass, next.Calibrated(context), point.Calibrated(context));
        double share = Math.Min(1, radius / Length);
        next = next with
        {
            Errors = next.Errors.ToImmutableDictionary(each => each.Key, each => each.Value
                .Select((value, i) => double.Lerp(point.Errors.GetValueOrDefault(each.Key)?[i] ?? 0, value, share))
                .ToArray()),
        };
        next = point.HasBaseline ? next : WithOwnPattern(next with { Sizes = next.Sizes.Following(next.Errors) });

        // What a closure does to the scatter of a baseline must not be learnt as noise.
        bool keepsClosures = !pass.Settings.IsBaseline || Closures(next).SetEquals(Closures(point));
        Point = learnsNoise && (keepsClosures || !pass.Signatures.HasSlots) ? WithNoise(next, pass, alpha) : next;
        KeepsNoise = keepsClosures && Point.Factors.Length <= NoticedGrowth * point.Factors.Length
            && !Outliers.Differ(point.InstantScales, Point.InstantScales);
    }

    /// <summary>Where it ends.</summary>
    public FitPoint Point { get; }

    /// <summary>The largest share by which the whole step would change the water of a district, a roughness or a pattern.</summary>
    public double Length { get; }

    /// <summary>Whether it leaves the random errors as they were: the outliers, the latent factors, and a baseline's closures.</summary>
    public bool KeepsNoise { get; }

    private static ImmutableDictionary<ErrorSource, double[]> BestErrors(FitPass pass, double[] alpha) =>
        pass.Model.PosteriorMeans(pass.Sizes, Matrix.OfRows([alpha], alpha.Length))[0].ToImmutableDictionary(
            each => each.Key,
            each => Array.ConvertAll(each.Value, value => Math.Clamp(value, each.Key.Shape.Limits.Least, each.Key.Shape.Limits.Most)));

    // Two closures in one main may take turns to fit best. Only one that stays has been simulated just as the next point has it.
    private static ImmutableArray<Event> Steady(FitPass pass)
    {
        var (held, adopted) = (pass.Linearization.Events, pass.Adopted);
        return pass.Settings.IsBaseline && held.Any(IsClosure) && pass.EventsStay
            ? pass.FitOf([.. held.Where(IsClosure), .. adopted.Where(each => !IsClosure(each))]).Events
            : adopted;
    }

    private static bool IsClosure(Event happened) => happened.Cause == Cause.ShutLink;

    private static FitPoint WithNoise(FitPoint point, FitPass pass, double[] alpha)
    {
        var linearization = pass.Linearization;
        var left = pass.PostFitResiduals(alpha, source => source.Persistence == Persistence.Instant);
        var covariances = linearization.ByRepresentative(instant =>
            new Cholesky(linearization.RandomErrorsAt(instant).Covariance(pass.Sizes).Scale(pass.SignatureDispersion), mayOverwrite: true));
        double[]? scales = Outliers.Scales(linearization.Groups, left, covariances);

        // A calibration must make the model itself follow the loggers, and a factor would excuse just what it misses most.
        var factors = linearization.Context.Calibrated is null ? LatentFactors.Further(linearization, left, covariances, scales) : [];

        // What a new factor explains is no longer an outlier, so the scales wait for the next pass.
        return factors.Count > 0 ? point with { Factors = point.Factors.AddRange(factors) } : point with { InstantScales = scales };
    }

    // A pattern that is far from the model's says nothing of the real one, so its prior moves with the fit. Left at zero, it would let
    // the linear model shrink the pattern and make up for that by errors which only multiply it.
    private static FitPoint WithOwnPattern(FitPoint point)
    {
        var source = ErrorSources.DailyPatterns;
        return point.Sizes[source] < UnlikePattern ? point
            : point with { Sizes = point.Sizes.WithFixed(source), PriorMeans = point.PriorMeans.SetItem(source, point.Errors[source]) };
    }

    // The factor on all demands that explains most of what the day's drift was found to do. Zones that follow their inflows ignore it.
    private static double DemandLevel(FitPass pass, double[] alpha)
    {
        double[] drift = pass.Model.PosteriorEffect(pass.Sizes, alpha, source => source == ErrorSources.DemandDrift);
        double[] response = pass.Model.LoadingsOf(DemandShape.All).Times([1]);
        double square = Dense.Dot(response, response);
        return square > 0 && pass.Linearization.Context.Zones.IsClosed.Contains(false)
            ? Math.Clamp(1 + (Dense.Dot(drift, response) / square), 0.3, 3)
            : 1;
    }

    private static double Distance(FitPass pass, Scenario a, Scenario b) => new[]
    {
        MovedShare(pass.Linearization.Context, a, b), Largest(a.LogRoughness, b.LogRoughness), Largest(a.LogPattern, b.LogPattern) / 2,
        3 * UnfollowedShare(pass) * Math.Abs(a.DemandLevel - b.DemandLevel),
    }.Max();

    // The readings are linear in one junction's demand while the flows around it stay much the same. So its change counts by its share
    // in its district's water, or in that of an average district if that is more.
    private static double MovedShare(SearchContext context, Scenario to, Scenario from)
    {
        double[] demands = context.Prepared.MeanDemands(), before = Taken(from);
        var districts = DemandShape.Districts.PartitionOf(context);
        double[] moved = districts.Sum([.. Taken(to).Zip(before, (now, was) => Math.Abs(now - was))]);
        double[] totals = districts.Sum([.. before.Select(Math.Abs)]);
        double usual = totals.Average() + double.Epsilon;
        return moved.Zip(totals, (change, total) => change / Math.Max(total, usual)).Max();

        double[] Taken(Scenario at) => [.. demands.Select((demand, i) => (demand * Math.Exp(at.LogDemand[i])) + at.Outflow[i])];
    }

    // The share of the demand that follows no inflow.
    private static double UnfollowedShare(FitPass pass)
    {
        var context = pass.Linearization.Context;
        double[] demands = context.Prepared.MeanDemands();
        return pass.Linearization.Groups.Records.Any(record => record.Timeline.HasFreeTank) ? 1
            : demands.Where((_, junction) => context.Zones.Of[junction] is >= 0 and int zone && !context.Zones.IsClosed[zone]).Sum()
                / (demands.Sum() + 1e-12);
    }

    private static double Largest(double[] a, double[] b) => a.Zip(b, (x, y) => Math.Abs(x - y)).DefaultIfEmpty().Max();

    private static HashSet<Hypothesis> Closures(FitPoint point) =>
        [.. point.Events.Where(IsClosure).Select(each => each.Hypothesis)];
}
