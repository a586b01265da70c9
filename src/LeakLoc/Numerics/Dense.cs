using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LeakLoc.Numerics;

/// <summary>Loops over dense vectors. Sums are taken in a fixed order, so results have the same bits on every machine.</summary>
internal static class Dense
{
    /// <summary>target += factor · source, over the length of the target.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        source = source[..target.Length];
        var to = MemoryMarshal.Cast<double, Vector<double>>(target);
        var from = MemoryMarshal.Cast<double, Vector<double>>(source)[..to.Length];
        var scale = new Vector<double>(factor);
        for (int i = 0; i < to.Length; i++)
        {
            to[i] = Vector.FusedMultiplyAdd(scale, from[i], to[i]);
        }

        for (int i = to.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] = Math.FusedMultiplyAdd(factor, source[i], target[i]);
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
    [MethodImpl(Kernel.Hot)]
    public static void Multiply(Span<double> target, ReadOnlySpan<double> factors)
    {
        var to = MemoryMarshal.Cast<double, Vector<double>>(target);
        var by = MemoryMarshal.Cast<double, Vector<double>>(factors)[..to.Length];
        for (int i = 0; i < to.Length; i++)
        {
            to[i] *= by[i];
        }

        for (int i = to.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] *= factors[i];
        }
    }

    [MethodImpl(Kernel.Hot)]
    public static void Scale(Span<double> target, double factor)
    {
        var to = MemoryMarshal.Cast<double, Vector<double>>(target);
        for (int i = 0; i < to.Length; i++)
        {
            to[i] *= factor;
        }

        for (int i = to.Length * Vector<double>.Count; i < target.Length; i++)
        {
            target[i] *= factor;
        }
    }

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
