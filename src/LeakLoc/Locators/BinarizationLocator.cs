using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>
/// Matches the set of pressure sensors that moved against the set that each leak would move (Casillas et al. 2014, eqs. 6 to 10).
/// </summary>
/// <remarks>The score is the number of instants at which the two sets are the same.</remarks>
public sealed class BinarizationLocator : ILeakLocator
{
    // The threshold is chosen among every twentieth quantile of the signatures, at a few instants spread over the record.
    private const int TriedThresholds = 19;
    private const int TriedInstants = 6;

    // An odd number with well mixed bits, so that different sets of sensors get different hashes.
    private const ulong HashMultiplier = 0x9E3779B97F4A7C15;

    /// <inheritdoc/>
    public string Name => "binarization";

    /// <summary>
    /// The change of pressure, in m, above which the nominal leak counts as moving a sensor. The paper gives no value, so null takes
    /// the one that splits the places into the most distinct sets.
    /// </summary>
    public double? SignatureThreshold { get; init => field = value is { } size ? Require.Positive(size, nameof(value)) : null; }

    /// <summary>
    /// The size of residual, in m, above which a sensor counts as moved. Null for the same as <see cref="SignatureThreshold"/>.
    /// </summary>
    public double? ResidualThreshold { get; init => field = value is { } size ? Require.Positive(size, nameof(value)) : null; }

    /// <inheritdoc/>
    public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        int[] sensors = FlowFit.PressureSensors(problem, Name);
        var signatures = problem.GetSignatures(cancellation: cancellation);
        double nominal = problem.Context.NominalFlow;
        double threshold = SignatureThreshold / nominal
            ?? problem.Memo.Get((Name, string.Join(',', sensors)), () => Tuple.Create(MostDiscriminating(signatures, sensors))).Item1;
        double[] matches = new double[signatures.Places.Count];
        bool[] differs = new bool[matches.Length];
        for (int instant = 0; instant < problem.InstantCount; instant++)
        {
            var residuals = problem.Residuals(instant);
            Array.Clear(differs);
            foreach (int sensor in sensors)
            {
                bool moved = Math.Abs(residuals[sensor]) > (ResidualThreshold ?? (threshold * nominal));
                var signature = signatures.Of(instant, sensor);
                for (int place = 0; place < differs.Length && !double.IsNaN(residuals[sensor]); place++)
                {
                    differs[place] |= Math.Abs(signature[place]) > threshold != moved;
                }
            }

            for (int place = 0; place < differs.Length; place++)
            {
                matches[place] += differs[place] ? 0 : 1;
            }
        }

        Warning[] warnings = matches.AsSpan().ContainsAnyExcept(0) ? []
            : [new Warning(
                "No place matches the sensors that moved at any instant. "
                + "The method needs a nominal leak near the real one: set SearchOptions.LeakFlow.")];
        return FlowFit.OfPressures(problem, signatures, sensors).Rank(signatures, matches, ScoreOrder.HighestFirst, warnings);
    }

    private static double MostDiscriminating(Signatures signatures, int[] sensors)
    {
        int[] instants =
            [.. Enumerable.Range(0, signatures.Times.Length)
                .Where(instant => instant % Math.Max(1, signatures.Times.Length / TriedInstants) == 0)];
        double[] sizes =
            [.. instants.SelectMany(instant => sensors.SelectMany(sensor => signatures.Of(instant, sensor).ToArray())).Select(Math.Abs)];
        Array.Sort(sizes);
        return Enumerable.Range(1, TriedThresholds)
            .Select(step => sizes[(int)((long)sizes.Length * step / (TriedThresholds + 1))])
            .MaxBy(threshold => instants.Sum(instant => DistinctSets(signatures, sensors, instant, threshold)));
    }

    private static int DistinctSets(Signatures signatures, int[] sensors, int instant, double threshold)
    {
        ulong[] hashes = new ulong[signatures.Places.Count];
        foreach (int sensor in sensors)
        {
            var signature = signatures.Of(instant, sensor);
            for (int place = 0; place < hashes.Length; place++)
            {
                hashes[place] = (hashes[place] * HashMultiplier) + (Math.Abs(signature[place]) > threshold ? 1UL : 0);
            }
        }

        return hashes.Distinct().Count();
    }
}
