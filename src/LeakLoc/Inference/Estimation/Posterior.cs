using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>One event of the leading explanation, followed through all the others.</summary>
/// <param name="Anchor">The event.</param>
/// <param name="Chance">The probability that an event of its cause plays its part.</param>
/// <param name="Rival">The likeliest event of another cause to play that part; null if none does.</param>
/// <param name="RivalChance">The probability that an event of that cause does.</param>
internal sealed record Attribution(Event Anchor, double Chance, Event? Rival, double RivalChance)
{
    public bool IsLikely => Chance > 0.5;
}

/// <summary>
/// The posterior over explanations, averaged over the error sizes that were tried. Every chance that is reported comes from it.
/// </summary>
/// <remarks>
/// Explanations differ in how many events they have, and list them in no order. So each one's events are paired with those of the leading
/// explanation by the likeness of their signatures, and a finding is all that is paired with one of them.
/// </remarks>
internal sealed class Posterior
{
    // An event of another cause plays a part only if the cosine between the signatures is at least this.
    private const double LeastLikeness = 0.5;

    // Explanations less likely than this count in the totals, and are not paired.
    private const double Negligible = 1e-7;

    // A finding's places are averaged over this many draws of the other events. With a quarter as many, rounding alone moves the
    // edge of an area by several pipes where there are two leaks.
    private const int Draws = 64;

    private readonly List<Paired> _paired = [];

    public Posterior(IReadOnlyList<EventSearch> searches)
    {
        Best = searches.MaxBy(search => search.LogEvidence)!;
        double logTotal = Dense.LogSumExp([.. searches.Select(search => search.LogEvidence)]);
        var all = searches.SelectMany(search => search.Explanations.Select(
            each => (Search: search, each.Points, Chance: Math.Exp(search.Evidence.LogLikelihood + each.LogOdds - logTotal)))).ToList();
        NoLeakChance = Math.Min(all.Where(each => !Array.Exists(each.Points, IsLeak)).Sum(each => each.Chance), 1);

        TimedChance = all.Where(each => Array.Exists(each.Points, point => point.Hypothesis.Kind.IsTimed)).Sum(each => each.Chance);

        // The leading explanation is the best of those with the median number of events and the likeliest causes. The single likeliest
        // one may well be empty while a leak that could be anywhere is likelier than none.
        int count = Enumerable.Range(0, EventSearch.MostEvents + 1)
            .First(most => all.Where(each => each.Points.Length <= most).Sum(each => each.Chance) >= 0.5);
        var leading = all.Where(each => each.Points.Length == count)
            .GroupBy(each => each.Points.Sum(point => 1L << (4 * (int)point.Hypothesis.Cause)))
            .MaxBy(alike => alike.Sum(each => each.Chance))!.MaxBy(each => each.Chance);
        var fit = EventFit.Of(leading.Search.Evidence, leading.Points);
        Events = [.. fit.Events.Zip(fit.Gains).OrderByDescending(each => each.Second).Select(each => each.First)];
        Gains = [.. fit.Gains.OrderDescending()];
        foreach (var alike in all.Where(each => each.Chance > Negligible).GroupBy(each => each.Search))
        {
            var likenesses = Likenesses(alike.Key.Evidence);
            _paired.AddRange(alike.Select(each => new Paired(alike.Key.Evidence, each.Points, each.Chance, Pair(each.Points, likenesses))));
        }

        Attributions = [.. Events.Select(AttributionOf)];
    }

    /// <summary>The search under the likeliest error sizes.</summary>
    public EventSearch Best { get; }

    /// <summary>The events of the leading explanation, the one that explains most first.</summary>
    public ImmutableArray<Event> Events { get; }

    /// <summary>The log-likelihood that each adds to the others.</summary>
    public double[] Gains { get; }

    /// <summary>A role for each of those events.</summary>
    public ImmutableArray<Attribution> Attributions { get; }

    /// <summary>Those that are likelier than not.</summary>
    public IEnumerable<Attribution> Likely => Attributions.Where(each => each.IsLikely);

    public double NoLeakChance { get; }

    /// <summary>The probability that some event began or ended within the readings.</summary>
    public double TimedChance { get; }

    /// <summary>Where a role's event is, given that it has its anchor's cause. The weights are probabilities.</summary>
    public PlaceFit[] Places(Attribution attribution)
    {
        int role = Attributions.IndexOf(attribution);
        var fits = Places(Events[role].Hypothesis.Kind, each => each.Parts[role]);
        return Events[role].Cause != Cause.Leak || Events.Count(each => each.Cause == Cause.Leak) < 2 ? fits
            : new LeakPairs(Best, Events[role], [.. Events.RemoveAt(role).Select(Best.Evidence.PointOf)]).AddTo(fits);
    }

    /// <summary>Where a leak is, given that there is one, if the leading explanation has none.</summary>
    public PlaceFit[] PlacesOfUnseenLeak() => Places(EventRates.Leaks, each => Array.FindIndex(each.Points, IsLeak));

    private static bool IsLeak(EventPoint point) => point.Hypothesis.Kind.Cause == Cause.Leak;

    private PlaceFit[] Places(EventKind kind, Func<Paired, int> partOf)
    {
        var backgrounds = _paired.Select(each => (Set: each, Part: partOf(each)))
            .Where(each => each.Part >= 0 && each.Set.Points[each.Part].Hypothesis.Kind == kind)
            .Select(each => (each.Set.Evidence, Others: each.Set.Points.Where((_, i) => i != each.Part).ToArray(), each.Set.Chance))
            .GroupBy(each => (each.Evidence, string.Join(' ', each.Others.Select(point => point.Blend))))
            .Select(alike => (alike.Key.Evidence, alike.First().Others, Chance: alike.Sum(each => each.Chance)))
            .OrderByDescending(each => each.Chance).ToList();
        if (backgrounds.Count == 0)
        {
            backgrounds.Add((Best.Evidence, [.. Events.Where(each => each.Hypothesis.Kind != kind).Select(Best.Evidence.PointOf)], 1));
        }

        // Systematic resampling: evenly spaced draws along the cumulative chance.
        double total = backgrounds.Sum(each => each.Chance);
        double before = 0;
        PlaceFit[]? mixed = null;
        foreach (var (evidence, others, chance) in backgrounds)
        {
            double draws = Math.Round((before + chance) / total * Draws) - Math.Round(before / total * Draws);
            before += chance;
            if (draws > 0)
            {
                var fits = PlaceScan.Of(evidence, EventFit.Of(evidence, others), kind);
                double shift = Math.Log(draws / Draws) - fits.LogTotal();
                fits = Array.ConvertAll(fits, fit => fit with { LogWeight = fit.LogWeight + shift });
                mixed = mixed is null ? fits : [.. mixed.Zip(fits, (sum, fit) => sum.Plus(fit))];
            }
        }

        return mixed!;
    }

    // The cosine of a point's whitened signature with each anchor's.
    private Func<EventPoint, double[]> Likenesses(Evidence evidence)
    {
        var anchors = Events.Select(evidence.PointOf).Select(point => (point.Precision, Products: evidence.Products(point))).ToList();
        var known = new Dictionary<EventPoint, double[]>(ReferenceEqualityComparer.Instance);
        return point => known.TryGetValue(point, out double[]? cosines) ? cosines : known[point] =
            [.. anchors.Select(anchor =>
                Math.Abs(point.At(anchor.Products)) / Math.Sqrt((point.Precision * anchor.Precision) + double.Epsilon))];
    }

    // For each anchor, the index of the event that plays its part, or -1. The likest pairs are made first.
    private int[] Pair(EventPoint[] points, Func<EventPoint, double[]> likenesses)
    {
        int[] parts = [.. Events.Select(_ => -1)];
        for (int round = 0; round < Math.Min(points.Length, parts.Length); round++)
        {
            var best = (Likeness: -1.0, Anchor: -1, Point: -1);
            for (int point = 0; point < points.Length; point++)
            {
                for (int anchor = 0; anchor < parts.Length && Array.IndexOf(parts, point) < 0; anchor++)
                {
                    double likeness = likenesses(points[point])[anchor];
                    bool mayPlay = likeness >= LeastLikeness || points[point].Hypothesis.Kind == Events[anchor].Hypothesis.Kind;
                    best = parts[anchor] < 0 && mayPlay && likeness > best.Likeness ? (likeness, anchor, point) : best;
                }
            }

            if (best.Anchor >= 0)
            {
                parts[best.Anchor] = best.Point;
            }
        }

        return parts;
    }

    private Attribution AttributionOf(Event anchor, int role)
    {
        var byKind = _paired.Where(each => each.Parts[role] >= 0)
            .ToLookup(each => each.Points[each.Parts[role]].Hypothesis.Cause);
        var rivals = byKind.Where(alike => alike.Key != anchor.Hypothesis.Cause).MaxBy(alike => alike.Sum(each => each.Chance));
        var rival = rivals?.MaxBy(each => each.Chance);
        return new Attribution(
            anchor, Math.Min(byKind[anchor.Hypothesis.Cause].Sum(each => each.Chance), 1),
            rival is null ? null : EventFit.Of(rival.Evidence, rival.Points).Events[rival.Parts[role]], rivals?.Sum(each => each.Chance)
                ?? 0);
    }

    private sealed record Paired(Evidence Evidence, EventPoint[] Points, double Chance, int[] Parts);
}
