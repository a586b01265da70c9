using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>
/// The sizes of the events that the baseline holds, as a share of those that were fitted: an old leak grows, or is mended.
/// </summary>
internal sealed class StandingEventShape : ErrorShape
{
    public static StandingEventShape Instance { get; } = new();

    public override Matrix Loadings(ResponseSet responses) => responses.StandingEffects ?? new Matrix(responses.Rows, 0);
}
