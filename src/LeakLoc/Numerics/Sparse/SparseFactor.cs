using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace LeakLoc.Numerics;

/// <summary>LDLᵀ factorization of a matrix of conductances, one matrix in each lane.</summary>
/// <remarks>
/// Conductances span fifteen orders of magnitude between a shut valve and a stagnant pipe, and ordinary Cholesky subtracts its
/// way to a negative pivot there. Here eliminating a row is a star-mesh transform: a pivot is the sum of its column, and
/// every update adds. Nothing cancels, so a pivot is positive whenever its row has any path to ground.
/// </remarks>
internal static class SparseFactor
{
    /// <summary>Factors the matrix and solves for one right side, both in place.</summary>
    /// <param name="pattern">The layout of the matrix.</param>
    /// <param name="matrix">Conductances on entry. On return the multipliers, with the pivot's reciprocal in each ground slot.</param>
    /// <param name="x">The right side on entry and the solution on return, by row. The ground row returns as zero.</param>
    [MethodImpl(Kernel.Hot)]
    public static void FactorAndSolve<T>(SparsePattern pattern, Span<T> matrix, Span<T> x)
        where T : unmanaged, ILanes<T>
    {
        Unchecked<T> values = new(matrix, pattern.SlotCount), right = new(x, pattern.Ground + 1);
        Unchecked<int> rows = new(pattern.Rows, pattern.Rows.Length), targets = new(pattern.Targets, pattern.Targets.Length);
        nint column = 0, first = 0, next = 0;
        foreach (var (length, columns) in pattern.Runs)
        {
            // Most nodes have one, two or three neighbours left when their turn comes, and loops that short cost more than their work.
            nint end = column + columns;
            for (; length == 1 && column < end; column++, first += 2, next++)
            {
                T a = values[first], ground = values[first + 1], inverse = T.Of(1) / (ground + a), share = a * inverse;
                (values[first], values[first + 1]) = (share, inverse);
                T.AddProduct(ref right[rows[first]], share, right[column]);
                T.AddProduct(ref values[targets[next]], share, ground);
            }

            for (; length == 2 && column < end; column++, first += 3, next += 3)
            {
                T a = values[first], b = values[first + 1], ground = values[first + 2], inverse = T.Of(1) / (ground + a + b);
                T shareA = a * inverse, shareB = b * inverse, load = right[column];
                (values[first], values[first + 1], values[first + 2]) = (shareA, shareB, inverse);
                T.AddProduct(ref right[rows[first]], shareA, load);
                T.AddProduct(ref right[rows[first + 1]], shareB, load);
                T.AddProduct(ref values[targets[next]], shareA, b);
                T.AddProduct(ref values[targets[next + 1]], shareA, ground);
                T.AddProduct(ref values[targets[next + 2]], shareB, ground);
            }

            for (; length == 3 && column < end; column++, first += 4, next += 6)
            {
                T a = values[first], b = values[first + 1], c = values[first + 2], ground = values[first + 3];
                T inverse = T.Of(1) / (ground + a + b + c);
                T shareA = a * inverse, shareB = b * inverse, shareC = c * inverse, load = right[column];
                (values[first], values[first + 1], values[first + 2], values[first + 3]) = (shareA, shareB, shareC, inverse);
                T.AddProduct(ref right[rows[first]], shareA, load);
                T.AddProduct(ref right[rows[first + 1]], shareB, load);
                T.AddProduct(ref right[rows[first + 2]], shareC, load);
                T.AddProduct(ref values[targets[next]], shareA, b);
                T.AddProduct(ref values[targets[next + 1]], shareA, c);
                T.AddProduct(ref values[targets[next + 2]], shareA, ground);
                T.AddProduct(ref values[targets[next + 3]], shareB, c);
                T.AddProduct(ref values[targets[next + 4]], shareB, ground);
                T.AddProduct(ref values[targets[next + 5]], shareC, ground);
            }

            for (; length < SparsePattern.ListedLength && column < end; column++, first += length + 1)
            {
                nint last = first + length;
                T inverse = InversePivot(values, first, last), load = right[column], ground = values[last];
                for (nint slot = first; slot < last; slot++)
                {
                    T share = values[slot] *= inverse;
                    T.AddProduct(ref right[rows[slot]], share, load);
                    for (nint other = slot + 1; other < last; other++)
                    {
                        T.AddProduct(ref values[targets[next++]], share, values[other]);
                    }

                    T.AddProduct(ref values[targets[next++]], share, ground);
                }

                values[last] = inverse;
            }

            for (; column < end; column++, first += length + 1)
            {
                EliminateLong(pattern, matrix, x, (int)column);
            }
        }

        Back<T>(pattern, matrix, x);
    }

    /// <summary>Solves for another right side with one matrix that is already factored. Zeros in it save time.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void Solve(SparsePattern pattern, ReadOnlySpan<double> factor, Span<double> x)
    {
        for (int column = 0; column < pattern.Ground; column++)
        {
            if (x[column] is var load and not 0)
            {
                for (int slot = pattern.Start[column], last = pattern.Start[column + 1] - 1; slot < last; slot++)
                {
                    x[pattern.Rows[slot]] = Math.FusedMultiplyAdd(factor[slot], load, x[pattern.Rows[slot]]);
                }
            }
        }

        Back(pattern, MemoryMarshal.Cast<double, Lanes1>(factor), MemoryMarshal.Cast<double, Lanes1>(x));
    }

    [MethodImpl(Kernel.Inline)]
    private static T InversePivot<T>(Unchecked<T> values, nint first, nint last)
        where T : unmanaged, ILanes<T>
    {
        T pivot = values[last];
        for (nint slot = first; slot < last; slot++)
        {
            pivot += values[slot];
        }

        return T.Of(1) / pivot;
    }

    // A column whose updates are not listed.
    [MethodImpl(Kernel.Leaf)]
    private static void EliminateLong<T>(SparsePattern pattern, Span<T> matrix, Span<T> x, int column)
        where T : unmanaged, ILanes<T>
    {
        int first = pattern.Start[column], last = pattern.Start[column + 1] - 1;
        T inverse = InversePivot(new Unchecked<T>(matrix, last + 1), first, last);
        for (int slot = first; slot < last; slot++)
        {
            T.AddProduct(ref x[pattern.Rows[slot]], matrix[slot] *= inverse, x[column]);
            Merge(pattern, matrix, slot, last);
        }

        matrix[last] = inverse;
    }

    [MethodImpl(Kernel.Hot)]
    private static void Back<T>(SparsePattern pattern, ReadOnlySpan<T> factor, Span<T> x)
        where T : unmanaged, ILanes<T>
    {
        Unchecked<T> values = new(factor, pattern.SlotCount), solution = new(x, pattern.Ground + 1);
        var rows = new Unchecked<int>(pattern.Rows, pattern.Rows.Length);
        solution[pattern.Ground] = default;
        nint column = pattern.Ground - 1, last = pattern.Rows.Length - 1;
        for (int run = pattern.Runs.Length - 1; run >= 0; run--)
        {
            var (length, columns) = pattern.Runs[run];
            nint end = column - columns;
            for (; length == 1 && column > end; column--, last -= 2)
            {
                solution[column] = T.Fma(values[last - 1], solution[rows[last - 1]], solution[column] * values[last]);
            }

            for (; length == 2 && column > end; column--, last -= 3)
            {
                T sum = T.Fma(values[last - 2], solution[rows[last - 2]], solution[column] * values[last]);
                solution[column] = T.Fma(values[last - 1], solution[rows[last - 1]], sum);
            }

            for (; column > end; column--, last -= length + 1)
            {
                T sum = solution[column] * values[last];
                for (nint slot = last - length; slot < last; slot++)
                {
                    sum = T.Fma(values[slot], solution[rows[slot]], sum);
                }

                solution[column] = sum;
            }
        }
    }

    // The rest of this column is a subset of the column that it updates, so one walk along both finds every target.
    // The targets come in runs, along which a single scenario can use the whole vector.
    [MethodImpl(Kernel.Hot)]
    private static void Merge<T>(SparsePattern pattern, Span<T> matrix, int slot, int last)
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<int> rows = pattern.Rows;
        T share = matrix[slot];
        int target = pattern.Start[rows[slot]];
        for (int other = slot + 1, run; other <= last; other += run, target += run)
        {
            target += rows[target..].IndexOf(rows[other]);
            run = rows[other..(last + 1)].CommonPrefixLength(rows[target..]);
            Span<T> to = matrix.Slice(target, run), from = matrix.Slice(other, run);
            if (T.Width == 1)
            {
                Dense.AddScaled(MemoryMarshal.Cast<T, double>(to), Unsafe.As<T, double>(ref share), MemoryMarshal.Cast<T, double>(from));
                continue;
            }

            for (int i = 0; i < to.Length; i++)
            {
                to[i] = T.Fma(share, from[i], to[i]);
            }
        }
    }
}
