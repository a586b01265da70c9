using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LeakLoc.Hydraulics.Lanes;

namespace LeakLoc.Hydraulics.Sparse;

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
        ReadOnlySpan<int> start = pattern.Start, rows = pattern.Rows, targets = pattern.Targets;
        int next = 0;
        for (int column = 0; column < start.Length - 1; column++)
        {
            int first = start[column], last = start[column + 1] - 1;
            T pivot = matrix[last];
            for (int slot = first; slot < last; slot++)
            {
                pivot += matrix[slot];
            }

            T inverse = T.Of(1) / pivot;
            T load = x[column];
            for (int slot = first; slot < last; slot++)
            {
                T share = matrix[slot] * inverse;
                matrix[slot] = share;
                ref T row = ref x[rows[slot]];
                row = T.Fma(share, load, row);
                if (last - first < SparsePattern.ListedLength)
                {
                    for (int other = slot + 1; other <= last; other++)
                    {
                        ref T target = ref matrix[targets[next++]];
                        target = T.Fma(share, matrix[other], target);
                    }
                }
                else
                {
                    Merge(pattern, matrix, slot, last);
                }
            }

            matrix[last] = inverse;
        }

        Back(pattern, matrix, x);
    }

    /// <summary>Solves for another right side with a matrix that is already factored.</summary>
    [MethodImpl(Kernel.Hot)]
    public static void Solve<T>(SparsePattern pattern, ReadOnlySpan<T> factor, Span<T> x)
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<int> start = pattern.Start, rows = pattern.Rows;
        for (int column = 0; column < start.Length - 1; column++)
        {
            T load = x[column];
            for (int slot = start[column], last = start[column + 1] - 1; slot < last; slot++)
            {
                ref T row = ref x[rows[slot]];
                row = T.Fma(factor[slot], load, row);
            }
        }

        Back(pattern, factor, x);
    }

    [MethodImpl(Kernel.Hot)]
    private static void Back<T>(SparsePattern pattern, ReadOnlySpan<T> factor, Span<T> x)
        where T : unmanaged, ILanes<T>
    {
        ReadOnlySpan<int> start = pattern.Start, rows = pattern.Rows;
        x[pattern.Ground] = default;
        for (int column = start.Length - 2; column >= 0; column--)
        {
            int last = start[column + 1] - 1;
            T sum = x[column] * factor[last];
            for (int slot = start[column]; slot < last; slot++)
            {
                sum = T.Fma(factor[slot], x[rows[slot]], sum);
            }

            x[column] = sum;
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
