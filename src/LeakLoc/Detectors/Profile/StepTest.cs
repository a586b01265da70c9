using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Detectors.Profile;

/// <summary>The generalized likelihood ratio test of Willsky and Jones (1976) for a step at each recent hour of a Kalman filter.</summary>
/// <remarks>
/// A unit step leaves a signature g in the standardized innovations z, which fades as the filter takes the step up. The step's likeliest
/// size is gᵀz/gᵀg, and its score gᵀz/√(gᵀg) is a standard normal number while there is no step. A step's age is the number of hours
/// since its first. The steps lie side by side in a ring, so that each operation is one loop over all of them.
/// </remarks>
internal sealed class StepTest
{
    /// <summary>The number of steps that are tested. Each is followed through a whole night and day; more hours add little.</summary>
    public const int Ages = 32;

    // 1 for a step that is being tested, and 0 for an empty place in the ring.
    private readonly double[] _steps = new double[Ages];

    // What each of the filter's states would have taken up of each step by now.
    private readonly Matrix _absorbed = new(InflowFilter.States, Ages);

    // A row for each recent hour.
    private readonly Matrix _signatures = new(Ages, Ages);
    private readonly double[] _correlation = new double[Ages];
    private readonly double[] _information = new double[Ages];
    private int _newest;

    /// <summary>Forgets all steps.</summary>
    public void Clear()
    {
        for (int place = 0; place < Ages; place++)
        {
            Reset(place, 0);
        }
    }

    /// <summary>Follows the filter as a state shrinks to a share of itself.</summary>
    public void Fade(int state, double kept) => Dense.Scale(_absorbed[state], kept);

    /// <summary>Adds the step that begins in an hour, and follows the filter as it takes that hour in.</summary>
    /// <param name="design">How much each state adds to the hour's flow.</param>
    /// <param name="crossCovariance">The covariance of each state with that flow.</param>
    /// <param name="precision">One over the variance of the innovation; 0 for an hour that is passed over.</param>
    /// <param name="innovation">How far the flow was from the forecast.</param>
    [MethodImpl(Kernel.Hot)]
    public void Update(ReadOnlySpan<double> design, ReadOnlySpan<double> crossCovariance, double precision, double innovation)
    {
        _newest = (_newest + 1) % Ages;
        Reset(_newest, 1);
        var unexplained = _signatures[_newest];
        _steps.CopyTo(unexplained);
        for (int state = 0; state < design.Length; state++)
        {
            Dense.AddScaled(unexplained, -design[state], _absorbed[state]);
        }

        for (int state = 0; state < design.Length; state++)
        {
            Dense.AddScaled(_absorbed[state], crossCovariance[state] * precision, unexplained);
        }

        Dense.AddScaled(_correlation, precision * innovation, unexplained);
        Dense.AddProduct(_information, precision, unexplained, unexplained);
        Dense.Scale(unexplained, Math.Sqrt(precision));
    }

    /// <summary>The square of the score of the step of some age; NaN if there is none.</summary>
    public double SquaredScore(int age) => _correlation[Place(age)] * _correlation[Place(age)] / _information[Place(age)];

    /// <summary>The likeliest step, with its size and the variance of that; the variance is infinite if there is none.</summary>
    [MethodImpl(Kernel.Hot)]
    public (int Age, double Flow, double Variance) LikeliestStep()
    {
        int best = -1;
        double highest = 0;
        for (int place = 0; place < Ages; place++)
        {
            double square = _correlation[place] * _correlation[place];
            if (square > highest * _information[place])
            {
                (best, highest) = (place, square / _information[place]);
            }
        }

        return best < 0 ? (0, 0, double.PositiveInfinity) : (Place(best), _correlation[best] / _information[best], 1 / _information[best]);
    }

    /// <summary>The age of the likeliest end of a step, with the step's size until then and the evidence for that end.</summary>
    /// <remarks>
    /// A pulse is a step less a later one, so its signature is the difference of theirs. The evidence is the logarithm of the
    /// likelihood ratio of the pulse to the step: half the difference of their squared scores.
    /// </remarks>
    public (int Age, double Flow, double LogRatio) LikeliestEnd(int stepAge)
    {
        (int Age, double Flow, double LogRatio) best = (0, 0, double.NegativeInfinity);
        int step = Place(stepAge);
        for (int age = 0; age < stepAge; age++)
        {
            int end = Place(age);
            double overlap = 0;
            for (int hour = 0; hour <= age; hour++)
            {
                overlap += _signatures[Place(hour), step] * _signatures[Place(hour), end];
            }

            double correlation = _correlation[step] - _correlation[end];
            double information = _information[step] + _information[end] - (2 * overlap);
            double logRatio = ((correlation * correlation / information) - SquaredScore(stepAge)) / 2;

            // Where the hours between were passed over, the two steps are one, and their difference is round-off.
            bool isDistinct = _information[end] > 0 && information > 1e-9 * _information[step];
            if (isDistinct && correlation * _correlation[step] > 0 && logRatio > best.LogRatio)
            {
                best = (age, correlation / information, logRatio);
            }
        }

        return best;
    }

    // It also gives the age of a place.
    private int Place(int age) => (_newest - age + Ages) % Ages;

    private void Reset(int place, double step)
    {
        (_steps[place], _correlation[place], _information[place]) = (step, 0, 0);
        for (int state = 0; state < InflowFilter.States; state++)
        {
            _absorbed[state, place] = 0;
        }
    }
}
