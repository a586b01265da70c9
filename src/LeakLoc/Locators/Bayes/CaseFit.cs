using System.Diagnostics.CodeAnalysis;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>One case fitted around one linearization.</summary>
internal sealed class CaseFit
{
    private const int MostRemedies = 10;
    private const int MostUpdates = 4;
    private const double MostTemperature = 10;
    private const double BeyondRangeGain = 5;

    // A misfit below this share of the leak's own effect is within the method's approximations, and is not blamed on the network.
    private const double Precision = 0.01;

    private readonly LeakProblem _problem;
    private readonly bool _simulate;
    private readonly CancellationToken _cancellation;
    private double _oddsAlone;
    private double _ignoredGain;

    public CaseFit(LeakProblem problem, Prior prior, Estimate point, PlacedLeak? leak, CancellationToken cancellation)
    {
        (_problem, _simulate, _cancellation) = (problem, leak is not null, cancellation);
        Model = new LinearModel(problem.Context, [problem.Record], prior, point, withLeak: true, leak, cancellation);
        Sizes = prior.Sizes.Branch();
        Posterior = new Posterior(problem, Model);
        Score();
        IsBeyondRange = Misfit is { FlowBeyond: > 0, FlowBeyondGain: > BeyondRangeGain }
            && Posterior.Fits[Posterior.Best].BestFlow >= problem.LeakFlow.Max;
    }

    public LinearModel Model { get; }

    public ErrorSizes Sizes { get; }

    public StackedCovariance Covariance { get; private set; }

    public Posterior Posterior { get; }

    public LastingMisfit Misfit { get; private set; }

    /// <summary>The logarithm of the odds of a leak against none.</summary>
    public double LogOdds { get; private set; }

    /// <summary>Whether a flow above the prior's range fitted clearly better, before remedies covered that up.</summary>
    public bool IsBeyondRange { get; }

    /// <summary>Whether the readings fit in the end, with whatever remedies.</summary>
    public bool Fits { get; private set; }

    /// <summary>
    /// What the log-likelihood is divided by. A remedy shows that the error model was wrong, and mends only the part that it can see.
    /// The factors are a compromise between the area's size and its coverage, on simulated leaks that came with such faults.
    /// </summary>
    public double Temperature => Math.Min(
        MostTemperature,
        (Sizes.OtherLeaks is null ? 1 : 3) * (Sizes.OtherOutflow > 0 || !Fits ? 4 : 1) * (Sizes.LoggerDrift > 0 ? 2 : 1)
        * Math.Clamp(Sizes.SwingExcess / ErrorSizes.NotableSwing, 1, 3) * (1 + (_ignoredGain / 10)));

    /// <summary>The model's errors that go best with the likeliest leak.</summary>
    public Estimate LikeliestErrors() => Model.ToEstimate(Covariance.LikeliestErrors(Posterior.Leftover()));

    /// <summary>Whether there is a lasting misfit that may be no more than the error of linearizing far from the leak.</summary>
    public bool MayBeNonlinear() => Posterior.LargestCorrection > 1 && Misfit.BestRemedy()?.Gain < Posterior.LargestCorrection;

    /// <summary>Makes the errors larger, one remedy at a time, until the likeliest leak fits.</summary>
    /// <param name="lastingToo">Whether sensors may be left out and other leaks added, or only the noise raised.</param>
    public void Mend(bool lastingToo)
    {
        // Lasting remedies that were chosen before the passing errors were right are too large, and are chosen afresh.
        if (Mend(passingToo: true, lastingToo) && Sizes.HasLastingRemedy)
        {
            Sizes.ClearLastingRemedies();
            Score();
            Mend(passingToo: false, lastingToo);
        }
    }

    [MemberNotNull(nameof(Covariance), nameof(Misfit))]
    private void Score()
    {
        _cancellation.ThrowIfCancellationRequested();
        var flows = _problem.LeakFlow;
        Covariance = new StackedCovariance(Model, Sizes);
        Posterior.Flows = flows with { Min = Math.Clamp(Sizes.LeastFlow, flows.Min, flows.Max) };
        Posterior.Score(Covariance, _simulate, _cancellation);

        // Other outflows are leaks too, so their soaking up the signal is no evidence that there is none.
        _oddsAlone = Sizes is { OtherOutflow: 0, OtherLeaks: null } ? Posterior.LogOdds : _oddsAlone;
        LogOdds = Math.Max(Posterior.LogOdds, _oddsAlone);
        Misfit = new LastingMisfit(Model, Sizes, Covariance, Posterior);
    }

    // Takes remedies until none gains, and says whether a passing error grew after a lasting remedy was taken.
    private bool Mend(bool passingToo, bool lastingToo)
    {
        bool stale = false;
        for (int remedies = 0, updates = 0; ; Score())
        {
            var passing = passingToo ? new PassingErrors(Model, Sizes, Covariance, Posterior.Leftover()) : null;
            var lasting = lastingToo ? Misfit.BestRemedy() : null;
            var remedy = Remedy.Best(
                [lasting ?? Remedy.None, passingToo ? Posterior.BetterOnset(Covariance) : Remedy.None, .. passing?.Remedies() ?? []]);
            _ignoredGain = remedy?.Gain < Precision * Precision * Posterior.LogOdds ? remedy.Gain : 0;
            Fits = lasting is null || _ignoredGain > 0;
            if (remedy is not null && _ignoredGain == 0 && remedies++ < MostRemedies)
            {
                stale |= remedy != lasting && Sizes.HasLastingRemedy;
                remedy.Apply();
            }
            else if (_problem.Baseline is null && updates++ < MostUpdates && passing?.Reestimate() is { } sizes
                && SizeEstimates.Differ(sizes, Sizes.Model))
            {
                // With no baseline, the scatter within the case is all that there is to go by.
                Sizes.Model = sizes;
            }
            else
            {
                return stale;
            }
        }
    }
}
