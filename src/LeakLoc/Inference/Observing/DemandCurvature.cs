using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Measures by simulation what a linear model misses of the demand noise.</summary>
/// <remarks>
/// Head loss is convex in flow, so noisy demands lower pressures on average, just as a leak does. Where a few large users dominate, that
/// is far above the loggers' noise. The runs come in antithetic pairs, with opposite noise, and the mean of a pair has no linear part.
/// </remarks>
internal sealed class DemandCurvature
{
    private const int Pairs = 4;

    // Larger noise would often make a demand negative, so its effect is scaled up from this.
    private const double LargestNoise = 0.3;

    // The second-order part has heavy tails, four pairs measure it poorly, and there are higher orders.
    private const double Allowance = 3;

    private readonly Matrix[] _pairMeans;
    private readonly double _scale;

    /// <param name="context">The network and sensors.</param>
    /// <param name="timeline">The instants.</param>
    /// <param name="scenario">The point of linearization.</param>
    /// <param name="noise">The demand noise, above zero.</param>
    /// <param name="cancellation">Stops the work.</param>
    public DemandCurvature(InstrumentedNetwork context, Timeline timeline, Scenario scenario, double noise, CancellationToken cancellation)
    {
        double simulated = Math.Min(noise, LargestNoise);
        _scale = Math.Pow(Math.Min(noise, 2 * LargestNoise) / simulated, 2);
        _pairMeans = [.. Enumerable.Range(0, Pairs).Select(_ => new Matrix(timeline.Count, context.Layout.Count))];
        double[] readings = new double[context.Layout.Count], grain = context.Skeleton.DemandGrain;
        scenario = scenario.LogDemand.Length > 0 ? scenario : scenario with { LogDemand = new double[context.Prepared.JunctionCount] };
        for (int first = 0; first < 2 * Pairs; first += context.Width)
        {
            using var run = new ScenarioRun(context, context.Width, cancellation);
            run.Start(timeline, [.. Enumerable.Repeat(scenario, context.Width)]);
            for (int instant = 0; instant < timeline.Count; instant++)
            {
                run.Reach(instant);
                for (int lane = 0; lane < context.Width; lane++)
                {
                    double size = (first + lane) % 2 == 0 ? simulated : -simulated;
                    AddNoise(run.Simulator, lane, new RandomStream(seed: (first + lane) / 2, trial: instant, purpose: 0), size, grain);
                }

                run.Simulator.Solve();
                run.NoteSolved();
                for (int lane = 0; lane < context.Width; lane++)
                {
                    run.Read(lane, readings);
                    Dense.AddScaled(_pairMeans[(first + lane) / 2][instant], 0.5, readings);
                }
            }
        }
    }

    /// <summary>What each pair shows to be missed at an instant, by pair and sensor. A run that failed shows nothing.</summary>
    /// <param name="instant">The instant.</param>
    /// <param name="predicted">What the sensors read there with no noise.</param>
    public Matrix Missed(int instant, double[] predicted)
    {
        var missed = new Matrix(Pairs, predicted.Length);
        for (int pair = 0; pair < Pairs; pair++)
        {
            for (int sensor = 0; sensor < predicted.Length; sensor++)
            {
                double gap = _scale * (_pairMeans[pair][instant, sensor] - predicted[sensor]);
                missed[pair, sensor] = double.IsFinite(gap) ? gap : 0;
            }
        }

        return missed;
    }

    /// <summary>The covariance that is allowed for what is missed at an instant.</summary>
    public static Matrix Covariance(Matrix missed) =>
        new Matrix(missed.Columns, missed.Columns).AddTransposedProduct(Allowance / Pairs, missed, missed);

    // Noise of one size with a random sign has the right variance, and shows the second order with the least scatter.
    [MethodImpl(Kernel.Hot)]
    private static void AddNoise(Simulator simulator, int lane, RandomStream random, double size, double[] grain)
    {
        for (int junction = 0; junction < grain.Length; junction++)
        {
            simulator.DemandFactor[junction, lane] *= 1 + Math.CopySign(size * grain[junction], size * (random.Uniform() - 0.5));
        }
    }
}
