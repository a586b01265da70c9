using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>All that a search needs to know of every linear signature s, once it is whitened. Immutable.</summary>
/// <remarks>The whitened signatures themselves take megabytes under each covariance that is tried, and are not kept.</remarks>
internal sealed class WhitenedSignatures
{
    private const int RowsAtOnce = 48;

    /// <param name="signatures">The signatures.</param>
    /// <param name="covariance">What whitens them.</param>
    /// <param name="scale">A further factor on them.</param>
    /// <param name="directions">Some vectors, each a column.</param>
    /// <param name="threads">The most threads to use.</param>
    public WhitenedSignatures(SignatureTable signatures, Cholesky covariance, double scale, Matrix directions, int threads)
    {
        var linear = signatures.Linear;
        var (rows, columns) = (linear.Observations, linear.Throughout.Columns);
        var ends = signatures.Catalog.Pairs;
        Squares = new double[linear.Count];
        EndProducts = new double[linear.Courses.Length * ends.Length];
        Projections = new Matrix(linear.Count, directions.Columns);
        using var scratch = new Scratch();
        var whitener = covariance.WhitenerIn(scratch).Copy(into: scratch.Matrix(rows, rows));

        // Only the columns that are paired are needed side by side.
        int paired = ends.Select(pair => Math.Max(pair.Start, pair.End) + LinearSignatures.ColumnsAtOnce).DefaultIfEmpty().Max();
        var whitened = scratch.Uncleared(rows, Math.Min(paired, columns));
        foreach (var (course, runs) in linear.Courses.Index())
        {
            for (int row = 0; row < rows; row++)
            {
                Dense.Multiply(whitener[row], runs);
            }

            ParallelLoop.ForParts(columns, LinearSignatures.ColumnsAtOnce, threads, (first, count) =>
            {
                using var own = new Scratch();
                var block = (first + count <= whitened.Columns ? whitened.Block(0, first, rows, count).Clear() : own.Matrix(rows, count))
                    .AddLowerProduct(scale, whitener, linear.Throughout.Block(0, first, rows, count));
                Projections.Block((course * columns) + first, 0, count, directions.Columns).AddTransposedProduct(1, block, directions);
                for (int row = 0; row < rows; row++)
                {
                    Dense.AddProduct(Squares.AsSpan((course * columns) + first, count), 1, block[row], block[row]);
                }
            });
            double[][] parts = ParallelLoop.Select((rows + RowsAtOnce - 1) / RowsAtOnce, threads,
                part => ProductsOfEnds(whitened, part * RowsAtOnce, ends), CancellationToken.None);
            Array.ForEach(parts, part => Dense.AddScaled(EndProducts.AsSpan(course * ends.Length, ends.Length), 1, part));
        }
    }

    /// <summary>By column, sᵀs.</summary>
    public double[] Squares { get; }

    /// <summary>By <see cref="HypothesisCatalog.PairOf"/>, the product of the two columns.</summary>
    public double[] EndProducts { get; }

    /// <summary>By column and direction, their product.</summary>
    public Matrix Projections { get; }

    // Over some rows.
    [MethodImpl(Kernel.Hot)]
    private static double[] ProductsOfEnds(Matrix whitened, int firstRow, ReadOnlySpan<(int Start, int End)> ends)
    {
        double[] products = new double[ends.Length];
        for (int row = firstRow; row < Math.Min(firstRow + RowsAtOnce, whitened.Rows); row++)
        {
            ReadOnlySpan<double> values = whitened[row];
            for (int i = 0; i < ends.Length; i++)
            {
                products[i] = Math.FusedMultiplyAdd(values[ends[i].Start], values[ends[i].End], products[i]);
            }
        }

        return products;
    }
}
