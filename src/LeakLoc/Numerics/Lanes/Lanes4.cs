using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace LeakLoc.Numerics;

/// <summary>Four scenarios in 256 bits.</summary>
[method: MethodImpl(Kernel.Inline)]
internal readonly struct Lanes4(Vector256<double> value) : ILanes<Lanes4>
{
    private readonly Vector256<double> _value = value;

    public static int Width => 4;

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 operator +(Lanes4 a, Lanes4 b) => new(a._value + b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 operator -(Lanes4 a, Lanes4 b) => new(a._value - b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 operator *(Lanes4 a, Lanes4 b) => new(a._value * b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 operator /(Lanes4 a, Lanes4 b) => new(a._value / b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 operator &(Lanes4 a, Lanes4 b) => new(a._value & b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 operator |(Lanes4 a, Lanes4 b) => new(a._value | b._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 Of(double value) => new(Vector256.Create(value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 Fma(Lanes4 a, Lanes4 b, Lanes4 c) => new(Vector256.FusedMultiplyAdd(a._value, b._value, c._value));

    [MethodImpl(Kernel.Inline)]
    public static void AddProduct(ref Lanes4 sum, Lanes4 a, Lanes4 b) =>
        Unsafe.AsRef(in sum._value) = Vector256.FusedMultiplyAdd(a._value, b._value, sum._value);

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 Abs(Lanes4 a) => new(Vector256.Abs(a._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 Sqrt(Lanes4 a) => new(Vector256.Sqrt(a._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 Min(Lanes4 a, Lanes4 b) => new(Vector256.MinNative(a._value, b._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 Max(Lanes4 a, Lanes4 b) => new(Vector256.MaxNative(a._value, b._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 IfLess(Lanes4 a, Lanes4 b, Lanes4 then, Lanes4 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(a._value, b._value), then._value, otherwise._value));

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 ShiftExponentDown(Lanes4 a) => new((a._value.AsUInt64() >> 52).AsDouble());

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 ShiftExponentUp(Lanes4 a) => new((a._value.AsUInt64() << 52).AsDouble());

    [MethodImpl(Kernel.Inline)]
    public static Lanes4 ByExponent(Lanes4 a, Unchecked<double> entries) => new(ExponentPowers.Of(entries, a._value));

    /// <summary>The sum of the lanes, in a fixed order.</summary>
    [MethodImpl(Kernel.Inline)]
    public double Sum() => _value[0] + _value[1] + _value[2] + _value[3];
}
