namespace LeakLoc.Numerics;

/// <summary>One double for each of several scenarios, worked on at once.</summary>
/// <remarks>
/// Every operation is exactly rounded and none mixes lanes, so code written against this interface gives the same bits at every width.
/// </remarks>
internal interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Width { get; }

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    /// <summary>The same value in every lane.</summary>
    static abstract T Of(double value);

    /// <summary>a·b + c, rounded once.</summary>
    static abstract T Fma(T a, T b, T c);

    /// <summary>The same in place, which the compiler makes one instruction where the other form may need a move as well.</summary>
    static abstract void AddProduct(ref T sum, T a, T b);

    static abstract T Abs(T a);

    static abstract T Sqrt(T a);

    /// <summary>Unspecified where either is NaN.</summary>
    static abstract T Min(T a, T b);

    /// <summary>Unspecified where either is NaN.</summary>
    static abstract T Max(T a, T b);

    /// <summary><c>a &lt; b ? then : otherwise</c> in each lane.</summary>
    static abstract T IfLess(T a, T b, T then, T otherwise);

    /// <summary>Moves the exponent field's bits to the low end.</summary>
    static abstract T ShiftExponentDown(T a);

    /// <summary>Moves the lowest bits into the exponent field.</summary>
    static abstract T ShiftExponentUp(T a);

    /// <summary>What the entries of an <see cref="ExponentPowers"/> give for each lane's binary exponent.</summary>
    static abstract T ByExponent(T a, Unchecked<double> entries);
}
