using System.Runtime.CompilerServices;

namespace LeakLoc.Numerics;

/// <summary>A positive definite matrix C = L·Lᵀ. With W = L⁻¹, if r has covariance C, then W·r has the identity. Immutable.</summary>
/// <remarks>
/// It works in panels, so that nearly all of its time is in <see cref="Matrix"/>'s products. Vectors are whitened by substitution.
/// W costs as much again as L, and is formed only for work on whole matrices.
/// </remarks>
internal sealed class Cholesky
{
    private const int Panel = 32;

    // Lᵀ. What lies below its diagonal is not used.
    private readonly Matrix _upper;
    private Matrix? _whitener;

    /// <summary>Factors a matrix, of which only the diagonal and what lies above it count.</summary>
    /// <exception cref="ArithmeticException">The matrix is not positive definite.</exception>
    public Cholesky(Matrix symmetric, bool mayOverwrite = false)
    {
        _upper = Factor(mayOverwrite ? symmetric : symmetric.Copy());
        for (int row = 0; row < Size; row++)
        {
            LogDeterminant += 2 * Math.Log(_upper[row, row]);
        }
    }

    /// <summary>W, a lower triangle.</summary>
    public Matrix Whitener => _whitener ??= Invert(new Matrix(Size, Size));

    public double LogDeterminant { get; }

    private int Size => _upper.Rows;

    /// <summary>L.</summary>
    public Matrix Root()
    {
        var lower = _upper.Transposed();
        for (int row = 0; row < Size; row++)
        {
            lower[row][(row + 1)..].Clear();
        }

        return lower;
    }

    /// <summary>W·r.</summary>
    [MethodImpl(Kernel.Hot)]
    public double[] Whiten(ReadOnlySpan<double> vector)
    {
        const int Strip = 8;
        double[] whitened = vector[..Size].ToArray();
        Span<double> weights = stackalloc double[Strip];
        for (int first = 0; first < Size; first += Strip)
        {
            int end = Math.Min(first + Strip, Size);
            for (int row = first; row < end; row++)
            {
                ReadOnlySpan<double> upper = _upper[row];
                double weight = weights[row - first] = -(whitened[row] /= upper[row]);
                for (int later = row + 1; later < end; later++)
                {
                    whitened[later] = Math.FusedMultiplyAdd(weight, upper[later], whitened[later]);
                }
            }

            _upper.AddRowsTo(whitened.AsSpan(end), weights[..(end - first)], first, end);
        }

        return whitened;
    }

    /// <summary>W times each column.</summary>
    public Matrix Whiten(Matrix columns) => new Matrix(Size, columns.Columns).AddLowerProduct(1, Whitener, columns);

    /// <summary>A multiple of W times each row.</summary>
    public Matrix WhitenRows(Matrix rows, double factor = 1, int threads = 1)
    {
        const int RowsAtOnce = 3 * Matrix.BlockSize;
        using var scratch = new Scratch();
        var whitened = new Matrix(rows.Rows, Size);
        var transposed = Whitener.Transposed(into: scratch.Matrix(Size, Size));
        ParallelLoop.ForParts(rows.Rows, RowsAtOnce, threads, (row, count) =>
        {
            for (int first = 0; first < Size; first += Panel)
            {
                int width = Math.Min(Panel, Size - first);
                whitened.Block(row, first, count, width)
                    .AddProduct(factor, rows.Block(row, 0, count, first + width), transposed.Block(0, first, first + width, width));
            }
        });
        return whitened;
    }

    /// <summary>C⁻¹·r.</summary>
    public double[] Solve(ReadOnlySpan<double> vector) => SolveWhitened(Whiten(vector));

    /// <summary>Wᵀ·w, which is C⁻¹·r where w is r whitened.</summary>
    public double[] SolveWhitened(ReadOnlySpan<double> whitened)
    {
        double[] solution = [.. whitened];
        for (int row = Size - 1; row >= 0; row--)
        {
            solution[row] = (solution[row] - Dense.Dot(_upper[row][(row + 1)..], solution.AsSpan(row + 1))) / _upper[row, row];
        }

        return solution;
    }

    /// <summary>C⁻¹.</summary>
    public Matrix Inverse()
    {
        using var scratch = new Scratch();
        return PrecisionOf(WhitenerIn(scratch), new Matrix(Size, Size));
    }

    /// <summary>W, for work that has no use for it afterwards.</summary>
    public Matrix WhitenerIn(Scratch scratch) => _whitener ?? Invert(scratch.Matrix(Size, Size));

    /// <summary>Turns a matrix of zeros into C⁻¹ = Wᵀ·W.</summary>
    public static Matrix PrecisionOf(Matrix whitener, Matrix zeros)
    {
        // Narrow strips leave out most of the zeros in W, and most of the result's upper half.
        const int Strip = 24;
        for (int first = 0; first < whitener.Rows; first += Strip)
        {
            int count = Math.Min(Strip, whitener.Rows - first);
            int below = whitener.Rows - first;
            zeros.Block(first, 0, count, first + count)
                .AddTransposedProduct(1, whitener.Block(first, first, below, count), whitener.Block(first, 0, below, first + count));
        }

        return zeros.MirrorLower();
    }

    [MethodImpl(Kernel.Hot)]
    private static Matrix Factor(Matrix upper)
    {
        int size = upper.Rows;
        Span<double> weights = stackalloc double[Panel];
        for (int first = 0; first < size; first += Panel)
        {
            int count = Math.Min(Panel, size - first);
            upper.Block(first, first, count, size - first)
                .AddTransposedProduct(-1, upper.Block(0, first, first, count), upper.Block(0, first, first, size - first));
            for (int row = first; row < first + count; row++)
            {
                var rest = upper[row][row..];
                upper.AddRowsTo(rest, NegatedColumn(upper, first, row, weights), first, row);
                Dense.Scale(
                    rest, rest[0] > 0 ? 1 / Math.Sqrt(rest[0]) : throw new ArithmeticException("A covariance is not positive definite."));
            }
        }

        return upper;
    }

    // From a panel's first row down to just above the diagonal.
    [MethodImpl(Kernel.Inline)]
    private static Span<double> NegatedColumn(Matrix upper, int first, int column, Span<double> room)
    {
        var values = room[..(column - first)];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = -upper[first + i, column];
        }

        return values;
    }

    // Turns zeros into W.
    [MethodImpl(Kernel.Hot)]
    private Matrix Invert(Matrix inverse)
    {
        Span<double> weights = stackalloc double[Panel];
        for (int first = 0; first < Size; first += Panel)
        {
            int count = Math.Min(Panel, Size - first);
            for (int column = 0; column < first; column += Matrix.BlockSize)
            {
                int width = Math.Min(Matrix.BlockSize, first - column);
                inverse.Block(first, column, count, width).AddTransposedProduct(
                    -1, _upper.Block(column, first, first - column, count), inverse.Block(column, column, first - column, width));
            }

            for (int row = first; row < first + count; row++)
            {
                inverse.AddRowsTo(inverse[row][..row], NegatedColumn(_upper, first, row, weights), first, 0);
                inverse[row, row] = 1;
                Dense.Scale(inverse[row][..(row + 1)], 1 / _upper[row, row]);
            }
        }

        return inverse;
    }
}
