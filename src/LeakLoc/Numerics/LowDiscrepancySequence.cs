namespace LeakLoc.Numerics;

/// <summary>Covers a range more evenly than random draws would.</summary>
internal static class LowDiscrepancySequence
{
    private const double GoldenRatio = 0.6180339887498949;

    /// <summary>A number from 0 to 1. Those of any run of indices are spread over the whole interval.</summary>
    public static double Offset(int index) => (0.5 + (index * GoldenRatio)) % 1;

    /// <summary>About so many of the indices below a count, or all of them.</summary>
    public static int[] Sample(int count, int most) => [.. Enumerable.Range(0, count).Where(index => Offset(index) * count < most)];
}
