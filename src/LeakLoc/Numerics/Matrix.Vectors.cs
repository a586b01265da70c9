using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace LeakLoc.Numerics;

// Products of a matrix and a vector. Four sums are kept in registers at a time, since one alone would wait on its own last step.
// The vectors have one width on every machine, and so the results have the same bits.
internal sealed partial class Matrix
{
    private const int Width = 4;

    /// <summary>This matrix times a vector.</summary>
    public double[] Times(ReadOnlySpan<double> vector)
    {
        double[] result = new double[Rows];
        Times(vector, result);
        return result;
    }

    /// <summary>Writes this matrix times a vector to the start of <paramref name="result"/>.</summary>
    [MethodImpl(Kernel.Hot)]
    public void Times(ReadOnlySpan<double> vector, Span<double> result)
    {
        vector = vector[..Columns];
        var x = Vectors(vector);
        for (int row = 0, last = Rows - 1; row <= last; row += 4)
        {
            int second = Math.Min(row + 1, last), third = Math.Min(row + 2, last), fourth = Math.Min(row + 3, last);
            ref double a = ref StartOf(row), b = ref StartOf(second), c = ref StartOf(third), d = ref StartOf(fourth);
            Vector256<double> sumsA = default, sumsB = default, sumsC = default, sumsD = default;
            nuint at = 0;
            foreach (var part in x)
            {
                sumsA = Vector256.FusedMultiplyAdd(Vector256.LoadUnsafe(ref a, at), part, sumsA);
                sumsB = Vector256.FusedMultiplyAdd(Vector256.LoadUnsafe(ref b, at), part, sumsB);
                sumsC = Vector256.FusedMultiplyAdd(Vector256.LoadUnsafe(ref c, at), part, sumsC);
                sumsD = Vector256.FusedMultiplyAdd(Vector256.LoadUnsafe(ref d, at), part, sumsD);
                at += Width;
            }

            double sumA = Total(sumsA), sumB = Total(sumsB), sumC = Total(sumsC), sumD = Total(sumsD);
            for (int i = (int)at; i < vector.Length; i++)
            {
                sumA = Math.FusedMultiplyAdd(Unsafe.Add(ref a, i), vector[i], sumA);
                sumB = Math.FusedMultiplyAdd(Unsafe.Add(ref b, i), vector[i], sumB);
                sumC = Math.FusedMultiplyAdd(Unsafe.Add(ref c, i), vector[i], sumC);
                sumD = Math.FusedMultiplyAdd(Unsafe.Add(ref d, i), vector[i], sumD);
            }

            (result[row], result[second], result[third], result[fourth]) = (sumA, sumB, sumC, sumD);
        }
    }

    /// <summary>This matrix's transpose times a vector.</summary>
    public double[] TransposedTimes(ReadOnlySpan<double> vector)
    {
        double[] sum = new double[Columns];
        AddTransposedTimes(vector, sum);
        return sum;
    }

    /// <summary>Adds this matrix's transpose times a vector to the start of <paramref name="sum"/>.</summary>
    public void AddTransposedTimes(ReadOnlySpan<double> vector, Span<double> sum)
    {
        // A walk down the columns of many rows would miss the cache at every step.
        const int RowsAtOnce = 16;
        for (int row = 0; row < Rows; row += RowsAtOnce)
        {
            AddRowsTo(sum[..Columns], vector[row..Math.Min(row + RowsAtOnce, Rows)], row, 0);
        }
    }

    /// <summary>Adds a weighted sum of some rows, in their order, to a vector that is none of them.</summary>
    /// <param name="target">The vector.</param>
    /// <param name="weights">One for each row.</param>
    /// <param name="row">The first row.</param>
    /// <param name="column">The column that the vector starts at.</param>
    [MethodImpl(Kernel.Hot)]
    public void AddRowsTo(Span<double> target, ReadOnlySpan<double> weights, int row, int column)
    {
        CheckBlock(row, column, weights.Length, target.Length);
        if (target.Length < Width)
        {
            for (int k = 0; k < weights.Length; k++)
            {
                Dense.AddScaled(target, weights[k], this[row + k][column..]);
            }

            return;
        }

        for (int first = 0, count; first < target.Length && !weights.IsEmpty; first += count)
        {
            // A strip's four vectors may overlap, so no strip needs a tail, so long as the last is at least one vector long.
            int left = target.Length - first;
            count = left <= 4 * Width ? left : Math.Min(left - Width, 4 * Width);
            nuint fourth = (nuint)(count - Width), second = Math.Min(Width, fourth), third = Math.Min(2 * Width, fourth);
            ref double to = ref target[first], from = ref this[row, column + first];
            Vector256<double> a = Vector256.LoadUnsafe(ref to), b = Vector256.LoadUnsafe(ref to, second);
            Vector256<double> c = Vector256.LoadUnsafe(ref to, third), d = Vector256.LoadUnsafe(ref to, fourth);
            nint at = 0, stride = _stride;
            foreach (double weight in weights)
            {
                ref double source = ref Unsafe.Add(ref from, at);
                var factor = Vector256.Create(weight);
                a = Vector256.FusedMultiplyAdd(Vector256.LoadUnsafe(ref source), factor, a);
                b = Vector256.FusedMultiplyAdd(Vector256.LoadUnsafe(ref source, second), factor, b);
                c = Vector256.FusedMultiplyAdd(Vector256.LoadUnsafe(ref source, third), factor, c);
                d = Vector256.FusedMultiplyAdd(Vector256.LoadUnsafe(ref source, fourth), factor, d);
                at += stride;
            }

            a.StoreUnsafe(ref to);
            b.StoreUnsafe(ref to, second);
            c.StoreUnsafe(ref to, third);
            d.StoreUnsafe(ref to, fourth);
        }
    }

    /// <summary>The sum of the products of all entries with another matrix's.</summary>
    [MethodImpl(Kernel.Hot)]
    public double Dot(Matrix other)
    {
        Vector256<double> total = default;
        double tails = 0;
        for (int row = 0; row < Rows; row++)
        {
            ReadOnlySpan<double> own = this[row], others = other[row][..Columns];
            ReadOnlySpan<Vector256<double>> left = Vectors(own), right = Vectors(others)[..left.Length];
            Vector256<double> sums = default;
            for (int i = 0; i < left.Length; i++)
            {
                sums = Vector256.FusedMultiplyAdd(left[i], right[i], sums);
            }

            double tail = 0;
            for (int i = left.Length * Width; i < own.Length; i++)
            {
                tail = Math.FusedMultiplyAdd(own[i], others[i], tail);
            }

            total += sums;
            tails += tail;
        }

        return Total(total) + tails;
    }

    [MethodImpl(Kernel.Inline)]
    private static ReadOnlySpan<Vector256<double>> Vectors(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector256<double>>(values);

    [MethodImpl(Kernel.Inline)]
    private static double Total(Vector256<double> sums) => sums[0] + sums[1] + (sums[2] + sums[3]);

    [MethodImpl(Kernel.Inline)]
    private ref double StartOf(int row) => ref MemoryMarshal.GetReference(this[row]);
}
