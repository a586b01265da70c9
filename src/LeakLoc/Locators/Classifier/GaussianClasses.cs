using System.Runtime.CompilerServices;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Classifier;

/// <summary>A regularised Gaussian classifier with a class for each place. Immutable.</summary>
/// <remarks>
/// All classes share the covariance of the errors, and each adds the spread of its leak's size. A wide range of sizes is no bell curve,
/// so it is cut into bands of at most a factor of two, and a place scores by its best band.
/// </remarks>
internal sealed class GaussianClasses
{
    // At least this share of a sensor's own variance is added to the sample covariance.
    private const double LeastShrinkage = 0.1;

    // Keeps the covariance positive definite where exact sensors share all their errors.
    private const double Nugget = 1e-7;

    private readonly TrainingSet _set;
    private readonly FlowRange _range;
    private readonly Matrix _whitener;
    private readonly Matrix[] _effects;
    private readonly Band[] _bands;

    public GaussianClasses(TrainingSet set, FlowRange range)
    {
        (_set, _range) = (set, range);
        var runs = set.Training;
        var covariance = new Matrix(runs.Columns, runs.Columns).AddTransposedProduct(1.0 / runs.Rows, runs, runs);
        for (int i = 0; i < runs.Columns; i++)
        {
            // A sample covariance is too small in its least directions, by more the fewer runs there are for each sensor.
            covariance[i, i] += (set.OwnVariance[i] * Math.Max(LeastShrinkage, (double)runs.Columns / runs.Rows))
                + set.UnsimulatedVariance[i]
                + (Nugget * covariance[i, i]);
        }

        _whitener = new Cholesky(covariance).Whitener;
        _effects = Array.ConvertAll(set.Effects, effects => _whitener * effects);
        int count = _effects.Length * Math.Max(1, (int)Math.Ceiling(Math.Log2(range.Max / range.Min) / _effects.Length));
        _bands = [.. Enumerable.Range(0, count)
            .Select(i => NewBand(range.At((double)i / count), range.At((i + 1.0) / count), i * _effects.Length / count))];
    }

    public Places Places => _set.Places;

    /// <summary>The logarithm of each place's likelihood, but for a constant, and the leak flow that goes with it.</summary>
    [MethodImpl(Kernel.Hot)]
    public (double[] Fits, double[] Flows) Score(ReadOnlySpan<double> filtered)
    {
        double[] white = _whitener.Times(filtered), fits = new double[Places.Count], flows = new double[Places.Count];
        double[][] alongs = Array.ConvertAll(_effects, effects => effects.TransposedTimes(white));
        Array.Fill(fits, double.NegativeInfinity);
        foreach (var (effect, mean, norms, gains, constants) in _bands)
        {
            double[] along = alongs[effect];
            for (int place = 0; place < fits.Length; place++)
            {
                // The covariance is the identity plus the size's variance along the leak's effect, inverted by Sherman and Morrison's
                // formula.
                double off = along[place] - (mean * norms[place]);
                double fit = constants[place] + (mean * along[place]) + (0.5 * gains[place] * off * off);
                if (fit > fits[place])
                {
                    fits[place] = fit;
                    flows[place] = Math.Clamp(mean + (gains[place] * off), _range.Min, _range.Max);
                }
            }
        }

        return (fits, flows);
    }

    /// <summary>The filtered residuals of a leak at a place, with a size and errors that the training has not seen.</summary>
    public double[] ValidationSample(int place, int index)
    {
        var random = new RandomStream(TrainingSet.Seed, place, index);
        double share = random.Uniform(), flow = _range.At(share);
        var effects = _set.Effects[(int)(share * _set.Effects.Length)];
        double[] sample = [.. _set.Validation[(place + index) % _set.Validation.Rows]];
        for (int i = 0; i < sample.Length; i++)
        {
            sample[i] += (flow * effects[i, place]) + (Math.Sqrt(_set.UnsimulatedVariance[i]) * random.Normal());
        }

        return sample;
    }

    private Band NewBand(double low, double high, int effect)
    {
        double mean = (low + high) / 2, variance = (high - low) * (high - low) / 12;
        double[] norms = new double[Places.Count];
        for (int i = 0; i < _effects[effect].Rows; i++)
        {
            Dense.AddProduct(norms, 1, _effects[effect][i], _effects[effect][i]);
        }

        return new Band(
            effect, mean, norms, Array.ConvertAll(norms, norm => variance / (1 + (variance * norm))),
            Array.ConvertAll(norms, norm => -0.5 * ((mean * mean * norm) + Math.Log(1 + (variance * norm)))));
    }

    private sealed record Band(int Effect, double MeanFlow, double[] Norms, double[] Gains, double[] Constants);
}
