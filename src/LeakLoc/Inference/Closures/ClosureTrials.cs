using System.Collections.Immutable;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>A closure or wrong diameter that has been tried beside some other events.</summary>
/// <param name="Hypothesis">Which.</param>
/// <param name="Effect">What it adds to the observations there.</param>
/// <param name="Score">The log-odds of the whole set, by the mean readings and the scatter together.</param>
/// <param name="ScatterGain">What it adds to the log-likelihood of the scatter.</param>
internal sealed record ClosureTrial(Hypothesis Hypothesis, double[] Effect, double Score, double ScatterGain);

/// <summary>Tries closures beside one set of other events.</summary>
/// <remarks>
/// Each one's scatter is taken with the errors that would be fitted beside it, since the point's make up for its absence.
/// </remarks>
internal sealed class ClosureTrials
{
    // A closure whose log-odds by the mean readings are this far below the best is not saved by the scatter.
    private const double Hopeless = 60;

    // Odds beyond e to this power are certainty, and would overflow.
    private const double LargestGain = 500;

    private readonly LinearModel _model;
    private readonly Evidence _evidence;
    private readonly ScatterEvidence _scatter;
    private readonly ImmutableArray<Event> _others;
    private readonly EventPoint[] _points;
    private readonly double[][] _signatures;
    private readonly MeanFit _without;

    public ClosureTrials(LinearModel model, Evidence evidence, ScatterEvidence scatter, ImmutableArray<Event> others)
    {
        (_model, _evidence, _scatter, _others) = (model, evidence, scatter, others);
        _points = [.. others.Select(evidence.PointOf)];
        _signatures = Array.ConvertAll(_points, evidence.Signature);
        _without = Fit(_points, _signatures);
        Scatter = scatter.LogLikelihood(model.Linearization.Point with { Events = others, Errors = ErrorsOf([_without])[0] });
    }

    /// <summary>The log-likelihood of the scatter with the other events alone.</summary>
    public double Scatter { get; }

    /// <summary>Those of some hypotheses that can be simulated and are not hopeless, the best first.</summary>
    /// <param name="hypotheses">What is tried.</param>
    /// <param name="incumbent">One of them that is kept however poor it is; null for none.</param>
    /// <param name="settings">The threads and the cancellation.</param>
    public List<ClosureTrial> Run(Hypothesis[] hypotheses, Hypothesis? incumbent, FitSettings settings)
    {
        var tried = hypotheses.Zip(_evidence.Signatures.SimulatedEffects(_others, hypotheses))
            .Where(each => each.Second is not null)
            .Select(each => (Hypothesis: each.First, Effect: each.Second!, Fit: Fit(each.First, each.Second!))).ToList();
        double floor = tried.Select(each => each.Fit.LogOdds).Append(_without.LogOdds).Max() - Hopeless;
        tried.RemoveAll(each => each.Fit.LogOdds < floor && each.Hypothesis != incumbent);
        var errors = ErrorsOf([.. tried.Select(each => each.Fit)]);
        var trials = ParallelLoop.Select(tried.Count, settings.Threads, i =>
        {
            var (hypothesis, effect, fit) = tried[i];
            double scatter = _scatter.LogLikelihood(
                _model.Linearization.Point with { Events = _others.Add(new Event(hypothesis, 1)), Errors = errors[i] });
            return new ClosureTrial(
                hypothesis, effect, fit.LogOdds + scatter, Math.Clamp(scatter - Scatter, -LargestGain, LargestGain));
        }, settings.Cancellation);
        return [.. trials.Where(trial => !double.IsNaN(trial.ScatterGain)).OrderByDescending(trial => trial.Score)];
    }

    private ImmutableDictionary<ErrorSource, double[]>[] ErrorsOf(MeanFit[] fits) => _model.PosteriorMeans(
        _evidence.Sizes, _evidence.Alphas(Matrix.OfRows([.. fits.Select(fit => fit.Left)], _evidence.Residuals.Length)));

    private MeanFit Fit(Hypothesis hypothesis, double[] effect)
    {
        double[] signature = _evidence.Whiten(effect);
        var catalog = _evidence.Signatures.Catalog;
        var point = new EventPoint(
            hypothesis, 0.5, default, _evidence.Signatures.WholeSizes, Dense.Dot(signature, signature),
            Dense.Dot(signature, _evidence.Residuals), catalog.LogPriors[catalog.IndexOf(hypothesis)]);
        return Fit([.. _points, point], [.. _signatures, signature]);
    }

    private MeanFit Fit(EventPoint[] points, double[][] signatures)
    {
        var fit = new EventFit(points, (i, j) => Dense.Dot(signatures[i], signatures[j]));
        double[] left = [.. _evidence.Residuals];
        foreach (var (happened, signature) in fit.Events.Zip(signatures))
        {
            Dense.AddScaled(left, happened.Hypothesis.Kind.NeedsSimulation ? -1 : -happened.Size, signature);
        }

        return new MeanFit(fit.LogOdds, left);
    }

    /// <summary>The log-odds of some events by the mean readings, and what they leave of those, whitened.</summary>
    private sealed record MeanFit(double LogOdds, double[] Left);
}
