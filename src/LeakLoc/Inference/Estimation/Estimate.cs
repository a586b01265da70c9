using System.Collections.Immutable;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>What one update has inferred.</summary>
/// <param name="Pass">Its last pass, with the posterior of the events.</param>
/// <param name="Step">Where a further pass would have gone.</param>
/// <param name="End">Why it stopped.</param>
/// <param name="Passes">How many it took.</param>
internal sealed record Estimate(FitPass Pass, FitStep Step, FitEnd End, int Passes)
{
    /// <summary>
    /// The belief after these readings. Their events stay in the model, and their sizes are systematic errors like any other.
    /// </summary>
    public Belief ToBelief()
    {
        var (before, linearized, next) = (Pass.Prior, Pass.Linearization.Point, Step.Point);
        ImmutableArray<Event> lasting = next.Events.RemoveAll(each => each.Hypothesis.Kind.IsTimed);
        var covariance = Pass.Model.Observations.Covariance(Pass.Sizes);
        if (Pass.Signatures.StandingEffects(lasting) is { } effects)
        {
            covariance.AddRowProducts(1, effects, effects);
        }

        double[] residuals = [.. Pass.Model.Observations.Values];
        Dense.AddScaled(residuals, -1, Pass.Signatures.Effect(next.Events));
        ImmutableArray<Event> standing = [.. linearized.Standing, .. lasting];
        var seen = Pass.Model.ToInnovation(new Cholesky(covariance), residuals, Pass.Signatures.StandingEffects(standing));
        var point = linearized with
        {
            // What the linear model misses far from its point is the same in later readings that are linearized there too, and cancels.
            Errors = End == FitEnd.Converged ? next.Errors : linearized.Errors,
            Sizes = Pass.Sizes.ForCase(Pass.Linearization.Context.Options.Errors),
            Standing = standing,
            Events = [],
            Course = Sensitivity.Course.Always,
            HasBaseline = true,
            DemandLevel = 1,
            InstantScales = null,
        };
        return new Belief(point)
        {
            Seen = before.Seen.Add(seen),
            Mixups = before.Mixups.AddRange(Pass.Mixups),
            Misfit = Pass.Model.Misfit,
            Overdispersion = Math.Max(before.Overdispersion, Overdispersion.OfBaseline(Pass, Pass.Settings.Threads)),
        };
    }
}
