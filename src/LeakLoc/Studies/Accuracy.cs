using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Studies.Trials;

namespace LeakLoc.Studies;

/// <summary>A figure from a study, with its 95% confidence interval. All three are NaN where no trial bears on it.</summary>
/// <param name="Value">The share or mean over the trials.</param>
/// <param name="Low">The lower end.</param>
/// <param name="High">The upper end.</param>
public readonly record struct Figure(double Value, double Low, double High)
{
    // The normal distribution's 97.5% quantile.
    private const double Z = 1.959963984540054;

    /// <summary>A share with Wilson's score interval, which stays honest at 0 and 100%.</summary>
    internal static Figure Share(long hits, long count)
    {
        double share = (double)hits / count;
        double pull = Z * Z / count;
        double centre = (share + (pull / 2)) / (1 + pull);
        double reach = Math.Sqrt((pull * share * (1 - share)) + (pull * pull / 4)) / (1 + pull);
        return count == 0 ? new(share, share, share) : new(share, hits == 0 ? 0 : centre - reach, hits == count ? 1 : centre + reach);
    }

    /// <summary>The mean of values that are never below a least one, with the normal interval from their own scatter.</summary>
    internal static Figure Mean(double sum, double squares, long count, double least = 0)
    {
        double mean = sum / count;
        double reach = count > 1 ? Z * Math.Sqrt(Math.Max(squares - (sum * mean), 0) / (count - 1) / count) : double.NaN;
        return new Figure(mean, Math.Max(mean - reach, least), mean + reach);
    }
}

/// <summary>How well one method did in some trials. In SI.</summary>
/// <remarks>
/// Shares are of the trials that could be solved, so giving no answer is a miss. Distances and errors are over the answers. Of places
/// tied for first, one is drawn by lot. Where a method ranks junctions and the leak is on a pipe, or the reverse, touching it is exact.
/// </remarks>
public sealed record Accuracy
{
    internal Accuracy()
    {
    }

    /// <summary>All trials that have a leak, whatever became of them.</summary>
    public long Trials { get; internal init; }

    /// <summary>Those in which the real network could not be solved, or no water reached the leak.</summary>
    public long Unsolved { get; internal init; }

    /// <summary>Those that were solved, but to which the method gave no answer.</summary>
    public long Unanswered { get; internal init; }

    /// <summary>The share in which the leak's own place was found.</summary>
    public Figure Exact { get; internal init; }

    /// <summary>The share in which the leak's place was first, alone or tied.</summary>
    public Figure AmongTied { get; internal init; }

    /// <summary>The share in which it was first with no other place tied.</summary>
    public Figure Alone { get; internal init; }

    /// <summary>The share found at most two links away.</summary>
    public Figure WithinTwoHops { get; internal init; }

    /// <summary>The share found at most 300 m away along the pipes.</summary>
    public Figure Within300Metres { get; internal init; }

    /// <summary>The share found within the study's own <see cref="LocatingStudy.NearHops"/>.</summary>
    public Figure WithinNearHops { get; internal init; }

    /// <summary>The share found within the study's own <see cref="LocatingStudy.NearDistance"/>.</summary>
    public Figure WithinNearDistance { get; internal init; }

    /// <summary>The mean distance from the leak, in m.</summary>
    public Figure MeanDistance { get; internal init; }

    /// <summary>The largest distance, in m.</summary>
    public double MaxDistance { get; internal init; }

    /// <summary>How often each distance came up, in m to two significant digits, the shortest first.</summary>
    public ImmutableArray<(double Distance, long Count)> Distances { get; internal init; }

    /// <summary>The mean size of the error in the leak's flow, as a share of that flow.</summary>
    public Figure SizeError { get; internal init; }

    /// <summary>The median of the same, to two significant digits. A few wild answers can make the mean much larger.</summary>
    public double MedianSizeError { get; internal init; }

    /// <summary>The share in which the search area held the leak; null for a method without one.</summary>
    public Figure? AreaCoverage { get; internal init; }

    /// <summary>The search area's mean length of pipe, in m; null for a method without one.</summary>
    public Figure? AreaLength { get; internal init; }

    /// <summary>The search area's mean number of places; null for a method without one.</summary>
    public Figure? AreaPlaces { get; internal init; }

    /// <summary>The share in which the method gave a warning with its answer.</summary>
    public Figure Warned { get; internal init; }

    /// <summary>
    /// The share of all leaks that have a finding of their own whose first place is within <see cref="LocatingStudy.NearDistance"/>.
    /// Null unless the study scores findings. A method that lists none has its ranking taken as one.
    /// </summary>
    public Figure? LeaksFound { get; internal init; }

    /// <summary>The share of all leaks that lie in some finding's search area; null also for a method without areas.</summary>
    public Figure? LeaksInArea { get; internal init; }

    /// <summary>The mean number of findings in an answer that are neither near a real event of their kind nor hold one.</summary>
    public Figure? FalseFindings { get; internal init; }

    /// <summary>Of the answers to trials without a leak, the share that report none. Null except under field conditions.</summary>
    public Figure? QuietClear { get; internal init; }

    /// <summary>The distance that a share of the answers, from 0 to 1, do not exceed, in m to two significant digits.</summary>
    public double DistanceQuantile(double share) => Histogram.Quantile(Distances, share);
}

/// <summary>How the leaks at one place fared with one method.</summary>
/// <param name="Id">The junction or pipe.</param>
/// <param name="Answered">The number of its trials that the method answered.</param>
/// <param name="Exact">The number in which it was found.</param>
/// <param name="MeanDistance">How far off the answers were, in m; NaN if there were none.</param>
public sealed record PlaceTally(string Id, long Answered, long Exact, double MeanDistance);

/// <summary>How often a leak at one place was put at another, or at the same.</summary>
/// <param name="LeakId">The leak's junction or pipe.</param>
/// <param name="FoundKind">Whether the method named a junction or a pipe.</param>
/// <param name="FoundId">The one that it named.</param>
/// <param name="Count">How often.</param>
/// <param name="Distance">How far apart they are, in m.</param>
public readonly record struct Location(string LeakId, PlaceKind FoundKind, string FoundId, long Count, double Distance);

/// <summary>All that a study found out about one method. Its size depends on the network, not on the number of trials.</summary>
/// <param name="Method">Its name.</param>
/// <param name="Overall">Over all trials.</param>
/// <param name="BySize">For each listed flow, or each fifth of a single range of flows.</param>
/// <param name="Places">For each place where a leak could be, in the network's order.</param>
/// <param name="Locations">True against found place, for each pair that came up.</param>
public sealed record MethodResult(
    string Method, Accuracy Overall, ImmutableArray<(FlowRange Flows, Accuracy Accuracy)> BySize, ImmutableArray<PlaceTally> Places,
    ImmutableArray<Location> Locations)
{
    /// <summary>The figures of the trials with each kind of surprise.</summary>
    internal ImmutableArray<(string Surprise, Accuracy Accuracy)> BySurprise { get; init; } = [];
}
