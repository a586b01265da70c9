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
        ReadOnlySpan<int> start = pattern.Start, rows = pattern.Rows, targets = pattern.Targets;
        int next = 0;
        for (int column = 0; column < start.Length - 1; column++)
        {
            int first = start[column], last = start[column + 1] - 1;

            // Most nodes have one, two or three neighbours left when their turn comes, and loops that short cost more than their work.
            switch (last - first)
            {
                case 1:
                    EliminateOne(matrix, x, x[column], first, rows[first], targets[next++]);
                    continue;
                case 2:
                    EliminateTwo(matrix, x, x[column], first, rows.Slice(first, 2), targets.Slice(next, 3));
                    next += 3;
                    continue;
                case 3:
                    EliminateThree(matrix, x, x[column], first, rows.Slice(first, 3), targets.Slice(next, 6));
                    next += 6;
                    continue;
            }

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

    [MethodImpl(Kernel.Inline)]
    private static void EliminateOne<T>(Span<T> matrix, Span<T> x, T load, int first, int row, int target)
        where T : unmanaged, ILanes<T>
    {
        var column = matrix.Slice(first, 2);
        T ground = column[1], inverse = T.Of(1) / (ground + column[0]), share = column[0] * inverse;
        (column[0], column[1]) = (share, inverse);
        Add(ref x[row], share, load);
        Add(ref matrix[target], share, ground);
    }

    [MethodImpl(Kernel.Inline)]
    private static void EliminateTwo<T>(Span<T> matrix, Span<T> x, T load, int first, ReadOnlySpan<int> rows, ReadOnlySpan<int> targets)
        where T : unmanaged, ILanes<T>
    {
        var column = matrix.Slice(first, 3);
        T b = column[1], ground = column[2], inverse = T.Of(1) / (ground + column[0] + b);
        T shareA = column[0] * inverse, shareB = b * inverse;
        (column[0], column[1], column[2]) = (shareA, shareB, inverse);
        Add(ref x[rows[0]], shareA, load);
        Add(ref x[rows[1]], shareB, load);
        Add(ref matrix[targets[0]], shareA, b);
        Add(ref matrix[targets[1]], shareA, ground);
        Add(ref matrix[targets[2]], shareB, ground);
    }

    [MethodImpl(Kernel.Inline)]
    private static void EliminateThree<T>(Span<T> matrix, Span<T> x, T load, int first, ReadOnlySpan<int> rows, ReadOnlySpan<int> targets)
        where T : unmanaged, ILanes<T>
    {
        var column = matrix.Slice(first, 4);
        T b = column[1], c = column[2], ground = column[3], inverse = T.Of(1) / (ground + column[0] + b + c);
        T shareA = column[0] * inverse, shareB = b * inverse, shareC = c * inverse;
        (column[0], column[1], column[2], column[3]) = (shareA, shareB, shareC, inverse);
        Add(ref x[rows[0]], shareA, load);
        Add(ref x[rows[1]], shareB, load);
        Add(ref x[rows[2]], shareC, load);
        Add(ref matrix[targets[0]], shareA, b);
        Add(ref matrix[targets[1]], shareA, c);
        Add(ref matrix[targets[2]], shareA, ground);
        Add(ref matrix[targets[3]], shareB, c);
        Add(ref matrix[targets[4]], shareB, ground);
        Add(ref matrix[targets[5]], shareC, ground);
    }

    [MethodImpl(Kernel.Inline)]
    private static void Add<T>(ref T sum, T a, T b)
        where T : unmanaged, ILanes<T> => sum = T.Fma(a, b, sum);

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
