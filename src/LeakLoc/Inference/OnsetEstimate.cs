using System.Collections.Immutable;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>Finds whether one of the leading events began within the readings, and when.</summary>
/// <remarks>
/// At each instant its share q = sᵀC⁻¹r / sᵀC⁻¹s is fitted, with s its simulated effect and C that instant's random errors.
/// An onset is a step in that series from about nothing, which fits far better than a constant does.
/// </remarks>
internal static class OnsetEstimate
{
    private const int LeastRunning = 3;
    private const int TestedEvents = 3;

    // The log-likelihood that a step must gain, beyond the price of choosing its time.
    private const double LeastGain = 8;

    // Before an onset the events' share is at most this part of what it is after.
    private const double MostShareBefore = 0.3;

    /// <summary>A point with the onset that fits its leading events best, and with the event that has it begun then.</summary>
    public static FitPoint Update(FitPoint point, FitPass pass)
    {
        var (linearization, groups) = (pass.Linearization, pass.Linearization.Groups);
        Event[] tested = [.. point.Events.Take(TestedEvents)];
        var runs = groups.Instants.Length <= LeastRunning ? [] : linearization.Simulate(
            [.. tested.SelectMany(each => new[] { point.Events.Remove(each), point.Events.Replace(each, Timed(each, late: false)) })], threads: 1);
        var steps = runs.Chunk(2).Select((pair, i) => (Event: tested[i], Step: pair is [({ } without, _), ({ } with, _)] ? StepOf(pass, without, with) : default));
        if (steps.Where(each => each.Step.First > 0).OrderByDescending(each => each.Step.Gain).ToList() is not [var (begun, (_, first)), ..])
        {
            return point.Events.Any(each => each.Hypothesis.Kind.IsLate) ? point : point with { Onset = 0 };
        }

        long onset = groups.Records[groups.Instants[first].Record].Timeline.Times[groups.Instants[first].Instant];
        return point with { Onset = onset, Events = onset == point.Onset ? point.Events : point.Events.Replace(begun, Timed(begun, late: true)) };

        Event Timed(Event happened, bool late) => HypothesisCatalog.Timed(linearization.Context, happened, late);
    }

    private static (double Gain, int First) StepOf(FitPass pass, Matrix without, Matrix with)
    {
        var linearization = pass.Linearization;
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

        return FirstRunning(slopes, precisions);
    }

    private static (double Gain, int First) FirstRunning(double[] slopes, double[] precisions)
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

        return best;
    }
}
