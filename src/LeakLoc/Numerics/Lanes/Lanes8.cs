using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LeakLoc.Numerics;

/// <summary>Eight scenarios in 512 bits.</summary>
[method: MethodImpl(Kernel.Inline)]
internal readonly struct Lanes8(Vector512<double> value) : ILanes<Lanes8>
{
    private readonly Vector512<double> _value = value;

    public static int Width => 8;

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 operator +(Lanes8 a, Lanes8 b) => new(a._value + b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 operator -(Lanes8 a, Lanes8 b) => new(a._value - b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 operator *(Lanes8 a, Lanes8 b) => new(a._value * b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 operator /(Lanes8 a, Lanes8 b) => new(a._value / b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 operator &(Lanes8 a, Lanes8 b) => new(a._value & b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 operator |(Lanes8 a, Lanes8 b) => new(a._value | b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 Of(double value) => new(Vector512.Create(value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 Fma(Lanes8 a, Lanes8 b, Lanes8 c) => new(Vector512.FusedMultiplyAdd(a._value, b._value, c._value));

    [MethodImpl(Kernel.Inline)]
    public static void AddProduct(ref Lanes8 sum, Lanes8 a, Lanes8 b) =>
        Unsafe.AsRef(in sum._value) = Vector512.FusedMultiplyAdd(a._value, b._value, sum._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 Abs(Lanes8 a) => new(Vector512.Abs(a._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 Sqrt(Lanes8 a) => new(Vector512.Sqrt(a._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 Min(Lanes8 a, Lanes8 b) => new(Vector512.MinNative(a._value, b._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 Max(Lanes8 a, Lanes8 b) => new(Vector512.MaxNative(a._value, b._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 IfLess(Lanes8 a, Lanes8 b, Lanes8 then, Lanes8 otherwise) =>
        new(Vector512.ConditionalSelect(Vector512.LessThan(a._value, b._value), then._value, otherwise._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 ShiftExponentDown(Lanes8 a) => new((a._value.AsUInt64() >> 52).AsDouble());

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 ShiftExponentUp(Lanes8 a) => new((a._value.AsUInt64() << 52).AsDouble());

    [MethodImpl(Kernel.Inline)]
    public static Lanes8 ByExponent(Lanes8 a, Unchecked<double> entries) => new(ExponentPowers.Of(entries, a._value));
}
