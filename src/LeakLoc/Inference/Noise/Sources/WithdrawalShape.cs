using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>The flow of each draw that people made.</summary>
internal sealed class WithdrawalShape : ErrorShape
{
    public static WithdrawalShape Instance { get; } = new();

    /// <summary>In m³/s. A metered standpipe is good to about a twentieth, and a flow that was fitted beforehand to a fifth.</summary>
    public static double ErrorOf(Withdrawal draw) => (draw.IsMeasured ? 0.05 : 0.2) * draw.Flow;

    public override Matrix Loadings(ResponseSet responses) => responses.Withdrawals;
}
