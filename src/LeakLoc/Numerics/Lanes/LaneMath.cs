using System.Runtime.CompilerServices;

namespace LeakLoc.Numerics;

/// <summary>
/// Powers and logarithms of positive, normal numbers, good to about 1e-11 and the same at every width and on every machine.
/// </summary>
/// <remarks>
/// The polynomials are Chebyshev fits on the stated intervals. Odd and even powers are summed apart, which halves the wait.
/// </remarks>
internal static class LaneMath
{
    // Adding this to a small number rounds it to a whole one, and leaves that in the low bits with the exponent's bias.
    private const double Rounder = 4503599627370496.0 + 1023;

    /// <summary>The table that <see cref="Pow0852"/> needs. A loop fetches its entries once.</summary>
    public static ExponentPowers Powers0852 { get; } = new(0.852);

    [MethodImpl(Kernel.Inline)]
    public static T Pow<T>(T x, T exponent)
        where T : unmanaged, ILanes<T> => Exp2(exponent * Log2(x));

    /// <summary>x^0.852, the costliest step of Hazen-Williams. With a fixed exponent it needs no logarithm and no division.</summary>
    /// <param name="x">Between 1e-38 and 1e38.</param>
    /// <param name="powers">The entries of <see cref="Powers0852"/>.</param>
    [MethodImpl(Kernel.Inline)]
    public static T Pow0852<T>(T x, Unchecked<double> powers)
        where T : unmanaged, ILanes<T>
    {
        // (1.5 + m)^0.852 for m within ±0.5.
        T m = Mantissa(x) - T.Of(1.5);
        T square = m * m;
        T odd = T.Fma(T.Of(3.601840785240143e-05), square, T.Of(9.064360634005662e-05));
        T even = T.Fma(T.Of(-6.447754536198859e-05), square, T.Of(-0.00017154363689630674));
        odd = T.Fma(odd, square, T.Of(0.0003432010633896432));
        even = T.Fma(even, square, T.Of(-0.000699907792532444));
        odd = T.Fma(odd, square, T.Of(0.001517396440300871));
        even = T.Fma(even, square, T.Of(-0.003615156013884775));
        odd = T.Fma(odd, square, T.Of(0.01009829237701439));
        even = T.Fma(even, square, T.Of(-0.03958389781166182));
        odd = T.Fma(odd, square, T.Of(0.8023762927841265));
        even = T.Fma(even, square, T.Of(1.4126343182868157));
        return T.Fma(odd, m, even) * T.ByExponent(x, powers);
    }

    /// <summary>e^y for y up to 690. Far below zero it is not zero, but about 1e-301.</summary>
    [MethodImpl(Kernel.Inline)]
    public static T Exp<T>(T y)
        where T : unmanaged, ILanes<T> => Exp2(T.Max(y * T.Of(1.4426950408889634), T.Of(-1000)));

    /// <summary>2^y for y within ±1000.</summary>
    [MethodImpl(Kernel.Inline)]
    public static T Exp2<T>(T y)
        where T : unmanaged, ILanes<T>
    {
        // 2^f for f within ±0.5.
        T whole = y + T.Of(Rounder);
        T f = y - (whole - T.Of(Rounder));
        T square = f * f;
        T odd = T.Fma(T.Of(1.0205905413765595e-07), square, T.Of(1.5252672924850737e-05));
        T even = T.Fma(T.Of(1.325964524488711e-06), square, T.Of(0.0001540343375125101));
        odd = T.Fma(odd, square, T.Of(0.0013333558200794592));
        even = T.Fma(even, square, T.Of(0.009618129193934313));
        odd = T.Fma(odd, square, T.Of(0.05550410866465167));
        even = T.Fma(even, square, T.Of(0.2402265069564034));
        odd = T.Fma(odd, square, T.Of(0.6931471805599462));
        even = T.Fma(even, square, T.Of(1.0000000000000135));
        return T.Fma(odd, f, even) * T.ShiftExponentUp(whole);
    }

    [MethodImpl(Kernel.Inline)]
    public static T Log2<T>(T x)
        where T : unmanaged, ILanes<T>
    {
        // log2(m / √2) is odd in s, and s² stays below 0.0295.
        T m = Mantissa(x);
        T root = T.Of(1.4142135623730951);
        T s = (m - root) / (m + root);
        T z = s * s;
        T sum = T.Fma(T.Of(0.24296332611259117), z, T.Of(0.26144042332141254));
        sum = T.Fma(sum, z, T.Of(0.32061650335968256));
        sum = T.Fma(sum, z, T.Of(0.41219840046505485));
        sum = T.Fma(sum, z, T.Of(0.5770780172560378));
        sum = T.Fma(sum, z, T.Of(0.9617966939243131));
        sum = T.Fma(sum, z, T.Of(2.885390081777927));
        return T.Fma(sum, s, Exponent(x) + T.Of(0.5));
    }

    [MethodImpl(Kernel.Inline)]
    private static T Exponent<T>(T x)
        where T : unmanaged, ILanes<T> => (T.ShiftExponentDown(x) | T.Of(4503599627370496.0)) - T.Of(Rounder);

    [MethodImpl(Kernel.Inline)]
    private static T Mantissa<T>(T x)
        where T : unmanaged, ILanes<T> => (x & T.Of(BitConverter.UInt64BitsToDouble((1UL << 52) - 1))) | T.Of(1);
}
