using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LeakLoc.Numerics;

/// <summary>What vector code needs to know about the machine and the compiler.</summary>
internal static class Kernel
{
    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>For a loop over lanes. Unoptimised code calls every wrapper, so such a loop skips the first compilation tier.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    /// <summary>For a hot loop that keeps sums in registers. Any call in the same method would send them to memory.</summary>
    public const MethodImplOptions Leaf = Hot | MethodImplOptions.NoInlining;

    public const int MaxWidth = 8;

    /// <summary>The most lanes that this processor works on at once.</summary>
    public static int BestWidth =>
        Vector512.IsHardwareAccelerated ? 8 : Vector256.IsHardwareAccelerated ? 4 : Vector128.IsHardwareAccelerated ? 2 : 1;

    /// <summary>Runs a job with the lane type of a width: 1, 2, 4 or 8.</summary>
    [MethodImpl(Inline)]
    public static void Run<TJob>(int width, scoped ref TJob job)
        where TJob : ILaneJob, allows ref struct
    {
        switch (width)
        {
            case 8:
                job.Run<Lanes8>();
                break;
            case 4:
                job.Run<Lanes4>();
                break;
            case 2:
                job.Run<Lanes2>();
                break;
            default:
                job.Run<Lanes1>();
                break;
        }
    }
}

/// <summary>Work that is written once for every lane type.</summary>
internal interface ILaneJob
{
    void Run<T>()
        where T : unmanaged, ILanes<T>;
}
