using System.Runtime.CompilerServices;
using LeakLoc.Numerics;

namespace LeakLoc.Inference;

/// <summary>The linear signature of each of a catalog's columns. Immutable.</summary>
/// <remarks>
/// Where there is a course, the second half of the columns are those of timed events. Each is its twin in the first half, with zeros
/// outside the course, and is not stored.
/// </remarks>
internal sealed class LinearSignatures
{
    /// <summary>A block this wide stays in the processor's second cache.</summary>
    public const int ColumnsAtOnce = 192;

    private const int RowsAtOnce = 16;

    public LinearSignatures(HypothesisCatalog catalog, Linearization linearization, int threads)
    {
        var (groups, responses) = (linearization.Groups, linearization.Responses);
        int[] rows = [.. Enumerable.Range(0, responses.Rows)];
        double[] always = Array.ConvertAll(rows, _ => 1.0);
        Courses = catalog.HasCourse
            ? [always, Array.ConvertAll(rows, row => groups.IsInCourse[groups.Members[row % groups.Count][0]] ? 1.0 : 0)]
            : [always];
        Throughout = responses.WideMatrix(catalog.Columns.Sum(each => each.Indices.Length));
        Matrix[] sources = [.. catalog.Columns.Select(each => each.Kind.Columns(responses))];
        ParallelLoop.ForParts(rows.Length, RowsAtOnce, threads, (first, count) => Gather(catalog.Columns, sources, first, count));
    }

    /// <summary>By observation and column, the signatures of events that run all through the readings.</summary>
    public Matrix Throughout { get; }

    /// <summary>For those events, and then for any timed ones: 1 for each observation in which they run, or else 0.</summary>
    public double[][] Courses { get; }

    public int Count => Courses.Length * Throughout.Columns;

    public int Observations => Throughout.Rows;

    /// <summary>Adds a multiple of one signature to a vector.</summary>
    [MethodImpl(Kernel.Hot)]
    public void AddTo(Span<double> sum, double factor, int column)
    {
        var (course, twin) = Math.DivRem(column, Throughout.Columns);
        double[] runs = Courses[course];
        for (int row = 0; row < sum.Length; row++)
        {
            sum[row] = Math.FusedMultiplyAdd(runs[row] * Throughout[row, twin], factor, sum[row]);
        }
    }

    /// <summary>Adds each signature's product with a vector to its entry in <paramref name="products"/>.</summary>
    public void AddProducts(double[] vector, double[] products, int threads)
    {
        double[][] weights = Array.ConvertAll(Courses, runs => (double[])[.. runs]);
        Array.ForEach(weights, each => Dense.Multiply(each, vector));
        ParallelLoop.ForParts(Throughout.Columns, ColumnsAtOnce, threads, (first, count) =>
        {
            var block = Throughout.Block(0, first, Observations, count);
            for (int course = 0; course < weights.Length; course++)
            {
                block.AddTransposedTimes(weights[course], products.AsSpan((course * Throughout.Columns) + first, count));
            }
        });
    }

    [MethodImpl(Kernel.Hot)]
    private void Gather(KindColumns[] columns, Matrix[] sources, int firstRow, int rows)
    {
        for (int row = firstRow; row < firstRow + rows; row++)
        {
            var rest = Throughout[row];
            for (int kind = 0; kind < columns.Length; kind++)
            {
                int[] indices = columns[kind].Indices;
                ReadOnlySpan<double> source = sources[kind][row];
                for (int i = 0; i < indices.Length; i++)
                {
                    rest[i] = source[indices[i]];
                }

                rest = rest[indices.Length..];
            }
        }
    }
}
