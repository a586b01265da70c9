using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>What is fitted, and with what means.</summary>
/// <param name="Context">The network and sensors.</param>
/// <param name="Records">A case, or the records of a baseline.</param>
/// <param name="Baseline">What a baseline has shown; null for none.</param>
/// <param name="Threads">The most threads to use. Results do not depend on it.</param>
/// <param name="Cancellation">Stops the work.</param>
internal sealed record FitSettings(
    SearchContext Context, IReadOnlyList<ResidualSeries> Records, BaselineFit? Baseline, int Threads, CancellationToken Cancellation)
{
    public Resolution Resolution { get; init; } = Resolution.Case;

    /// <summary>Whether the records are a baseline, whose fit must be close enough for others to build on.</summary>
    public bool IsBaseline { get; init; }

    public double Overdispersion => Baseline?.Overdispersion ?? 1;
}

/// <summary>Fits errors and events to some records by Gauss-Newton: linearize, infer, move to the posterior mean, and again.</summary>
internal static class ModelFit
{
    private const int MostCasePasses = 5;
    private const int MostCoarsePasses = 5;
    private const int MostBaselinePasses = 8;
    private const int MostCalibrationPasses = 12;

    // No step changes a demand or a roughness by more than e to this power, and none ends further than this from the model.
    private const double LongestStep = 0.8;
    private const double LargestLogFactor = 2.5;

    // Steps that do not shrink are swinging about the best fit, and each is shortened by this factor.
    private const double Damping = 0.6;

    // After a step this short, in the same measure, the responses have hardly changed.
    private const double SettledCaseStep = 0.08;
    private const double SettledBaselineStep = 0.1;
    private const double SettledCalibrationStep = 0.03;

    // An event may stay where it is linearized while moving it changes the fit by less than this χ², or by this share of its effect.
    private const double SettledEventChange = 6;
    private const double SettledEventShare = 0.03;

    private const double LeastLateChance = 0.01;

    // From this size of the error in the daily patterns on, the model's own are no guide.
    private const double UnlikePattern = 0.1;

    /// <summary>The last pass, and the point that it leads to.</summary>
    public static (FitPass Pass, FitPoint Point) Run(FitSettings settings)
    {
        var point = settings.Baseline?.Point
            ?? new FitPoint(VarianceComponents.Initial(settings.Context.Options.Errors, settings.Context.Calibrated ?? ModelParts.All));
        var (mostPasses, settledStep) = settings.Context.Calibrated is not null ? (MostCalibrationPasses, SettledCalibrationStep)
            : settings.IsBaseline ? (MostBaselinePasses, SettledBaselineStep)
            : (MostCasePasses, SettledCaseStep);
        FitPass? pass;
        FitPass.Handover? before = null;
        int coarsePasses = 0;
        double damping = 1;
        double lastStep = double.PositiveInfinity;
        var earlier = new List<string>();
        (FitPass Pass, FitPoint Point)? last = null;
        for (int count = 1; ; count++)
        {
            pass = new FitPass(settings, point, before);
            point = pass.Linearization.Point;
            coarsePasses += pass.IsCoarse ? 1 : 0;
            bool isLast = count >= Math.Min(coarsePasses, MostCoarsePasses) + mostPasses;

            // A misfit that is only the error of linearizing far from a large event must not be blamed on the network.
            bool mayBeNonlinear = !isLast && (pass.IsCoarse || (count == 1 && settings.Baseline is not null && !EventsStay(pass)));
            if (!mayBeNonlinear)
            {
                pass.WeighErrorSizes();
            }

            var (next, step) = Next(settings, pass, damping, learnsNoise: !mayBeNonlinear && (count > 1 || settings.Baseline is not null));
            damping *= count > 2 && step > lastStep / 2 ? Damping : 1;
            lastStep = step;
            bool hasSettled = !pass.IsCoarse && damping * step < settledStep && EventsStay(pass)
                && (!settings.IsBaseline || Closures(next).SetEquals(Closures(point)))
                && next.Factors.Length == point.Factors.Length && !ScalesDiffer(next, point)
                && (count > 1 || settings.Baseline is not null || pass.Model.Departures.Blocks.Length == 0);

            earlier.Add(string.Join(' ', pass.Posterior.Events.Select(each => each.Cause).Order()));

            // Two explanations may each seem the better from where the other is linearized. The likelier is then kept.
            if (earlier is [.., var third, var second, var first] && third == first && second != first && !mayBeNonlinear
                && last is { Pass.IsCoarse: false } other && other.Pass.Linearization.Point.Factors == point.Factors && count > 3)
            {
                bool isOtherLikelier = other.Pass.Posterior.Best.LogEvidence > pass.Posterior.Best.LogEvidence;
                (pass, next) = HasLostAll(pass) || (isOtherLikelier && !HasLostAll(other.Pass)) ? other : (pass, next);
                hasSettled = true;
            }

            if ((isLast && !HasLostAll(pass)) || hasSettled)
            {
                if (last?.Pass != pass)
                {
                    last?.Pass.Release();
                }

                if (settings is { Baseline: null, IsBaseline: false })
                {
                    pass.WeighCommonFactors();
                }

                // What the linear model misses far from its point is the same in a case that is linearized there too, and cancels.
                return (pass, settings is { IsBaseline: true, Context.Calibrated: null } && step > SettledBaselineStep
                    ? next with { Errors = pass.Linearization.Point.Errors } : next);
            }

            // A pass holds many matrices, so it is kept only where it may be wanted. Evidence with slots is relative to its own point.
            last?.Pass.Release();
            last = count >= 3 && !pass.Signatures.HasSlots ? (pass, next) : null;
            if (last is null)
            {
                pass.Release();
            }

            (point, before, pass) = (next, pass.HandOn(), null);
        }

        // Around events that are far too large the errors seem large too, so such a pass is no evidence that nothing happened.
        bool HasLostAll(FitPass each) => !settings.IsBaseline && each.Posterior.Events.IsEmpty && !each.Linearization.Events.IsEmpty;
    }

    private static (FitPoint Point, double Step) Next(FitSettings settings, FitPass pass, double damping, bool learnsNoise)
    {
        var point = pass.Linearization.Point;
        double[] alpha = pass.Alpha();
        var next = point with
        {
            Sizes = pass.Sizes,
            Errors = settings.Baseline is null
                ? pass.Model.PosteriorMeans(pass.Sizes, Matrix.OfRows([alpha], alpha.Length))[0]
                : point.Errors,
            Events = [.. pass.Adopted.Select(pass.Signatures.ForSolver)],
            DemandLevel = settings.Context.Calibrated is null ? DemandLevel(pass, alpha) : 1,

            // An onset doubles the hypotheses, so it is kept only while something may have begun at it.
            Onset = pass.IsCoarse || pass.Posterior.LateChance > LeastLateChance ? point.Onset : 0,
        };
        double step = Distance(next.Calibrated(settings.Context), point.Calibrated(settings.Context), UnfollowedShare(pass));
        double share = Math.Min(damping, LongestStep / step);
        next = next with
        {
            Errors = next.Errors.ToImmutableDictionary(each => each.Key, each => each.Value
                .Select((value, i) => double.Lerp(point.Errors.GetValueOrDefault(each.Key)?[i] ?? 0, value, share))
                .Select(value => each.Key.Shape is SensorShape or InputShape ? value
                : Math.Clamp(value, -LargestLogFactor, LargestLogFactor)).ToArray()),
        };

        next = settings.Baseline is null ? WithOwnPattern(next with { Sizes = next.Sizes.Following(next.Errors) }) : next;
        // What a closure does to the scatter must not be learnt as noise.
        learnsNoise &= !pass.Signatures.HasSlots || Closures(next).SetEquals(Closures(point));
        return (learnsNoise ? NoiseDiagnostics.Update(next, pass, alpha) : next, step);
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
            ? Math.Clamp(1 + (Dense.Dot(drift, response) / square), 0.3, 3) : 1;
    }

    private static double Distance(Scenario a, Scenario b, double unfollowed) => new[]
    {
        Largest(a.LogDemand, b.LogDemand), Largest(a.LogRoughness, b.LogRoughness), Largest(a.LogPattern, b.LogPattern) / 2,
        3 * unfollowed * Math.Abs(a.DemandLevel - b.DemandLevel),
    }.Max();

    // The share of the demand that follows no inflow.
    private static double UnfollowedShare(FitPass pass)
    {
        var context = pass.Linearization.Context;
        double[] demands = context.Prepared.MeanDemands();
        return pass.Linearization.Groups.Records.Any(record => record.Timeline.HasFreeTank) ? 1
            : demands.Where((_, junction) => context.Zones.Of[junction] is >= 0 and int zone && !context.Zones.IsClosed[zone])
            .Sum() / (demands.Sum() + 1e-12);
    }

    private static double Largest(double[] a, double[] b) => a.Zip(b, (x, y) => Math.Abs(x - y)).DefaultIfEmpty().Max();

    private static HashSet<Hypothesis> Closures(FitPoint point) =>
        [.. point.Events.Where(each => each.Cause == Cause.ShutLink).Select(each => each.Hypothesis)];

    private static bool ScalesDiffer(FitPoint a, FitPoint b) =>
        a.InstantScales?.Where((scale, i) => scale > 3 * (b.InstantScales?[i] ?? 1)).Any() == true;

    // Whether the leading events do nearly what those of the point do.
    private static bool EventsStay(FitPass pass)
    {
        if (pass.IsLinear)
        {
            return true;
        }
        var evidence = pass.Posterior.Best.Evidence;
        double[] found = evidence.Whiten(
            pass.Signatures.Effect(pass.Adopted.Where(each => each.Hypothesis.Kind.Linearity != Linearity.Exact)));
        double[] change = evidence.Whiten(
            pass.Signatures.Effect(pass.Linearization.Events.Where(each => each.Hypothesis.Kind.Linearity != Linearity.Exact)));
        Dense.AddScaled(change, -1, found);
        return Dense.Dot(change, change) < Math.Max(SettledEventChange, SettledEventShare * SettledEventShare * Dense.Dot(found, found));
    }
}
