using MathNet.Numerics.Statistics;

namespace LeakLoc.Detectors.Pressures;

/// <summary>The thresholds of the scans of one window, found scan by scan as its steps come (Shao et al. 2019, Appendix A).</summary>
/// <param name="threshold">That of the latest scan: it alarms when the statistic is above this at all steps so far.</param>
/// <param name="previous">The scans before it.</param>
/// <param name="statistics">The leak-free samples of the statistic at the latest step.</param>
internal sealed class ScanThresholds(float threshold, ScanThresholds? previous, float[] statistics)
{
    public float Threshold => threshold;

    /// <summary>The number of scans so far.</summary>
    public int Count { get; } = (previous?.Count ?? 0) + 1;

    /// <summary>
    /// The next scan, which flags a given share of all samples among those that no scan before it has flagged (eqs. A9 and A15).
    /// </summary>
    public static ScanThresholds After(ScanThresholds? previous, float[] statistics, double rate)
    {
        float[] least = new float[statistics.Length];
        Array.Fill(least, float.MaxValue);
        previous?.MaskFlagged(least);
        for (int i = 0; i < least.Length; i++)
        {
            least[i] = Math.Min(least[i], statistics[i]);
        }

        int flagged = Math.Min((int)Math.Round(rate * least.Length), least.Length - 1);
        return new ScanThresholds(
            rate > 0 ? ArrayStatistics.OrderStatisticInplace(least, least.Length - flagged) : float.MaxValue, previous, statistics);
    }

    // Leaves each sample's least statistic so far, or the lowest of numbers if a scan has flagged it.
    private void MaskFlagged(float[] least)
    {
        previous?.MaskFlagged(least);
        for (int i = 0; i < least.Length; i++)
        {
            float value = Math.Min(least[i], statistics[i]);
            least[i] = value > threshold ? float.MinValue : value;
        }
    }
}
