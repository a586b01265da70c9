using System.Collections.Immutable;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>Finds whether the leading events began within the readings, and when.</summary>
/// <remarks>
/// At each instant the events' share q = sᵀC⁻¹r / sᵀC⁻¹s is fitted, with s their simulated effect and C that instant's random errors.
/// An onset is a step in that series from about nothing, which fits far better than a constant does.
/// </remarks>
internal static class OnsetEstimate
{
    private const int LeastRunning = 3;

    // The log-likelihood that a step must gain, beyond the price of choosing its time.
    private const double LeastGain = 8;

    // Before an onset the events' share is at most this part of what it is after.
    private const double MostShareBefore = 0.3;

    /// <summary>The time of the first instant at which they run; 0 if they run all through.</summary>
    public static long Of(FitPass pass)
    {
        var linearization = pass.Linearization;
        var groups = linearization.Groups;
        if (pass.Posterior.Events.IsEmpty || groups.Instants.Length <= LeastRunning)
        {
            return linearization.Point.Onset;
        }

        ImmutableArray<Event> events = [.. pass.Posterior.Events.Select(pass.Signatures.ForSolver)];
        if (linearization.Simulate([[], events], threads: 1, onset: 0) is not [({ } without, _), ({ } with, _)])
        {
            return linearization.Point.Onset;
        }

        var effect = with.AddScaled(-1, without);
        var residuals = linearization.Residuals.Copy().AddScaled(-1, without);
        double[] slopes = new double[effect.Rows], precisions = new double[effect.Rows];
        for (int instant = 0; instant < effect.Rows; instant++)
        {
            double[] weighed = new Cholesky(linearization.RandomErrorsAt(instant).Covariance(pass.Sizes)).Solve(effect[instant]);
            Dense.Scale(weighed, 1 / (linearization.Point.InstantScales?[instant] ?? 1));
            slopes[instant] = Dense.Dot(weighed, residuals[instant]);
            precisions[instant] = Dense.Dot(weighed, effect[instant]);
        }

        int first = FirstRunning(slopes, precisions);
        return first == 0 ? 0 : groups.Records[groups.Instants[first].Record].Timeline.Times[groups.Instants[first].Instant];
    }

    private static int FirstRunning(double[] slopes, double[] precisions)
    {
        double slope = slopes.Sum();
        double precision = precisions.Sum();
        double scatter = slopes.Zip(precisions, (each, weight) => weight > 0 ? each * each / weight : 0).Sum();
        double slopeBefore = 0, precisionBefore = 0;
        var best = (Gain: LeastGain + Math.Log(slopes.Length), First: 0);
        for (int first = 1; first <= slopes.Length - LeastRunning; first++)
        {
            slopeBefore += slopes[first - 1];
            precisionBefore += precisions[first - 1];
            double before = slopeBefore / precisionBefore;
            double after = (slope - slopeBefore) / (precision - precisionBefore);
            double explained = (before * slopeBefore) + (after * (slope - slopeBefore));

            // A series that is rough on both sides of the step says less than its weights claim.
            double roughness = Math.Max(1, (scatter - explained) / (slopes.Length - 2));
            double gain = (explained - (slope * slope / precision)) / 2 / roughness;
            best = gain > best.Gain && before < MostShareBefore * after && after > 0 ? (gain, first) : best;
        }

        return best.First;
    }
}
