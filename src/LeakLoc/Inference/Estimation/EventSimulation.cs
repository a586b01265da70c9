using System.Collections.Immutable;
using System.Numerics.Tensors;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>
/// Decides which hypotheses are worth simulating in full, and has that done. A shut link and a large leak are far from linear.
/// </summary>
internal sealed class EventSimulation(Linearization linearization, SignatureTable signatures)
{
    // A large network gets fewer simulations, so that a case stays within seconds. The unit is a link at one solve of one scenario.
    private const double Budget = 6e6;
    private const int LeastSimulated = 48;
    private const int MostSimulated = 240;

    private const int CalibrationEffort = 3;
    private const int NearHops = 2;
    private const int RefinedPerRound = 16;
    private const int ScreenedPerRound = 24;

    // A place is simulated while its log-odds are within this of the best's, and of what linearizing may have cost it.
    private const double Slack = 3;
    private const double MostLoss = 15;

    // A closure bends the flows around it, so its linear signature may miss this share of what it explains.
    private const double ScreeningLoss = 0.2;

    // An event that adds less log-likelihood than this is no finding, whatever its true signature.
    private const double LeastGain = 4;

    // Where simulating changes the fit by less than this χ², the linear signatures are good enough.
    private const double NegligibleCorrection = 0.05;

    // Events whose linear effects are within this many standard deviations of each other share one simulation.
    private const double AlikeWithin = 0.25;

    private readonly int _most = (int)Math.Clamp(
        Budget / linearization.Solves / linearization.Context.Skeleton.Whole.Links.Length,
        LeastSimulated, MostSimulated) * (linearization.Context.Calibrated is null ? 1 : CalibrationEffort);

    private double? _largestCorrection;

    /// <summary>
    /// Simulates the likely rivals of each event of an explanation, and any closure that could join it. Says whether there were any.
    /// </summary>
    public bool Refine(Evidence evidence, ImmutableArray<Event> events)
    {
        int before = signatures.SimulatedCount;
        var kinds = signatures.Catalog.Kinds.Where(
            kind => kind.Linearity != Linearity.Exact && !(kind.NeedsSimulation && signatures.HasSlots))
            .ToList();

        // A hypothesis is simulated only once. What the linear signature of one large event misses may have been taken for the others,
        // so each kind is first tried alone, then in place of each event, and a closure last beside them all.
        kinds.ForEach(kind => Challenge(evidence, events, [], kind));
        foreach (var each in events.Length > 1 ? events : [])
        {
            kinds.ForEach(kind => Challenge(evidence, events, events.Remove(each), kind));
        }

        if (events.Length is > 0 and < EventSearch.MostEvents)
        {
            kinds.FindAll(kind => kind.NeedsSimulation).ForEach(kind => Challenge(evidence, events, events, kind));
        }

        return signatures.SimulatedCount > before;
    }

    // Beside a closure nothing flows, so the linear signatures of the links there are lost. Those next to a likely closure are all tried.
    private HashSet<int> NearRivals(PlaceFit[] fits, IEnumerable<Event> challenged, double best)
    {
        var network = linearization.Context.Network;
        var links = challenged.Where(each => each.Cause == Cause.ShutLink).Select(each => each.Hypothesis.Index).ToHashSet();
        if (links.Count > 0)
        {
            links.UnionWith(fits.Where(fit => signatures.IsUsable(fit.Hypothesis) && fit.LogWeight > best - (2 * Slack))
                .Select(fit => fit.Hypothesis.Index));
        }

        for (int hop = 0; hop < NearHops; hop++)
        {
            links = [.. links.SelectMany(link =>
                (int[])[.. network.Incidence[network.From[link]], .. network.Incidence[network.To[link]]])];
        }

        return links;
    }

    // The likeliest places are mostly neighbours in one street. Each joins the first before it that the readings cannot tell it from.
    private static List<Event[]> LookAlikes(Evidence evidence, IEnumerable<Event> events)
    {
        var groups = new List<(double[] Sketch, List<Event> Members)>();
        foreach (var each in events)
        {
            double[] sketch = evidence.Sketch(each);
            if (groups.Find(group => TensorPrimitives.Distance<double>(group.Sketch, sketch) < AlikeWithin).Members is { } members)
            {
                members.Add(each);
            }
            else if (groups.Count < RefinedPerRound)
            {
                groups.Add((sketch, [each]));
            }
        }

        return groups.ConvertAll(group => group.Members.ToArray());
    }

    private void Challenge(Evidence evidence, ImmutableArray<Event> leading, ImmutableArray<Event> others, EventKind kind)
    {
        var background = EventFit.Of(evidence, others.Select(evidence.PointOf));
        double best = EventFit.Of(evidence, leading.Select(evidence.PointOf)).LogOdds;
        bool screens = kind.NeedsSimulation;
        bool isRough = screens || leading.Length > others.Length + 1;
        if (signatures.SimulatedCount >= _most || (!isRough && _largestCorrection < NegligibleCorrection))
        {
            return;
        }

        // A signature that is off by a χ² of c costs its place about √c by chance, and c/2 on average.
        double correction = _largestCorrection ?? 0;
        double slack = Slack + (isRough ? ScreeningLoss * Math.Max(best - background.LogOdds, 0)
            : Math.Max(Math.Sqrt(correction), Math.Min(correction / 2, MostLoss)));
        var fits = PlaceScan.Of(evidence, background, kind, screening: true, floor: best - Math.Max(slack, 2 * Slack) - Slack);
        // A kind with few places, such as the boundary valves, needs no screening once something has happened.
        var near = !screens ? []
            : fits.Length <= ScreenedPerRound && !leading.IsEmpty ? [.. fits.Select(fit => fit.Hypothesis.Index)]
            : NearRivals(fits, leading.Except(others), best);
        var untried = fits.Where(fit => !signatures.WasSimulated(fit.Hypothesis) && fit.LogWeight > best - slack
                && fit.LogWeight - background.LogOdds - signatures.Catalog.LogPriors[fit.Hypothesis.Number] > LeastGain)
            .OrderByDescending(fit => fit.LogWeight).Select(fit => fit.Event);
        List<Event[]> batch = !screens ? LookAlikes(evidence, untried) :
        [
            .. fits.Where(fit => !signatures.WasSimulated(fit.Hypothesis) && near.Contains(fit.Hypothesis.Index))
                .Where(fit => signatures.IsSought(fit.Hypothesis)).Select(fit => fit.Event)
                .Concat(untried.Where(each => !near.Contains(each.Hypothesis.Index)).Take(ScreenedPerRound)).Chunk(1),
        ];
        var missed = signatures.Simulate(background.Events, batch);
        if (!screens && missed.Count > 0)
        {
            _largestCorrection = Math.Max(
                _largestCorrection ?? 0, missed.Select(evidence.Whiten).Max(whitened => Dense.Dot(whitened, whitened)));
        }
    }
}
