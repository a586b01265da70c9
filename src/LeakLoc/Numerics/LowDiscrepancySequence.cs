namespace LeakLoc.Numerics;

/// <summary>Covers a range more evenly than random draws would.</summary>
internal static class LowDiscrepancySequence
{
    private const double GoldenRatio = 0.6180339887498949;

    /// <summary>A number from 0 to 1. Those of any run of indices are spread over the whole interval.</summary>
    public static double Offset(int index) => (0.5 + (index * GoldenRatio)) % 1;
}
