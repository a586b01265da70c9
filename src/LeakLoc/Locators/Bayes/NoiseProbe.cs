using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators.Bayes;

/// <summary>Measures by simulation what a linear model misses of the demand noise.</summary>
/// <remarks>
/// Head loss is convex in flow, so noisy demands lower pressures on average, just as a leak does. Where a few large users dominate, that
/// is far above the loggers' noise. The runs come in pairs with opposite noise, and the mean of a pair has no linear part.
/// </remarks>
internal sealed class NoiseProbe
{
    private const int Pairs = 4;

    // Larger noise would often make a demand negative, so its effect is scaled up from this.
    private const double LargestNoise = 0.3;

    // The second-order part has heavy tails, four pairs measure it poorly, and there are higher orders.
    private const double Allowance = 3;

    private readonly Matrix[] _means;
    private readonly double _noise;

    /// <param name="context">The network and sensors.</param>
    /// <param name="timeline">The instants.</param>
    /// <param name="tuning">The point of linearization.</param>
    /// <param name="leak">The leak that runs there, if any.</param>
    /// <param name="noise">The demand noise, above zero.</param>
    /// <param name="cancellation">Stops the work.</param>
    public NoiseProbe(SearchContext context, Timeline timeline, Tuning tuning, LeakSpec? leak, double noise, CancellationToken cancellation)
    {
        _noise = Math.Min(noise, LargestNoise);
        Covariance = new Matrix(context.Layout.Count, context.Layout.Count);
        _means = [.. Enumerable.Range(0, Pairs).Select(_ => new Matrix(timeline.Count, context.Layout.Count))];
        for (int first = 0; first < 2 * Pairs; first += context.Width)
        {
            context.WithSimulator(context.Width, simulator => Run(context.Layout, simulator, timeline, tuning, leak, first), cancellation);
        }
    }

    /// <summary>
    /// The covariance of what is missed, per fourth power of the noise. It is whole once every instant has been asked for.
    /// </summary>
    public Matrix Covariance { get; }

    /// <summary>The mean of what is missed at an instant, per square of the noise, and its variance there, per fourth power.</summary>
    /// <param name="instant">The instant.</param>
    /// <param name="predicted">What the sensors read there with no noise.</param>
    public (double[] Mean, double[] Variance) At(int instant, double[] predicted)
    {
        double[] means = new double[predicted.Length], variances = new double[predicted.Length];
        var missed = new Matrix(Pairs, predicted.Length);
        for (int pair = 0; pair < Pairs; pair++)
        {
            for (int sensor = 0; sensor < predicted.Length; sensor++)
            {
                double gap = (_means[pair][instant, sensor] - predicted[sensor]) / (_noise * _noise);
                missed[pair, sensor] = double.IsFinite(gap) ? gap : 0;
            }

            Dense.AddScaled(means, 1.0 / Pairs, missed[pair]);
            Dense.AddProduct(variances, 1.0 / Pairs, missed[pair], missed[pair]);
        }

        Covariance.AddTransposedProduct(Allowance / Pairs / _means[0].Rows, missed, missed);
        return (means, variances);
    }

    private bool Run(SensorLayout layout, Simulator simulator, Timeline timeline, Tuning tuning, LeakSpec? leak, int first)
    {
        timeline.Begin(simulator, simulator.Width);
        tuning.ApplyTo(simulator);
        for (int lane = 0; lane < simulator.Width && leak is { } spec; lane++)
        {
            simulator.AddLeak(lane, spec);
        }

        double[] factors = Array.ConvertAll(tuning.Demand, Math.Exp), readings = new double[layout.Count];
        for (int instant = 0; instant < timeline.Count; instant++)
        {
            timeline.Reach(simulator, instant);
            for (int lane = 0; lane < simulator.Width; lane++)
            {
                Draw(simulator, lane, first + lane, instant, factors, tuning.Drift.Length > 0 ? Math.Exp(tuning.Drift[instant]) : 1);
            }

            simulator.Solve();
            for (int lane = 0; lane < simulator.Width; lane++)
            {
                layout.ReadCompared(simulator, lane, readings);
                Dense.AddScaled(_means[(first + lane) / 2][instant], 0.5, readings);
            }
        }

        return true;
    }

    // Noise of one size with a random sign has the right variance, and shows the second order with the least scatter.
    [MethodImpl(Kernel.Hot)]
    private void Draw(Simulator simulator, int lane, int run, int instant, double[] factors, double drift)
    {
        var random = new RandomStream(seed: run / 2, trial: instant, purpose: 0);
        double size = run % 2 == 0 ? _noise : -_noise;
        for (int junction = 0; junction < factors.Length; junction++)
        {
            simulator.DemandFactor[junction, lane] =
                drift * factors[junction] * (1 + Math.CopySign(_noise, size * (random.Uniform() - 0.5)));
        }
    }
}
