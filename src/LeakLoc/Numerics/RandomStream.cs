using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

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

    // Normals are drawn in runs of at most this many. A run has about 15 tails, which fill two of the widest vectors.
    private const int RunLength = 320;
    private const int BitsPerMark = 64;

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
        return Unsafe.BitCast<Lanes1, double>(Math.Abs(centred) > TailsBeyond ? Tail(Lanes1.Of(centred)) : Middle(Lanes1.Of(centred)));
    }

    /// <summary>The same numbers as one call of <see cref="Standard"/> for each, a vector at a time.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Fill(Span<double> values, bool normal)
    {
        int whole = normal ? values.Length - (values.Length % Kernel.MaxWidth) : 0;
        for (int first = 0; first < whole; first += RunLength)
        {
            FillNormals(values[first..Math.Min(first + RunLength, whole)]);
        }

        foreach (ref double value in values[whole..])
        {
            value = Standard(normal);
        }
    }

    [MethodImpl(Kernel.Inline)]
    private static T Middle<T>(T centred)
        where T : unmanaged, ILanes<T>
    {
        T r = centred * centred;
        T above = Step(Step(T.Of(-39.69683028665376), r, 220.9460984245205), r, -275.9285104469687);
        above = Step(Step(Step(above, r, 138.3577518672690), r, -30.66479806614716), r, 2.506628277459239);
        T below = Step(Step(T.Of(-54.47609879822406), r, 161.5858368580409), r, -155.6989798598866);
        below = Step(Step(Step(below, r, 66.80131188771972), r, -13.28068155288572), r, 1);
        return centred * above / below;
    }

    [MethodImpl(Kernel.Hot)]
    private static T Tail<T>(T centred)
        where T : unmanaged, ILanes<T>
    {
        T q = T.Sqrt(T.Of(-1.3862943611198906) * LaneMath.Log2(T.Of(0.5) - T.Abs(centred)));
        T above = Step(Step(T.Of(-0.007784894002430293), q, -0.3223964580411365), q, -2.400758277161838);
        above = Step(Step(Step(above, q, -2.549732539343734), q, 4.374664141464968), q, 2.938163982698783);
        T below = Step(Step(T.Of(0.007784695709041462), q, 0.3224671290700398), q, 2.445134137142996);
        below = Step(Step(below, q, 3.754408661907416), q, 1);
        return T.Abs(above / below) | (centred & T.Of(-0.0));
    }

    [MethodImpl(Kernel.Inline)]
    private static T Step<T>(T sum, T x, double coefficient)
        where T : unmanaged, ILanes<T> => T.Fma(sum, x, T.Of(coefficient));

    [MethodImpl(Kernel.Inline)]
    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * FirstMixer;
        z = (z ^ (z >> 27)) * SecondMixer;
        return z ^ (z >> 31);
    }

    [MethodImpl(Kernel.Hot)]
    private void FillNormals(Span<double> values)
    {
        Span<ulong> marks = stackalloc ulong[RunLength / BitsPerMark];
        var vectors = MemoryMarshal.Cast<double, Vector256<double>>(values);
        var states = Vector256.Create(_state) + ((Vector256<ulong>.Indices + Vector256<ulong>.One) * Increment);
        var large = Vector256.Create((double)(1L << 52));
        for (int i = 0; i < vectors.Length; i++)
        {
            var z = (states ^ (states >>> 30)) * FirstMixer;
            z = (z ^ (z >>> 27)) * SecondMixer;
            states += Vector256.Create(unchecked((ulong)Vector256<ulong>.Count * Increment));

            // A whole number below 2^52 becomes a double by taking that power's exponent, which needs no AVX-512.
            var whole = (((z ^ (z >>> 31)) >>> 12) | large.AsUInt64()).AsDouble() - large;
            var centred = ((whole + Vector256.Create(0.5)) * (1.0 / (1L << 52))) - Vector256.Create(0.5);
            var isTail = Vector256.GreaterThan(Vector256.Abs(centred), Vector256.Create(TailsBeyond));
            vectors[i] = centred;
            var (word, bit) = Math.DivRem((uint)(i * Vector256<double>.Count), BitsPerMark);
            marks[(int)word] |= (ulong)isTail.ExtractMostSignificantBits() << (int)bit;
        }

        _state += (ulong)values.Length * Increment;
        var job = new ToNormals(values, marks);
        Kernel.Run(Kernel.BestWidth, ref job);
    }

    // A tail comes one time in twenty, and a branch for each would be mispredicted. So they are marked, and worked out side by side.
    private readonly ref struct ToNormals(Span<double> centred, Span<ulong> tailMarks) : ILaneJob
    {
        private readonly Span<double> _values = centred;
        private readonly Span<ulong> _marks = tailMarks;

        [MethodImpl(Kernel.Hot)]
        public void Run<T>()
            where T : unmanaged, ILanes<T>
        {
            int count = 0;
            foreach (ulong marks in _marks)
            {
                count += BitOperations.PopCount(marks);
            }

            Span<int> places = stackalloc int[count];
            Span<double> tails = stackalloc double[(count + T.Width - 1) / T.Width * T.Width];
            for (int word = 0, tail = 0; word < _marks.Length; word++)
            {
                for (ulong marks = _marks[word]; marks != 0; marks &= marks - 1, tail++)
                {
                    tails[tail] = _values[places[tail] = (word * BitsPerMark) + BitOperations.TrailingZeroCount(marks)];
                }
            }

            foreach (ref T lanes in MemoryMarshal.Cast<double, T>(_values))
            {
                lanes = Middle(lanes);
            }

            foreach (ref T lanes in MemoryMarshal.Cast<double, T>(tails))
            {
                lanes = Tail(lanes);
            }

            for (int tail = 0; tail < count; tail++)
            {
                _values[places[tail]] = tails[tail];
            }
        }
    }
}
