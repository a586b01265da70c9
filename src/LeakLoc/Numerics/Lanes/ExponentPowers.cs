using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace LeakLoc.Numerics;

/// <summary>2^(n·e) for one n, and each binary exponent e from -127 to 128, by the low eight bits of its field.</summary>
/// <remarks>
/// Each entry is the product of one for the upper four bits and one for the lower four. AVX-512 picks those two out of registers,
/// and so gets the same bits as a processor that reads their product from memory.
/// </remarks>
internal readonly struct ExponentPowers
{
    public const int Digits = 16;
    public const int Count = Digits * Digits;

    private const int Bias = 1023;
    private const int LeastField = Bias - (Count / 2) + 1;

    private readonly LaneArray _values = new(Count + (2 * Digits), width: 1);

    public ExponentPowers(double n)
    {
        var values = _values.Values;
        for (int field = LeastField; field < LeastField + Count; field++)
        {
            int index = field % Count, low = field % Digits;
            double upper = values[Count + (index / Digits)] = Power(field - low - Bias);
            double lower = values[Count + Digits + low] = Power(low);
            values[index] = upper * lower;
        }

        double Power(int exponent) => Unsafe.BitCast<Lanes1, double>(LaneMath.Exp2(Lanes1.Of(n * exponent)));
    }

    /// <summary>The products, then the factors for the upper bits, then those for the lower.</summary>
    public Unchecked<double> Entries => new(_values.Values, Count + (2 * Digits));

    /// <summary>The entry for a number, given as its bits.</summary>
    [MethodImpl(Kernel.Inline)]
    public static double Of(Unchecked<double> entries, ulong bits) => entries[(byte)(bits >> 52)];

    [MethodImpl(Kernel.Inline)]
    public static Vector128<double> Of(Unchecked<double> entries, Vector128<double> x) =>
        Vector128.Create(Of(entries, x.AsUInt64()[0]), Of(entries, x.AsUInt64()[1]));

    [MethodImpl(Kernel.Inline)]
    public static Vector256<double> Of(Unchecked<double> entries, Vector256<double> x) =>
        Vector256.Create(Of(entries, x.GetLower()), Of(entries, x.GetUpper()));

    [MethodImpl(Kernel.Inline)]
    public static Vector512<double> Of(Unchecked<double> entries, Vector512<double> x) => Avx512F.IsSupported
        ? Pick(ref entries[Count], x.AsInt64() >>> 56) * Pick(ref entries[Count + Digits], x.AsInt64() >>> 52)
        : Vector512.Create(Of(entries, x.GetLower()), Of(entries, x.GetUpper()));

    [MethodImpl(Kernel.Inline)]
    private static Vector512<double> Pick(ref double factors, Vector512<long> digits) =>
        Avx512F.PermuteVar8x64x2(Vector512.LoadUnsafe(ref factors), digits, Vector512.LoadUnsafe(ref factors, Digits / 2));
}
