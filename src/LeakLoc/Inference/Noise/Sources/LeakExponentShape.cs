using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>
/// The power of the pressure that each leak's flow follows. It is a half for a hole, more for a crack, and none for a user.
/// </summary>
internal sealed class LeakExponentShape : ErrorShape
{
    public static LeakExponentShape Instance { get; } = new();

    public override Matrix Loadings(ResponseSet responses) => responses.LeakExponents;
}
