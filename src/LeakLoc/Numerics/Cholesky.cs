using System.Runtime.CompilerServices;

namespace LeakLoc.Numerics;

/// <summary>A positive definite matrix C = L·Lᵀ, kept as W = L⁻¹. If r has covariance C, then W·r has the identity. Immutable.</summary>
/// <remarks>It works in blocks, so that nearly all of its time is in <see cref="Matrix"/>'s product.</remarks>
internal sealed class Cholesky
{
    private const int Panel = 32;

    /// <exception cref="ArithmeticException">The matrix is not positive definite.</exception>
    public Cholesky(Matrix symmetric, bool mayOverwrite = false)
    {
        var upper = Factor(mayOverwrite ? symmetric : symmetric.Copy());
        for (int row = 0; row < upper.Rows; row++)
        {
            LogDeterminant += 2 * Math.Log(upper[row, row]);
        }

        Whitener = InvertTransposed(upper);
    }

    /// <summary>W, a lower triangle.</summary>
    public Matrix Whitener { get; }

    public double LogDeterminant { get; }

    private int Size => Whitener.Rows;

    /// <summary>W·r.</summary>
    public double[] Whiten(ReadOnlySpan<double> vector)
    {
        double[] whitened = new double[Size];
        for (int row = 0; row < Size; row++)
        {
            whitened[row] = Dense.Dot(vector[..(row + 1)], Whitener[row]);
        }

        return whitened;
    }

    /// <summary>W times each column.</summary>
    public Matrix Whiten(Matrix columns)
    {
        var whitened = new Matrix(Size, columns.Columns);
        for (int first = 0; first < Size; first += Matrix.BlockSize)
        {
            int count = Math.Min(Matrix.BlockSize, Size - first);
            whitened.Block(first, 0, count, columns.Columns)
                .AddProduct(1, Whitener.Block(first, 0, count, first + count), columns.Top(first + count));
        }

        return whitened;
    }

    /// <summary>A multiple of W times each row.</summary>
    public Matrix WhitenRows(Matrix rows, double factor = 1, int threads = 1)
    {
        const int RowsAtOnce = 3 * Matrix.BlockSize;
        var whitened = new Matrix(rows.Rows, Size);
        var transposed = Whitener.Transposed();
        ParallelLoop.ForEach((rows.Rows + RowsAtOnce - 1) / RowsAtOnce, threads, part =>
        {
            int row = part * RowsAtOnce;
            int count = Math.Min(RowsAtOnce, rows.Rows - row);
            for (int first = 0; first < Size; first += Panel)
            {
                int width = Math.Min(Panel, Size - first);
                whitened.Block(row, first, count, width)
                    .AddProduct(factor, rows.Block(row, 0, count, first + width), transposed.Block(0, first, first + width, width));
            }
        }, CancellationToken.None);

        return whitened;
    }

    /// <summary>C⁻¹·r.</summary>
    public double[] Solve(ReadOnlySpan<double> vector) => Whitener.TransposedTimes(Whiten(vector));

    /// <summary>C⁻¹ = Wᵀ·W.</summary>
    public Matrix Inverse()
    {
        var inverse = new Matrix(Size, Size);
        for (int first = 0; first < Size; first += Matrix.BlockSize)
        {
            int count = Math.Min(Matrix.BlockSize, Size - first);
            int below = Size - first;
            inverse.Block(first, 0, count, first + count)
                .AddTransposedProduct(1, Whitener.Block(first, first, below, count), Whitener.Block(first, 0, below, first + count));
        }

        return inverse.MirrorLower();
    }

    // Lᵀ, a panel of rows at a time. What lies below its diagonal is not used.
    [MethodImpl(Kernel.Hot)]
    private static Matrix Factor(Matrix upper)
    {
        int size = upper.Rows;
        for (int first = 0; first < size; first += Panel)
        {
            int count = Math.Min(Panel, size - first);
            upper.Block(first, first, count, size - first)
                .AddTransposedProduct(-1, upper.Block(0, first, first, count), upper.Block(0, first, first, size - first));
            for (int row = first; row < first + count; row++)
            {
                var rest = upper[row][row..];
                for (int earlier = first; earlier < row; earlier++)
                {
                    Dense.AddScaled(rest, -upper[earlier, row], upper[earlier][row..]);
                }

                Dense.Scale(
                    rest, rest[0] > 0 ? 1 / Math.Sqrt(rest[0]) : throw new ArithmeticException("A covariance is not positive definite."));
            }
        }

        return upper;
    }

    [MethodImpl(Kernel.Hot)]
    private static Matrix InvertTransposed(Matrix upper)
    {
        int size = upper.Rows;
        var inverse = Matrix.Identity(size);
        for (int first = 0; first < size; first += Panel)
        {
            int count = Math.Min(Panel, size - first);
            for (int column = 0; column < first; column += Matrix.BlockSize)
            {
                int width = Math.Min(Matrix.BlockSize, first - column);
                inverse.Block(first, column, count, width).AddTransposedProduct(
                    -1, upper.Block(column, first, first - column, count), inverse.Block(column, column, first - column, width));
            }

            for (int row = first; row < first + count; row++)
            {
                for (int earlier = first; earlier < row; earlier++)
                {
                    Dense.AddScaled(inverse[row][..(earlier + 1)], -upper[earlier, row], inverse[earlier]);
                }

                Dense.Scale(inverse[row][..(row + 1)], 1 / upper[row, row]);
            }
        }

        return inverse;
    }
}
