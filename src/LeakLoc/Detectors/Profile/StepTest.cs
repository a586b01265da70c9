using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Profile;

/// <summary>The generalized likelihood ratio test of Willsky and Jones (1976) for a step at each recent hour of a Kalman filter.</summary>
/// <remarks>
/// A unit step leaves a signature g in the standardized innovations z, which fades as the filter takes the step up. The step's likeliest
/// size is gᵀz/gᵀg, and its score gᵀz/√(gᵀg) is a standard normal number while there is no step. Sizes are in the filter's units.
/// </remarks>
/// <param name="states">The number of the filter's states.</param>
internal sealed class StepTest(int states)
{
    // Hours. After two nights the filter has taken up nearly all of a step, and more hours add no evidence.
    private const int OldestOnset = 60;

    // A step in the first week passes for a weekday's habit until the same hours come round again.
    private const int OldestFirstWeekOnset = InflowFilter.Week + 24;

    // No model is the truth, so scores are held against their own scatter at these ages in hours, over the last few weeks.
    private const int YoungAge = 4, MiddleAge = 12, OldAge = 30;
    private const double ScatterMemory = 4 * InflowFilter.Week;

    // The scatter starts at the theory's 1 with the weight of two days, and a calm spell cannot take it far below that.
    private const double FirstWeight = 48, LeastScatter = 0.9;

    // Standard deviations. A real step must not widen the scatter that it is held against.
    private const double ScoreClip = 3;

    // An accepted step counts as this many hours of scores at the clip. Otherwise a restless season would hide its own scatter in steps.
    private const double StepWeight = 12;

    private List<Candidate> _candidates = [];
    private RunningVariance _scores = RunningVariance.Guess(1, FirstWeight);

    private double Scatter => Math.Max(Math.Sqrt(_scores.Variance), LeastScatter);

    public StepTest Copy() => new(states) { _scores = _scores, _candidates = _candidates.ConvertAll(each => each.Copy()) };

    /// <summary>Forgets the candidates, once a step has been allowed for.</summary>
    public void AcceptStep()
    {
        _candidates.Clear();
        _scores = _scores.With(ScoreClip * ScoreClip * _scores.Variance, StepWeight, ScatterMemory);
    }

    /// <summary>Adds the candidate that begins in an hour, and drops those that are too old.</summary>
    public void Begin(int index)
    {
        _candidates.RemoveAll(each => index - each.Onset >= (each.Onset < InflowFilter.Week ? OldestFirstWeekOnset : OldestOnset));
        _candidates.Add(new Candidate(index, new double[states], []));
    }

    /// <summary>Follows the filter as one state becomes a share of itself and a share of another.</summary>
    public void Transition(int state, double kept, int other, double added)
    {
        foreach (var candidate in _candidates)
        {
            candidate.Absorbed[state] = (kept * candidate.Absorbed[state]) + (added * candidate.Absorbed[other]);
        }
    }

    /// <summary>Follows the filter as it takes in an hour.</summary>
    /// <param name="design">How much each state adds to the hour's flow.</param>
    /// <param name="crossCovariance">The covariance of each state with that flow.</param>
    /// <param name="variance">The variance of the innovation.</param>
    /// <param name="standardized">The innovation in standard deviations.</param>
    /// <param name="learns">Whether the hour may teach the scatter of the scores.</param>
    [MethodImpl(Kernel.Hot)]
    public void Update(double[] design, double[] crossCovariance, double variance, double standardized, bool learns)
    {
        double deviation = Math.Sqrt(variance);
        foreach (var candidate in _candidates)
        {
            double unexplained = 1 - Dense.Dot(design, candidate.Absorbed);
            Dense.AddScaled(candidate.Absorbed, unexplained / variance, crossCovariance);
            double signature = unexplained / deviation;
            candidate.Signature.Add(signature);
            candidate.Correlation += signature * standardized;
            candidate.Information += signature * signature;

            int age = candidate.Signature.Count - 1;
            if (learns && age is YoungAge or MiddleAge or OldAge)
            {
                double square = Math.Min(candidate.Score * candidate.Score, ScoreClip * ScoreClip * _scores.Variance);
                _scores = _scores.With(square, weight: 1.0 / 3, ScatterMemory);
            }
        }
    }

    /// <summary>The likeliest step: the index of its first hour, its size, and its score in standard deviations.</summary>
    public (int Onset, double Size, double Score) LikeliestStep() =>
        Likeliest() is { } best ? (best.Onset, best.Correlation / best.Information, best.Score / Scatter) : default;

    /// <summary>The likeliest hour for the likeliest step to have ended, with the size until then and the evidence for that end.</summary>
    /// <remarks>
    /// A pulse is a step less a later one, so its signature is the difference of theirs. The evidence is the logarithm of the
    /// likelihood ratio of the pulse to the step: half the difference of their squared scores.
    /// </remarks>
    public (int End, double Size, double LogRatio) LikeliestEnd()
    {
        (int End, double Size, double LogRatio) best = (0, 0, double.NegativeInfinity);
        if (Likeliest() is not { } step)
        {
            return best;
        }

        foreach (var end in _candidates.Where(each => each.Onset > step.Onset))
        {
            var sinceEnd = CollectionsMarshal.AsSpan(step.Signature)[^end.Signature.Count..];
            double overlap = Dense.Dot(sinceEnd, CollectionsMarshal.AsSpan(end.Signature));
            double correlation = step.Correlation - end.Correlation;
            double information = step.Information + end.Information - (2 * overlap);
            double logRatio = ((correlation * correlation / information) - (step.Score * step.Score)) / (2 * Scatter * Scatter);
            if (correlation * step.Correlation > 0 && logRatio > best.LogRatio)
            {
                best = (end.Onset, correlation / information, logRatio);
            }
        }

        return best;
    }

    private Candidate? Likeliest() => _candidates.MaxBy(each => Math.Abs(each.Score));

    // A unit step that may have begun at some hour, with what each of the filter's states would have taken up of it by now.
    private sealed record Candidate(int Onset, double[] Absorbed, List<double> Signature)
    {
        public double Correlation { get; set; }

        public double Information { get; set; }

        public double Score => Correlation / Math.Sqrt(Information);

        public Candidate Copy() => this with { Absorbed = [.. Absorbed], Signature = [.. Signature] };
    }
}
