using System.Runtime.CompilerServices;

namespace LeakLoc.Numerics;

/// <summary>A single scenario.</summary>
[method: MethodImpl(Kernel.Inline)]
internal readonly struct Lanes1(double value) : ILanes<Lanes1>
{
    private readonly double _value = value;

    public static int Width => 1;

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 operator +(Lanes1 a, Lanes1 b) => new(a._value + b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 operator -(Lanes1 a, Lanes1 b) => new(a._value - b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 operator *(Lanes1 a, Lanes1 b) => new(a._value * b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 operator /(Lanes1 a, Lanes1 b) => new(a._value / b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 operator &(Lanes1 a, Lanes1 b) =>
        new(BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(a._value) & BitConverter.DoubleToUInt64Bits(b._value)));

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 operator |(Lanes1 a, Lanes1 b) =>
        new(BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(a._value) | BitConverter.DoubleToUInt64Bits(b._value)));

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 Of(double value) => new(value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 Fma(Lanes1 a, Lanes1 b, Lanes1 c) => new(Math.FusedMultiplyAdd(a._value, b._value, c._value));

    [MethodImpl(Kernel.Inline)]
    public static void AddProduct(ref Lanes1 sum, Lanes1 a, Lanes1 b) =>
        Unsafe.AsRef(in sum._value) = Math.FusedMultiplyAdd(a._value, b._value, sum._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 Abs(Lanes1 a) => new(Math.Abs(a._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 Sqrt(Lanes1 a) => new(Math.Sqrt(a._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 Min(Lanes1 a, Lanes1 b) => new(double.MinNative(a._value, b._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 Max(Lanes1 a, Lanes1 b) => new(double.MaxNative(a._value, b._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 IfLess(Lanes1 a, Lanes1 b, Lanes1 then, Lanes1 otherwise) =>
        new(a._value < b._value ? then._value : otherwise._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 ShiftExponentDown(Lanes1 a) =>
        new(BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(a._value) >> 52));

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 ShiftExponentUp(Lanes1 a) =>
        new(BitConverter.UInt64BitsToDouble(BitConverter.DoubleToUInt64Bits(a._value) << 52));

    [MethodImpl(Kernel.Inline)]
    public static Lanes1 ByExponent(Lanes1 a, Unchecked<double> entries) =>
        new(ExponentPowers.Of(entries, BitConverter.DoubleToUInt64Bits(a._value)));
}
