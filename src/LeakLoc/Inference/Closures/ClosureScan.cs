using System.Collections.Immutable;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>The part that a closure was simulated in. An explanation has at most one event of each number but 0.</summary>
/// <param name="Number">From 1; 0 for an event that may go with any other.</param>
/// <param name="LogEvidence">What the scatter adds to its log-odds.</param>
internal readonly record struct Slot(int Number, double LogEvidence);

/// <summary>Looks for a model's closures and wrong diameters by the <see cref="ScatterEvidence"/>, through one fit's passes.</summary>
/// <remarks>
/// Each is tried in place of each one that the point has, and beside them all. Those are the slots, and a hypothesis keeps the one in
/// which it does best. All are tried only where something is new. Otherwise it is those that have done well before.
/// </remarks>
internal sealed class ClosureScan
{
    // A large network has fewer tried. The unit is one sensor's response to one link, for one hypothesis.
    private const double Budget = 1e7;
    private const int LeastTried = 24;

    // A wrong diameter is rarer than a closure and has several degrees, so it gets this share of the trials.
    private const double DiameterShare = 0.12;

    // Scatter that is this far from the model's is not demand noise at all.
    private const double MostMisfit = 30;

    private const int Shortlisted = 12;

    // Everything is tried again once the point's events have raised the log-likelihood of the scatter by this much.
    private const double Progress = 4;

    // For each hypothesis that has done well, the others that did so in the same slot.
    private readonly Dictionary<Hypothesis, Hypothesis[]> _rivals = [];
    private Hypothesis[] _further = [];
    private double _scannedAt = double.NegativeInfinity;

    /// <summary>Whether a pass is to be scanned. Once one has been, all later ones are.</summary>
    public bool IsCalledFor(ScatterEvidence scatter) => _rivals.Count > 0 || scatter.Misfit < MostMisfit;

    /// <summary>Tries them beside some events, and gives the signature table all that it has tried, each with its slot.</summary>
    public void Run(LinearModel model, Evidence evidence, ScatterEvidence scatter, ImmutableArray<Event> events, FitSettings settings)
    {
        var best = new Dictionary<Hypothesis, (ClosureTrial Trial, int Slot)>();
        Event?[] incumbents = [.. events.Where(each => each.Hypothesis.Kind.NeedsSimulation), null];
        foreach (var (slot, incumbent) in incumbents.Index())
        {
            var others = incumbent is null ? events : events.Remove(incumbent);
            var trials = new ClosureTrials(model, evidence, scatter, others);
            bool isNew = incumbent is null ? trials.Scatter > _scannedAt + Progress : !_rivals.ContainsKey(incumbent.Hypothesis);
            var candidates = isNew ? Likeliest(evidence, others, settings.Context)
                : incumbent is null ? _further : _rivals[incumbent.Hypothesis].Concat(_further);
            Hypothesis[] own = incumbent is null ? [] : [incumbent.Hypothesis];
            var ranked = trials.Run(
                [.. own, .. candidates.Where(evidence.Signatures.IsSought).Except(events.Select(each => each.Hypothesis))],
                incumbent?.Hypothesis, settings);
            Hypothesis[] shortlist = [.. ranked.Take(Shortlisted).Select(trial => trial.Hypothesis)];
            Array.ForEach(shortlist, hypothesis => _rivals[hypothesis] = shortlist);
            if (incumbent is null && isNew)
            {
                (_further, _scannedAt) = ([.. ranked.Take(2 * Shortlisted).Select(trial => trial.Hypothesis)], trials.Scatter);
            }

            foreach (var trial in ranked.Where(trial => !(best.GetValueOrDefault(trial.Hypothesis).Trial?.Score >= trial.Score)))
            {
                best[trial.Hypothesis] = (trial, slot + 1);
            }
        }

        foreach (var (trial, slot) in best.Values)
        {
            evidence.Signatures.Place(trial.Hypothesis, trial.Effect, new Slot(slot, trial.ScatterGain));
        }
    }

    // By their linear signatures, as many as can be afforded.
    private static IEnumerable<Hypothesis> Likeliest(Evidence evidence, ImmutableArray<Event> others, SearchContext context)
    {
        double most = Math.Max(Budget / context.Layout.Count / context.Skeleton.Whole.Links.Length, LeastTried);
        var background = EventFit.Of(evidence, others.Select(evidence.PointOf));
        return evidence.Signatures.Catalog.Kinds.Where(kind => kind.NeedsSimulation).SelectMany(kind =>
            PlaceScan.Of(evidence, background, kind, screening: true).OrderByDescending(fit => fit.LogWeight)
                .Take((int)(kind is DiameterEvents ? DiameterShare * Math.Min(most, context.Prepared.LinkCount) : most))
                .Select(fit => fit.Hypothesis));
    }
}
