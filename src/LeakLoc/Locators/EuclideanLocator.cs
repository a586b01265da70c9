using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>
/// Ranks by the distance between the pressure residuals and those of a nominal leak (Casillas et al. 2014, eqs. 18 to 20).
/// </summary>
/// <remarks>The score is the mean distance over the instants, in m. It works only where the real leak is near the nominal one.</remarks>
public sealed class EuclideanLocator : ILeakLocator
{
    /// <inheritdoc/>
    public string Name => "euclidean";

    /// <inheritdoc/>
    public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        int[] sensors = FlowFit.PressureSensors(problem, Name);
        var signatures = problem.GetSignatures(cancellation: cancellation);
        int count = signatures.Places.Count;
        double[] distances = new double[count], squares = new double[count], gap = new double[count];
        for (int instant = 0; instant < problem.InstantCount; instant++)
        {
            var residuals = problem.Residuals(instant);
            Array.Clear(squares);
            foreach (int sensor in sensors)
            {
                if (!double.IsNaN(residuals[sensor]))
                {
                    Array.Fill(gap, residuals[sensor]);
                    Dense.AddScaled(gap, -problem.Context.NominalFlow, signatures.Of(instant, sensor));
                    Dense.AddProduct(squares, 1, gap, gap);
                }
            }

            for (int place = 0; place < count; place++)
            {
                distances[place] += Math.Sqrt(squares[place]) / problem.InstantCount;
            }
        }

        return FlowFit.OfPressures(problem, signatures, sensors).Rank(signatures, distances, ScoreOrder.LowestFirst);
    }
}
