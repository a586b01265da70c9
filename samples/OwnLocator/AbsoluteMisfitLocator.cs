using LeakLoc.Locators;
using LeakLoc.Sensitivity;

namespace OwnLocator;

/// <summary>
/// Ranks by the sum of absolute misfits, in units of each sensor's noise, which a few wild readings sway less than squares.
/// </summary>
internal sealed class AbsoluteMisfitLocator : ILeakLocator
{
    private const int TriedFlows = 40;

    public string Name => "absolute-misfit";

    public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
    {
        var signatures = problem.GetSignatures(cancellation: cancellation);
        double[] least = new double[signatures.Places.Count], flows = new double[least.Length];
        Array.Fill(least, double.MaxValue);
        for (int step = 0; step < TriedFlows; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            double flow = problem.LeakFlow.Min * Math.Pow(problem.LeakFlow.Max / problem.LeakFlow.Min, step / (TriedFlows - 1.0));
            double[] misfits = Misfits(problem, signatures, flow);
            for (int place = 0; place < least.Length; place++)
            {
                (least[place], flows[place]) = misfits[place] < least[place] ? (misfits[place], flow) : (least[place], flows[place]);
            }
        }

        return new LeakRanking(signatures.Places, least, flows, ScoreOrder.LowestFirst);
    }

    private static double[] Misfits(LeakProblem problem, Signatures signatures, double flow)
    {
        double[] sums = new double[signatures.Places.Count];
        for (int instant = 0; instant < problem.InstantCount; instant++)
        {
            for (int sensor = 0; sensor < problem.Sensors.Length; sensor++)
            {
                double residual = problem.Residuals(instant)[sensor], noise = problem.Noise(instant, sensor);
                var signature = signatures.Of(instant, sensor);
                for (int place = 0; place < sums.Length && !double.IsNaN(residual); place++)
                {
                    sums[place] += Math.Abs(residual - (flow * signature[place])) / noise;
                }
            }
        }

        return sums;
    }
}
