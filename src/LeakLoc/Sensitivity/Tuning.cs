using LeakLoc.Hydraulics;
using LeakLoc.Hydraulics.Lanes;

namespace LeakLoc.Sensitivity;

/// <summary>A departure from the model as written. Each value is the logarithm of a factor, and an empty array changes nothing.</summary>
/// <param name="Demand">For each junction.</param>
/// <param name="Roughness">For each link.</param>
/// <param name="Drift">For each instant: of all demands together.</param>
internal sealed record Tuning(double[] Demand, double[] Roughness, double[] Drift)
{
    public static Tuning None { get; } = new([], [], []);

    /// <summary>Tunes every lane for a whole run, and gives the action that readies each instant.</summary>
    public Action<int> ApplyTo(Simulator simulator)
    {
        for (int link = 0; link < simulator.Prepared.LinkCount; link++)
        {
            simulator.Step.Friction.ScaleRoughness(link, Roughness.Length > 0 ? Math.Exp(Roughness[link]) : 1);
        }

        double[] factors = new double[simulator.Prepared.JunctionCount];
        for (int junction = 0; junction < factors.Length; junction++)
        {
            factors[junction] = Demand.Length > 0 ? Math.Exp(Demand[junction]) : 1;
        }

        simulator.DemandFactor.Spread(factors);
        return instant =>
        {
            if (Drift.Length > 0 && (instant == 0 || Drift[instant] != Drift[instant - 1]))
            {
                simulator.DemandFactor.Spread(factors);
                Dense.Scale(simulator.DemandFactor.Values, Math.Exp(Drift[instant]));
            }
        };
    }
}
