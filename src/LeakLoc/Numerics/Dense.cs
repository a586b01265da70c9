using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LeakLoc.Numerics;

/// <summary>Loops over dense vectors. Sums are taken in a fixed order, so results have the same bits on every machine.</summary>
internal static class Dense
{
    private const double LeastInvertible = 1e-200;

    /// <summary>target += factor · source, over the length of the target.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        var to = MemoryMarshal.Cast<double, Vector<double>>(target);
        var from = MemoryMarshal.Cast<double, Vector<double>>(source)[..to.Length];
        var scale = new Vector<double>(factor);
        for (int i = 0; i < to.Length; i++)
        {
            to[i] = Vector.FusedMultiplyAdd(from[i], scale, to[i]);
        }

        for (int i = to.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] = Math.FusedMultiplyAdd(source[i], factor, target[i]);
        }
    }

    /// <summary>target += factor · a · b, element by element.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void AddProduct(Span<double> target, double factor, ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var to = MemoryMarshal.Cast<double, Vector<double>>(target);
        var left = MemoryMarshal.Cast<double, Vector<double>>(a)[..to.Length];
        var right = MemoryMarshal.Cast<double, Vector<double>>(b)[..to.Length];
        var scale = new Vector<double>(factor);
        for (int i = 0; i < to.Length; i++)
        {
            to[i] = Vector.FusedMultiplyAdd(scale * left[i], right[i], to[i]);
        }

        for (int i = to.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] = Math.FusedMultiplyAdd(factor * a[i], b[i], target[i]);
        }
    }

    /// <summary>target *= factors, element by element.</summary>
    public static void Multiply(Span<double> target, ReadOnlySpan<double> factors) =>
        TensorPrimitives.Multiply(target, factors[..target.Length], target);

    public static void Scale(Span<double> target, double factor) => TensorPrimitives.Multiply(target, factor, target);

    /// <summary>One over a sum of squares, or zero where that is so small that the inverse could overflow.</summary>
    public static double InverseOrZero(double square) => square > LeastInvertible ? 1 / square : 0;

    /// <summary>The sum of the values, in their order.</summary>
    public static double Sum(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return sum;
    }

    /// <summary>ln(exp(a) + exp(b)), where one at least is finite.</summary>
    public static double LogAddExp(double a, double b) => Math.Max(a, b) + Math.Log(1 + Math.Exp(-Math.Abs(a - b)));

    /// <summary>ln Σ exp(value). Of no values it is minus infinity.</summary>
    [MethodImpl(Kernel.Hot)]
    public static double LogSumExp(ReadOnlySpan<double> values)
    {
        double top = values.IsEmpty ? double.NegativeInfinity : TensorPrimitives.Max(values);
        if (!double.IsFinite(top))
        {
            return top;
        }

        var vectors = MemoryMarshal.Cast<double, Lanes4>(values);
        Lanes4 sums = default, shift = Lanes4.Of(top);
        foreach (var vector in vectors)
        {
            sums += LaneMath.Exp(vector - shift);
        }

        double sum = sums.Sum();
        foreach (double value in values[(vectors.Length * Lanes4.Width)..])
        {
            sum += Math.Exp(value - top);
        }

        return top + Math.Log(sum);
    }

    /// <summary>The mean of the values that are not NaN; NaN if there are none.</summary>
    public static double MeanOfNumbers(ReadOnlySpan<double> values)
    {
        double sum = 0;
        int count = 0;
        foreach (double value in values)
        {
            if (!double.IsNaN(value))
            {
                sum += value;
                count++;
            }
        }

        return sum / count;
    }

    /// <summary>The sum of the products of three vectors, over the length of the first.</summary>
    [MethodImpl(Kernel.Hot)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b, ReadOnlySpan<double> c)
    {
        var first = MemoryMarshal.Cast<double, Vector256<double>>(a);
        var second = MemoryMarshal.Cast<double, Vector256<double>>(b)[..first.Length];
        var third = MemoryMarshal.Cast<double, Vector256<double>>(c)[..first.Length];
        Vector256<double> sums = default;
        for (int i = 0; i < first.Length; i++)
        {
            sums = Vector256.FusedMultiplyAdd(first[i] * second[i], third[i], sums);
        }

        double sum = sums[0] + sums[1] + (sums[2] + sums[3]);
        for (int i = first.Length * Vector256<double>.Count; i < a.Length; i++)
        {
            sum = Math.FusedMultiplyAdd(a[i] * b[i], c[i], sum);
        }

        return sum;
    }

    /// <summary>The sum of products, over the length of the first vector.</summary>
    [MethodImpl(Kernel.Hot)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var left = MemoryMarshal.Cast<double, Vector256<double>>(a);
        var right = MemoryMarshal.Cast<double, Vector256<double>>(b)[..left.Length];
        Vector256<double> even = default, odd = default;
        int i = 0;
        for (; i + 1 < left.Length; i += 2)
        {
            even = Vector256.FusedMultiplyAdd(left[i], right[i], even);
            odd = Vector256.FusedMultiplyAdd(left[i + 1], right[i + 1], odd);
        }

        even += odd;
        double sum = even[0] + even[1] + (even[2] + even[3]);
        for (i *= Vector256<double>.Count; i < a.Length; i++)
        {
            sum = Math.FusedMultiplyAdd(a[i], b[i], sum);
        }

        return sum;
    }
}
