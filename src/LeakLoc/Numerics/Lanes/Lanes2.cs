using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LeakLoc.Numerics;

/// <summary>Two scenarios in 128 bits.</summary>
[method: MethodImpl(Kernel.Inline)]
internal readonly struct Lanes2(Vector128<double> value) : ILanes<Lanes2>
{
    private readonly Vector128<double> _value = value;

    public static int Width => 2;

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 operator +(Lanes2 a, Lanes2 b) => new(a._value + b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 operator -(Lanes2 a, Lanes2 b) => new(a._value - b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 operator *(Lanes2 a, Lanes2 b) => new(a._value * b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 operator /(Lanes2 a, Lanes2 b) => new(a._value / b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 operator &(Lanes2 a, Lanes2 b) => new(a._value & b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 operator |(Lanes2 a, Lanes2 b) => new(a._value | b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 Of(double value) => new(Vector128.Create(value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 Fma(Lanes2 a, Lanes2 b, Lanes2 c) => new(Vector128.FusedMultiplyAdd(a._value, b._value, c._value));

    [MethodImpl(Kernel.Inline)]
    public static void AddProduct(ref Lanes2 sum, Lanes2 a, Lanes2 b) =>
        Unsafe.AsRef(in sum._value) = Vector128.FusedMultiplyAdd(a._value, b._value, sum._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 Abs(Lanes2 a) => new(Vector128.Abs(a._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 Sqrt(Lanes2 a) => new(Vector128.Sqrt(a._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 Min(Lanes2 a, Lanes2 b) => new(Vector128.MinNative(a._value, b._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 Max(Lanes2 a, Lanes2 b) => new(Vector128.MaxNative(a._value, b._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 IfLess(Lanes2 a, Lanes2 b, Lanes2 then, Lanes2 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(a._value, b._value), then._value, otherwise._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 ShiftExponentDown(Lanes2 a) => new((a._value.AsUInt64() >> 52).AsDouble());

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 ShiftExponentUp(Lanes2 a) => new((a._value.AsUInt64() << 52).AsDouble());

    [MethodImpl(Kernel.Inline)]
    public static Lanes2 ByExponent(Lanes2 a, Unchecked<double> entries) => new(ExponentPowers.Of(entries, a._value));
}
