using LeakLoc.Locators;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>A few places that stand for all those where a ranking puts its leak.</summary>
/// <remarks>
/// It is a systematic sample along a walk through the network, with chances in proportion to probability. The likeliest places are all
/// in it, and each of the others stands for several like itself.
/// </remarks>
internal sealed class PosteriorSample
{
    // The places beyond this share of the probability are many, and each would stand for a whole district.
    private const double Covered = 0.995;

    // An interval that holds nine flows in ten is this many standard deviations wide.
    private const double IntervalWidth = 3.3;

    private readonly Places _places;

    public PosteriorSample(LeakRanking ranking, SpatialSample space, int most)
    {
        _places = ranking.Places;
        double[] probabilities = [.. ranking.Candidates.Select(candidate => candidate.Probability ?? 0)];
        int count = 0;
        double rest = 0;
        while (count < probabilities.Length && probabilities[count] > 0 && (rest < Covered || count < ranking.SearchArea.Count))
        {
            rest += probabilities[count++];
        }

        // Places above the sampling interval are certain to be taken, and the others share the room that those leave.
        int certain = 0;
        while (certain < Math.Min(count, most - 1) && probabilities[certain] * (most - certain) >= rest)
        {
            rest -= probabilities[certain++];
        }

        double interval = count <= most ? 0 : rest / (most - certain), reached = 0.5;
        var byPlace = ranking.Candidates.Take(count).ToDictionary(candidate => candidate.Place);
        List<(Candidate Candidate, double Weight)> taken = [];
        foreach (var candidate in space.Sample(int.MaxValue).Where(byPlace.ContainsKey).Select(place => byPlace[place]))
        {
            double chance = Math.Min((candidate.Probability ?? 0) / interval, 1);
            reached += chance;
            if (reached >= 1)
            {
                reached--;
                taken.Add((candidate, 1 / chance));
            }
        }

        Points = [.. taken.Select(each => new LeakPoint(each.Candidate.Place, each.Candidate.Position ?? 0.5))];
        Flows = [.. taken.Select(each => each.Candidate.LeakFlow)];
        FlowDeviations =
            [.. taken.Select(each => (each.Candidate.LeakFlowInterval is { } range ? range.Max - range.Min : 0) / IntervalWidth)];
        Probabilities = [.. taken.Select(each => each.Candidate.Probability ?? 0)];
        Weights = [.. taken.Select(each => each.Weight)];
        Lengths = [.. taken.Select(each => each.Weight * _places.Length(each.Candidate.Place))];
    }

    public int Count => Points.Length;

    public LeakPoint[] Points { get; }

    /// <summary>The farther end of each point's pipe.</summary>
    public IEnumerable<LeakPoint> FarEnds => Points.Select(point => point with { Position = point.Position < 0.5 ? 1 : 0 });

    /// <summary>The fitted flow at each, in m³/s.</summary>
    public double[] Flows { get; }

    /// <summary>About the standard deviation of each; 0 where the method gives none.</summary>
    public double[] FlowDeviations { get; }

    /// <summary>Each place's own probability.</summary>
    public double[] Probabilities { get; }

    /// <summary>The number of places that each stands for.</summary>
    public double[] Weights { get; }

    /// <summary>The length of pipe that each stands for, in m.</summary>
    public double[] Lengths { get; }

    /// <summary>The expected length of pipe, in m, that some sensors would confuse with the leak's place in a fresh search.</summary>
    /// <remarks>A place counts exp(−Δ²/4) of its length, where Δ is its whitened signature's distance from the leak's.</remarks>
    /// <param name="products">The inner products of the whitened signatures: of these places, and then of the others.</param>
    /// <param name="others">An even sample of the whole network, since a sensor may be all that rules out some far district.</param>
    public double LookAlikeLength(Matrix products, int[] others)
    {
        double[] lengths = [.. Lengths, .. others.Select(place => _places.Length(place) * _places.Count / others.Length)];
        double total = 0;
        for (int leak = 0; leak < Count; leak++)
        {
            for (int other = 0; other < lengths.Length; other++)
            {
                double shared = Math.Max(products[leak, other], 0);
                double across = Math.Max(products[leak, leak] - (shared * shared * Dense.InverseOrZero(products[other, other])), 0);
                total += Weights[leak] * Probabilities[leak] * lengths[other] * Math.Exp(-Flows[leak] * Flows[leak] * across / 4);
            }
        }

        return total;
    }
}
