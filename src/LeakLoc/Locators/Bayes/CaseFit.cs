using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>One case fitted around one linearization. Errors are made larger, one remedy at a time, until the likeliest leak fits.</summary>
internal sealed class CaseFit
{
    private const int MostRemedies = 8;

    public CaseFit(LeakProblem problem, Prior prior, Estimate point, PlacedLeak? leak, CancellationToken cancellation)
    {
        Model = new LinearModel(problem.Context, [problem.Record], prior, point, withLeak: true, leak, cancellation);
        Sizes = prior.Sizes.Branch();
        Posterior = new Posterior(problem, Model);
        double oddsBeforeOutflows = double.NegativeInfinity;
        for (int round = 0; ; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            Covariance = new StackedCovariance(Model, Sizes);
            Posterior.Score(Covariance, simulate: leak is not null, cancellation);

            // Other outflows are leaks too, so their soaking up the signal is no evidence that there is none.
            oddsBeforeOutflows = Sizes.OtherOutflow == 0 ? Posterior.LogOdds : oddsBeforeOutflows;
            LogOdds = Math.Max(Posterior.LogOdds, oddsBeforeOutflows);
            Misfit = new LastingMisfit(Model, Sizes, Covariance, Posterior);
            var remedy = new PassingErrors(Model, Sizes, Covariance, Posterior.Leftover()).Remedies().Concat(Misfit.Remedies()).MaxBy(each => each.Gain);
            Fits = !(remedy?.Gain > 0);
            if (remedy is null || Fits || round == MostRemedies)
            {
                return;
            }

            remedy.Apply();
            SecondLeak = Math.Max(SecondLeak, Misfit.SecondLeak);
        }
    }

    public LinearModel Model { get; }

    public ErrorSizes Sizes { get; }

    public StackedCovariance Covariance { get; }

    public Posterior Posterior { get; }

    public LastingMisfit Misfit { get; }

    /// <summary>The logarithm of the odds of a leak against none.</summary>
    public double LogOdds { get; }

    /// <summary>Whether the readings fit in the end, with whatever remedies.</summary>
    public bool Fits { get; }

    /// <summary>The junction where a second leak would explain most, if one was called for; otherwise -1.</summary>
    public int SecondLeak { get; } = -1;

    /// <summary>The model's errors that go best with the likeliest leak.</summary>
    public Estimate LikeliestErrors() => Model.ToEstimate(Covariance.LikeliestErrors(Posterior.Leftover()));
}
