using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakLoc.Numerics;

/// <summary>
/// Random numbers that depend only on a seed, a trial and a purpose: not on the thread, the shard, the machine or the .NET version.
/// </summary>
/// <remarks>
/// It is SplitMix64. <see cref="Random"/> promises no sequence across versions, and stored studies must be able to go on.
/// </remarks>
internal struct RandomStream(long seed, long trial, int purpose)
{
    private const ulong Increment = 0x9E3779B97F4A7C15;
    private const ulong FirstMixer = 0xBF58476D1CE4E5B9;
    private const ulong SecondMixer = 0x94D049BB133111EB;
    private const double TailsBeyond = 0.47575;

    private ulong _state = Mix(Mix(Mix((ulong)seed + Increment) + (ulong)trial) + (ulong)purpose);

    /// <summary>Uniform, strictly between 0 and 1.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Uniform() => ((long)(Mix(_state += Increment) >> 12) + 0.5) * (1.0 / (1L << 52));

    /// <summary>A whole number from 0 up to, but not at, a count.</summary>
    public int Below(int count) => (int)(Uniform() * count);

    /// <summary>A draw with a mean of 0 and a standard deviation of 1.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Standard(bool normal) => normal ? Normal() : (Uniform() - 0.5) * Math.Sqrt(12);

    /// <summary>Standard normal, by Acklam's rational approximation of the inverse distribution, which is good to 1e-9.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Normal()
    {
        double centred = Uniform() - 0.5;
        return Math.Abs(centred) > TailsBeyond ? Tail(centred) : Middle(new Vector<double>(centred))[0];
    }

    /// <summary>The same numbers as one call of <see cref="Standard"/> for each, a vector at a time.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Fill(Span<double> values, bool normal)
    {
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(normal ? values : []);
        var steps = (Vector<ulong>.Indices + Vector<ulong>.One) * Increment;
        var large = new Vector<double>(1L << 52);
        ulong state = _state;
        foreach (ref var vector in vectors)
        {
            var z = new Vector<ulong>(state) + steps;
            z = (z ^ (z >> 30)) * FirstMixer;
            z = (z ^ (z >> 27)) * SecondMixer;
            state += (ulong)Vector<ulong>.Count * Increment;

            // A whole number below 2^52 becomes a double by taking that power's exponent, which needs no AVX-512.
            var whole = Vector.AsVectorDouble(((z ^ (z >> 31)) >> 12) | Vector.AsVectorUInt64(large)) - large;
            var centred = ((whole + new Vector<double>(0.5)) * (1.0 / (1L << 52))) - new Vector<double>(0.5);
            vector = Middle(centred);
            if (Vector.GreaterThanAny(Vector.Abs(centred), new Vector<double>(TailsBeyond)))
            {
                MendTails(ref vector, centred);
            }
        }

        _state = state;
        foreach (ref double value in values[(vectors.Length * Vector<double>.Count)..])
        {
            value = Standard(normal);
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static Vector<double> Middle(Vector<double> centred)
    {
        var r = centred * centred;
        var above = Step(Step(new Vector<double>(-39.69683028665376), r, 220.9460984245205), r, -275.9285104469687);
        above = Step(Step(Step(above, r, 138.3577518672690), r, -30.66479806614716), r, 2.506628277459239);
        var below = Step(Step(new Vector<double>(-54.47609879822406), r, 161.5858368580409), r, -155.6989798598866);
        below = Step(Step(Step(below, r, 66.80131188771972), r, -13.28068155288572), r, 1);
        return centred * above / below;
    }

    [MethodImpl(Kernel.Hot)]
    private static void MendTails(ref Vector<double> normals, Vector<double> centred)
    {
        var values = MemoryMarshal.Cast<Vector<double>, double>(new Span<Vector<double>>(ref normals));
        var tails = Vector.GreaterThan(Vector.Abs(centred), new Vector<double>(TailsBeyond));
        for (int i; (i = Vector.IndexOfWhereAllBitsSet(tails)) >= 0; tails &= Vector.GreaterThan(Vector<long>.Indices, new Vector<long>(i)))
        {
            values[i] = Tail(centred[i]);
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static Vector<double> Step(Vector<double> sum, Vector<double> x, double coefficient) =>
        Vector.FusedMultiplyAdd(sum, x, new Vector<double>(coefficient));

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
        z = (z ^ (z >> 30)) * FirstMixer;
        z = (z ^ (z >> 27)) * SecondMixer;
        return z ^ (z >> 31);
    }
}
