using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics.Lanes;

namespace LeakLoc.Sensitivity;

/// <summary>Random numbers that depend only on a seed, a trial and a purpose: not on the thread, the shard, the machine or the .NET version.</summary>
/// <remarks>It is SplitMix64. <see cref="Random"/> promises no sequence across versions, and stored studies must be able to go on.</remarks>
internal struct RandomStream(long seed, long trial, int purpose)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;

    private ulong _state = Mix(Mix(Mix((ulong)seed + Increment) + (ulong)trial) + (ulong)purpose);

    /// <summary>Uniform, strictly between 0 and 1.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Uniform() => ((long)(Mix(_state += Increment) >> 12) + 0.5) * (1.0 / (1L << 52));

    /// <summary>A whole number from 0 up to, but not at, a count.</summary>
    public int Below(int count) => (int)(Uniform() * count);

    /// <summary>A draw with a mean of 0 and a standard deviation of 1.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Standard(ErrorDistribution shape) => shape == ErrorDistribution.Normal ? Normal() : (Uniform() - 0.5) * Math.Sqrt(12);

    /// <summary>Standard normal, by Acklam's rational approximation of the inverse distribution, which is good to 1e-9.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Normal()
    {
        double centred = Uniform() - 0.5;
        if (Math.Abs(centred) > 0.47575)
        {
            return Tail(centred);
        }

        double r = centred * centred;
        double above = Step(Step(-39.69683028665376, r, 220.9460984245205), r, -275.9285104469687);
        above = Step(Step(Step(above, r, 138.3577518672690), r, -30.66479806614716), r, 2.506628277459239);
        double below = Step(Step(-54.47609879822406, r, 161.5858368580409), r, -155.6989798598866);
        below = Step(Step(Step(below, r, 66.80131188771972), r, -13.28068155288572), r, 1);
        return centred * above / below;
    }

    [MethodImpl(Kernel.Hot)]
    private static double Tail(double centred)
    {
        double q = Math.Sqrt(-1.3862943611198906 * Unsafe.BitCast<Lanes1, double>(LaneMath.Log2(Lanes1.Of(0.5 - Math.Abs(centred)))));
        double above = Step(Step(-0.007784894002430293, q, -0.3223964580411365), q, -2.400758277161838);
        above = Step(Step(Step(above, q, -2.549732539343734), q, 4.374664141464968), q, 2.938163982698783);
        double below = Step(Step(0.007784695709041462, q, 0.3224671290700398), q, 2.445134137142996);
        below = Step(Step(below, q, 3.754408661907416), q, 1);
        return Math.CopySign(above / below, centred);
    }

    [MethodImpl(Kernel.Inline)]
    private static double Step(double sum, double x, double coefficient) => Math.FusedMultiplyAdd(sum, x, coefficient);

    [MethodImpl(Kernel.Inline)]
    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
