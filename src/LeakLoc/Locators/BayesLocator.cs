using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Locators.Bayes;
using LeakLoc.Model;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Distributions;

namespace LeakLoc.Locators;

/// <summary>The default locator. It gives each place a probability, allowing for the errors of the model and the loggers.</summary>
/// <remarks>
/// Most of a residual is model error, and that error has a shape which the model itself predicts. The locator calibrates to any
/// baseline, weighs the residuals by their full covariance, integrates over the leak's flow and position, and simulates the places
/// that matter. Beforehand every place is equally likely. The score is the probability.
/// </remarks>
public sealed class BayesLocator : ILeakLocator
{
    // Most days have no new leak. At even odds, readings that can show nothing either way would favour a leak half the time.
    private const double NoLeakOdds = 3;

    // A misfit is first put down to linearizing far from a large leak, and only then to the network or the loggers.
    private const int MostUnmended = 4;
    private const int MostMended = 4;
    private const double TightFlow = 0.003;
    private const double LooseFlow = 0.15;

    // However exact the readings, the approximations leave a flow uncertain by this share.
    private const double LeastSpread = 0.005;

    /// <inheritdoc/>
    public string Name => "bayes";

    /// <inheritdoc/>
    public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        var prior = problem.Baseline is { } baseline
            ? baseline.Memo.Get(Name, () => Calibration.Run(problem.Context, baseline, cancellation))
            : Prior.Uncalibrated(problem.Context);

        // A leak changes the flows, and with them every response. So the model is linearized again with the likeliest leak running.
        var fit = new CaseFit(problem, prior, prior.Mean, leak: null, cancellation);
        fit.Mend(lastingToo: false);
        for (int mended = 0, unmended = 0; mended < MostMended;)
        {
            var (point, leak, place) = (fit.LikeliestErrors(), fit.Posterior.BestLeak(), fit.Posterior.Best);
            var sizes = prior.Sizes.Branch();
            sizes.Model = problem.Baseline is null ? problem.Options.Errors.Or(fit.Sizes.Model with { PatternNoise = 0 }) : sizes.Model;
            fit = new CaseFit(problem, prior with { Sizes = sizes }, point, leak, cancellation);
            if (unmended < MostUnmended && mended == 0 && !HasSettled(fit, point, place, leak.Spec, TightFlow) && fit.MayBeNonlinear())
            {
                unmended++;
                fit.Mend(lastingToo: false);
                continue;
            }

            mended++;
            fit.Mend(lastingToo: true);
            if (HasSettled(fit, point, place, leak.Spec, LooseFlow))
            {
                break;
            }
        }

        return Rank(problem, prior, fit);
    }

    private static bool HasSettled(CaseFit fit, Estimate point, int place, LeakSpec leak, double flowTolerance)
    {
        var posterior = fit.Posterior;
        var there = posterior.Fits[place];
        return posterior.Weights()[place] > 0.02 && fit.Model.OnsetTime == leak.Start
            && Math.Abs(Math.Log(there.BestFlow / leak.Flow)) < Math.Max(flowTolerance, there.LogFlowSpread)
            && fit.LikeliestErrors().Drift.Zip(point.Drift).All(day => Math.Abs(day.First - day.Second) < 0.02);
    }

    private static LeakRanking Rank(LeakProblem problem, Prior prior, CaseFit fit)
    {
        var (posterior, range) = (fit.Posterior, fit.Posterior.Flows);
        double reach = Math.Sqrt(fit.Temperature) * Normal.InvCDF(0, 1, (1 + problem.Options.Confidence) / 2);
        double[] flows = Array.ConvertAll(posterior.Fits, each => Math.Exp(each.LogFlow));
        return new LeakRanking(
            problem.Context.PlacesOf(problem.Options.Candidates), posterior.Weights(fit.Temperature), flows, problem.Options.Confidence)
        {
            NoLeakProbability = NoLeakOdds / (NoLeakOdds + Math.Exp(fit.LogOdds)),
            FlowIntervals = Array.ConvertAll(posterior.Fits, each => new FlowRange(
                Math.Max(range.Min, Math.Exp(each.LogFlow - (reach * double.Hypot(each.LogFlowSpread, LeastSpread)))),
                Math.Min(range.Max, Math.Exp(each.LogFlow + (reach * double.Hypot(each.LogFlowSpread, LeastSpread)))))),
            Positions = problem.Options.Candidates == PlaceKind.Pipe ? Array.ConvertAll(posterior.Fits, each => each.Position) : null,
            Onset = fit.Model.Onset > 0 ? TimeSpan.FromSeconds(fit.Model.OnsetTime) : null,
            Errors = fit.Sizes.Model,
            Warnings = [.. prior.Warnings, .. Doubts.Of(problem, prior, fit)],
            Fit = (WithoutModelErrors(fit), posterior.BestEffect()),
        };
    }

    private static Matrix WithoutModelErrors(CaseFit fit)
    {
        var errors = fit.Covariance.LikeliestErrors(fit.Posterior.Leftover());
        var residuals = fit.Model.Residuals();
        for (int instant = 0; instant < residuals.Rows; instant++)
        {
            fit.Model.Instants[instant].Residual.CopyTo(residuals[instant]);
            foreach (var cause in (Cause[])[Cause.Drift, Cause.FirstLevel, Cause.Offset, Cause.Demand, Cause.Roughness])
            {
                Dense.AddScaled(residuals[instant], -1, fit.Model.Blocks(cause)[instant].Times(errors(cause)));
            }
        }

        return residuals;
    }
}
