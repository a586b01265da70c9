using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics.Lanes;
using LeakLoc.Model;

namespace LeakLoc.Locators.Bayes;

/// <summary>What the readings say of a leak at one place, with its flow and its position along a pipe integrated out.</summary>
/// <param name="LogEvidence">The logarithm of how much likelier the readings are than with no leak.</param>
/// <param name="LogFlow">The mean of the logarithm of the flow.</param>
/// <param name="LogFlowSpread">Its standard deviation.</param>
/// <param name="Position">The mean position.</param>
/// <param name="BestFlow">The flow that fits best, within the prior's range.</param>
/// <param name="BestPosition">The position that fits best.</param>
internal readonly record struct PlaceFit(
    double LogEvidence, double LogFlow, double LogFlowSpread, double Position, double BestFlow, double BestPosition)
{
    /// <summary>
    /// The positions at which a pipe's leak is simulated. They are Chebyshev's, so the parabola through them holds to both ends.
    /// </summary>
    public static ReadOnlySpan<double> SimulatedPositions => [0.067, 0.5, 0.933];

    /// <summary>Integrates over a log-uniform flow and a uniform position.</summary>
    /// <param name="gram">
    /// The inner products of some vectors, row by row. The first two are the signatures at the place's ends. Any others are what simulation
    /// adds to the linear effect: one for a junction, or one for each simulated position.
    /// </param>
    /// <param name="along">Each vector's product with the residuals.</param>
    /// <param name="flows">The prior's range.</param>
    /// <param name="isPipe">Whether there are positions to integrate over.</param>
    [MethodImpl(Kernel.Hot)]
    public static PlaceFit Integrate(ReadOnlySpan<double> gram, ReadOnlySpan<double> along, FlowRange flows, bool isPipe)
    {
        int size = along.Length;
        double apart = Math.Sqrt(Math.Max(gram[0] + gram[size + 1] - (2 * gram[1]), 0));
        double flow = Clamp(Math.Max(along[0] / gram[0], along[1] / gram[size + 1]), flows);

        // Positions half a standard deviation apart resolve the likelihood along the pipe.
        int positions = isPipe ? (int)Math.Clamp(Math.Ceiling(2 * flow * apart), 3, 48) : 1;
        double peak = double.NegativeInfinity, total = 0, first = 0, second = 0, where = 0, bestFlow = flows.Min, bestPosition = 0.5;
        Span<double> weights = stackalloc double[size];
        for (int i = 0; i < positions; i++)
        {
            double position = (i + 0.5) / positions;
            Weights(position, weights);
            double curvature = 0, slope = 0, level = 0;
            for (int row = 0; row < size; row++)
            {
                double linear = (weights[0] * gram[row * size]) + (weights[1] * gram[(row * size) + 1]);
                curvature += row < 2 ? weights[row] * linear : 0;
                slope += weights[row] * (row < 2 ? along[row] : -linear);
                level += row < 2 ? 0 : weights[row] * (along[row] - (0.5 * Dense.Dot(weights[2..], gram[((row * size) + 2)..])));
            }

            var (logMass, mean, square) = OverFlow(Math.Max(curvature, 0), slope, flows);
            logMass += level;
            if (logMass > peak)
            {
                double fade = Math.Exp(peak - logMass);
                (total, first, second, where, peak) = (total * fade, first * fade, second * fade, where * fade, logMass);
                (bestFlow, bestPosition) = (Clamp(slope / curvature, flows), position);
            }

            double mass = Math.Exp(logMass - peak);
            (total, first, second, where) = (total + mass, first + (mass * mean), second + (mass * square), where + (mass * position));
        }

        double logFlow = first / total, spread = Math.Sqrt(Math.Max((second / total) - (logFlow * logFlow), 0));
        return new PlaceFit(peak + Math.Log(total / positions), logFlow, spread, where / total, bestFlow, bestPosition);
    }

    /// <summary>The weights of the two ends, and then of the simulated corrections, for a leak at a position.</summary>
    public static void Weights(double position, Span<double> weights)
    {
        (weights[0], weights[1]) = (1 - position, position);
        if (weights.Length == 5)
        {
            double x = (position - 0.5) / (SimulatedPositions[2] - 0.5);
            (weights[2], weights[3], weights[4]) = (x * (x - 1) / 2, 1 - (x * x), x * (x + 1) / 2);
        }
        else
        {
            weights[2..].Fill(1);
        }
    }

    private static double Clamp(double flow, FlowRange flows) => flow > flows.Min ? Math.Min(flow, flows.Max) : flows.Min;

    // The mean of exp(slope·q − curvature·q²/2) over the prior, and the first two moments of ln q under it. The midpoint rule in
    // ln q covers only the part of the range where the integrand is within e⁻¹⁰ of its peak.
    [MethodImpl(Kernel.Hot)]
    private static (double LogMass, double Mean, double Square) OverFlow(double curvature, double slope, FlowRange flows)
    {
        const int Points = 16;
        const double Depth = 10;
        double best = Clamp(slope / curvature, flows), peak = best * (slope - (0.5 * curvature * best));
        double tilt = Math.Abs(slope - (curvature * best));
        double reach = 2 * Depth / (tilt + Math.Sqrt((tilt * tilt) + (2 * Depth * curvature)));
        double low = Math.Max(flows.Min, best - reach), start = Math.Log(low), width = Math.Log(Math.Min(flows.Max, best + reach)) - start;
        if (!(width > 1e-12))
        {
            return (peak + (flows.Max > flows.Min ? Math.Log(1e-12) : 0), start, start * start);
        }

        double ratio = Math.Exp(width / Points), q = low * Math.Sqrt(ratio), total = 0, first = 0, second = 0;
        for (int i = 0; i < Points; i++, q *= ratio)
        {
            double mass = Math.Exp((q * (slope - (0.5 * curvature * q))) - peak), log = start + ((i + 0.5) * width / Points);
            (total, first, second) = (total + mass, first + (mass * log), second + (mass * log * log));
        }

        return (peak + Math.Log(total / Points * width / Math.Log(flows.Max / flows.Min)), first / total, second / total);
    }
}
