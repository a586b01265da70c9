using LeakLoc.Model;

namespace LeakLoc.Placement;

/// <summary>Covers a range more evenly than random draws would.</summary>
internal static class Strata
{
    private const double GoldenRatio = 0.6180339887498949;

    /// <summary>A number from 0 to 1. Those of any run of indices are spread over the whole interval.</summary>
    public static double Offset(int index) => (0.5 + (index * GoldenRatio)) % 1;

    /// <summary>The flow that a share of all leaks stay below, if their logarithms are uniform over a range.</summary>
    public static double Flow(FlowRange range, double share) => range.Min * Math.Pow(range.Max / range.Min, share);
}
