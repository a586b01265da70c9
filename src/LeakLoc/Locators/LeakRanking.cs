using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>Which way a locator's scores point.</summary>
public enum ScoreOrder
{
    /// <summary>The score is a misfit.</summary>
    LowestFirst,

    /// <summary>The score is a likeness.</summary>
    HighestFirst,
}

/// <summary>A locator's answer for one case: every place, likeliest first. Ties keep the network's order, so runs repeat exactly.</summary>
public sealed class LeakRanking
{
    // Places with the same signature get scores that differ by round-off alone.
    private const double TieTolerance = 1e-6;

    // A perfect fit scores zero, so the round-off of a small misfit is judged against this share of a typical one.
    private const double TypicalShare = 1e-3;

    // Probabilities that add up to the confidence have reached it, whatever their last bits.
    private const double ProbabilityRoundOff = 1e-12;

    private readonly double[] _scores;
    private readonly double[] _flows;
    private readonly ScoreOrder _order;
    private readonly double? _confidence;
    private ImmutableArray<Candidate> _candidates;
    private SearchArea? _area;
    private List<(int Place, double Flow)>? _leaders;
    private bool[]? _allowed;

    /// <summary>Ranks places by a score.</summary>
    /// <param name="places">The places, from the problem's signatures.</param>
    /// <param name="scores">A score for each place. NaN ranks last.</param>
    /// <param name="leakFlows">The flow that a leak at each place would have, in m³/s.</param>
    /// <param name="order">Which scores are best.</param>
    public LeakRanking(Places places, ReadOnlySpan<double> scores, ReadOnlySpan<double> leakFlows, ScoreOrder order)
    {
        ArgumentNullException.ThrowIfNull(places);
        ArgumentOutOfRangeException.ThrowIfZero(places.Count);
        ArgumentOutOfRangeException.ThrowIfNotEqual(scores.Length, places.Count);
        ArgumentOutOfRangeException.ThrowIfNotEqual(leakFlows.Length, places.Count);
        (Places, _scores, _flows, _order) = (places, [.. scores], [.. leakFlows], order);
    }

    /// <summary>Ranks places by probability, and gives them a search area.</summary>
    /// <param name="places">The places, from the problem's signatures.</param>
    /// <param name="probabilities">The probability of each place, given that there is a leak. They are scaled to add up to 1.</param>
    /// <param name="leakFlows">The flow that a leak at each place would have, in m³/s.</param>
    /// <param name="confidence">The probability that the search area must reach.</param>
    public LeakRanking(Places places, ReadOnlySpan<double> probabilities, ReadOnlySpan<double> leakFlows, double confidence)
        : this(places, probabilities, leakFlows, ScoreOrder.HighestFirst)
    {
        Dense.Scale(_scores, 1 / Require.Positive(_scores.Sum(probability => Require.NotNegative(probability)), nameof(probabilities)));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(confidence, 1);
        _confidence = Require.Positive(confidence);
    }

    /// <summary>The same places, flows and area as another ranking.</summary>
    internal LeakRanking(LeakRanking other)
    {
        (Places, _scores, _flows, _order) = (other.Places, other._scores, other._flows, other._order);
        (_confidence, FlowIntervals, Positions) = (other._confidence, other.FlowIntervals, other.Positions);
        (Perfect, RoundOff, _leaders) = (other.Perfect, other.RoundOff, other._allowed is null ? other._leaders : null);
    }

    /// <summary>The loggers that the search found mixed up, in its baseline or its own readings.</summary>
    internal ImmutableArray<Inference.Mixup> Mixups { get; init; } = [];

    /// <summary>The places that were ranked.</summary>
    public Places Places { get; }

    /// <summary>Every place that <see cref="SearchOptions.Prior"/> leaves, likeliest first.</summary>
    public ImmutableArray<Candidate> Candidates => _candidates.IsDefault ? _candidates = Rank() : _candidates;

    /// <summary>The likeliest place. Others may be tied with it.</summary>
    public Candidate Best => Candidates[0];

    /// <summary>Where to search. Empty for a method without probabilities.</summary>
    public SearchArea SearchArea => _area ??= new SearchArea(Places, Candidates.TakeWhile(candidate => candidate.InSearchArea == true));

    /// <summary>The probability that there is no leak at all; null for a method that gives none.</summary>
    public double? NoLeakProbability { get; init; }

    /// <summary>What has changed: every event that is likelier than not, the largest leak first. Empty for most methods.</summary>
    public ImmutableArray<Finding> Findings { get; internal init; } = [];

    /// <summary>
    /// The smallest leak that would have shown, in m³/s: from the flow that shows at half of the places to that which shows at nine in
    /// ten. Null for a method that cannot tell.
    /// </summary>
    public FlowRange? DetectableFlow { get; internal init; }

    /// <summary>
    /// When the leak seems to have opened, since the model's start; null if it runs all through the readings, or the method cannot
    /// tell.
    /// </summary>
    public TimeSpan? Onset { get; init; }

    /// <summary>
    /// The sizes of the errors that the locator worked with: given, estimated or default. Null for a method that uses none.
    /// </summary>
    public ErrorModel? Errors { get; init; }

    /// <summary>
    /// The groups of places, by ID, that the method confuses so often that it treats each as one. Empty for most methods.
    /// </summary>
    public ImmutableArray<ImmutableArray<string>> Zones { get; init; } = [];

    /// <summary>Why this answer may not be trusted.</summary>
    public ImmutableArray<Warning> Warnings { get; init; } = [];

    /// <summary>The score of a perfect fit. Scores tie when their distances from it are the same to six digits.</summary>
    internal double Perfect { get; init; }

    /// <summary>The difference of scores that round-off can make even near a perfect fit.</summary>
    internal double RoundOff { get; init; }

    internal FlowRange[]? FlowIntervals { get; init; }

    internal double[]? Positions { get; init; }

    /// <summary>The residuals as the locator saw them and as its best candidate explains them, if they are not the problem's own.</summary>
    internal (Matrix Seen, Matrix Explained)? Fit { get; init; }

    internal bool HasProbabilities => _confidence is not null;

    /// <summary>The same ranking among some of its places, whose probabilities are scaled to add up to 1.</summary>
    /// <param name="allowed">For each place, whether it stays. At least one does.</param>
    internal LeakRanking Among(bool[] allowed)
    {
        var among = (LeakRanking)MemberwiseClone();
        (among._allowed, among._candidates, among._area, among._leaders) = (allowed, default, null, null);
        return among;
    }

    /// <summary>The places tied for first, with their flows. Where one is clearly ahead, the rest are not ranked.</summary>
    internal IReadOnlyList<(int Place, double Flow)> Leaders() => _leaders ??= FindLeaders();

    [MethodImpl(Kernel.Hot)]
    private List<(int Place, double Flow)> FindLeaders()
    {
        double least = double.PositiveInfinity, next = least, largest = 0;
        int best = 0;
        for (int place = 0; place < _scores.Length; place++)
        {
            double key = Key(_scores[place]);
            next = double.MinNative(next, double.MaxNative(key, least));
            if (key < least)
            {
                least = key;
                best = place;
            }

            largest = double.IsFinite(key) && Math.Abs(key) > largest ? Math.Abs(key) : largest;
        }

        if (_allowed is null && next > TieLimit(least, TypicalShare * largest))
        {
            return [(best, _flows[best])];
        }

        int[] places = AllowedPlaces();
        double[] keys = Array.ConvertAll(places, place => Key(_scores[place]));
        Array.Sort(keys);
        double limit = TieLimit(keys[0], Typical(keys));
        return [.. places.Where(place => Key(_scores[place]) <= limit).Select(place => (place, _flows[place]))];
    }

    [MethodImpl(Kernel.Inline)]
    private double Key(double score) =>
        double.IsNaN(score) ? double.PositiveInfinity : _order == ScoreOrder.LowestFirst ? score - Perfect : Perfect - score;

    private double TieLimit(double key, double typical) =>
        key + (double.IsFinite(key) ? RoundOff + (TieTolerance * Math.Max(Math.Abs(key), typical)) : 0);

    private int[] AllowedPlaces() => [.. Enumerable.Range(0, _scores.Length).Where(place => _allowed?[place] != false)];

    private double Typical(double[] sorted) =>
        _confidence is null && double.IsFinite(sorted[sorted.Length / 2]) ? TypicalShare * Math.Abs(sorted[sorted.Length / 2]) : 0;

    private ImmutableArray<Candidate> Rank()
    {
        int[] order = AllowedPlaces();
        double[] keys = Array.ConvertAll(order, place => Key(_scores[place]));
        double scale = _allowed is not null && HasProbabilities && order.Sum(place => _scores[place]) is > 0 and var left ? 1 / left : 1;
        Array.Sort(keys, order);

        double typical = Typical(keys);
        var ranked = ImmutableArray.CreateBuilder<Candidate>(order.Length);
        double covered = 0;
        for (int first = 0, end; first < order.Length; first = end)
        {
            double limit = TieLimit(keys[first], typical);
            for (end = first + 1; end < order.Length && keys[end] <= limit;)
            {
                end++;
            }

            Array.Sort(order, first, end - first);
            bool? inArea = _confidence is { } confidence ? covered < confidence - ProbabilityRoundOff : null;
            foreach (int place in order.AsSpan(first..end))
            {
                covered += scale * _scores[place];
                ranked.Add(new Candidate(Places.Kind, Places.Ids[place], place)
                {
                    Rank = first + 1,
                    Ties = end - first - 1,
                    Score = scale * _scores[place],
                    LeakFlow = _flows[place],
                    LeakFlowInterval = FlowIntervals?[place],
                    Position = Positions?[place],
                    Probability = _confidence is null ? null : scale * _scores[place],
                    InSearchArea = inArea,
                });
            }
        }

        return ranked.MoveToImmutable();
    }
}
