using LeakLoc.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Matrix = LeakLoc.Numerics.Matrix;

namespace LeakLoc.Tests.Numerics;

/// <summary>Expected values come from Math.NET. The sizes fill no vector, and the largest span several blocks and passes.</summary>
public sealed class DenseAlgebraTests
{
    private const double RoundOff = 1e-9;

    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(7, 3, 9)]
    [InlineData(17, 40, 33)]
    [InlineData(131, 301, 67)]
    [InlineData(301, 301, 19)]
    public void Products_agree_with_MathNet(int rows, int depth, int columns)
    {
        var a = Matrix<double>.Build.Random(rows, depth, seed: 1);
        var b = Matrix<double>.Build.Random(depth, columns, seed: 2);

        ShouldMatch(Ours(a) * Ours(b), a * b);
        ShouldMatch(new Matrix(rows, columns).AddTransposedProduct(-2, Ours(a.Transpose()), Ours(b)), -2 * a * b);
        ShouldMatch(new Matrix(rows, columns).AddLowerProduct(3, Ours(a.LowerTriangle()), Ours(b)), 3 * a.LowerTriangle() * b);
        ShouldMatch(Ours(a).TimesOwnTranspose(), a * a.Transpose());
        ShouldMatch(Ours(a * b).AddRowProducts(2, Ours(a), Ours(b.Transpose())), 3 * a * b);
        ShouldMatch(Ours(a).Transposed(), a.Transpose());
        Ours(a).Times(b.Column(0).ToArray()).Should().Equal(a * b.Column(0), Near);
        Ours(b).TransposedTimes(a.Row(0).ToArray()).Should().Equal(a.Row(0) * b, Near);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(33)]
    [InlineData(131)]
    public void A_factor_whitens_solves_and_inverts_as_MathNets_does(int size)
    {
        var root = Matrix<double>.Build.Random(size, size + 3, seed: 3);
        var covariance = (root * root.Transpose()) + Matrix<double>.Build.DenseIdentity(size);
        var columns = Matrix<double>.Build.Random(size, 5, seed: 4);
        var expected = covariance.Cholesky();

        var factor = new Cholesky(Ours(covariance));

        ShouldMatch(factor.Whitener, expected.Factor.Inverse());
        ShouldMatch(factor.Whiten(Ours(columns)), expected.Factor.Solve(columns));
        ShouldMatch(factor.Inverse(), covariance.Inverse());
        factor.Solve(columns.Column(0).ToArray()).Should().Equal(expected.Solve(columns.Column(0)), Near);
        factor.LogDeterminant.Should().BeApproximately(expected.DeterminantLn, RoundOff);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(1)]
    [InlineData(double.NaN)]
    public void A_matrix_that_is_not_positive_definite_is_refused(double correlation)
    {
        var matrix = Matrix.Identity(40);
        matrix[2, 37] = matrix[37, 2] = correlation;

        FluentActions.Invoking(() => new Cholesky(matrix)).Should().Throw<ArithmeticException>();
    }

    [Fact]
    public void A_weighted_sum_of_rows_is_right_at_every_length_and_offset()
    {
        var rows = Matrix<double>.Build.Random(5, 45, seed: 5);
        var weights = Vector<double>.Build.Random(3, seed: 6);
        for (int column = 0; column < rows.ColumnCount; column++)
        {
            double[] sum = [.. rows.Row(0).Skip(column)];

            Ours(rows).AddRowsTo(sum, weights.ToArray(), 2, column);

            sum.Should().Equal((rows.Row(0) + (weights * rows.SubMatrix(2, 3, 0, rows.ColumnCount))).Skip(column), Near);
        }
    }

    [Fact]
    public void A_product_into_a_block_leaves_the_rest_alone()
    {
        var a = Matrix<double>.Build.Random(7, 4, seed: 7);
        var b = Matrix<double>.Build.Random(4, 24, seed: 8);
        var expected = Matrix<double>.Build.Dense(20, 40, 1);
        var found = Ours(expected);
        expected.SetSubMatrix(3, 8, (a * b) + 1);

        found.Block(3, 8, 7, 24).AddProduct(1, Ours(a), Ours(b));

        ShouldMatch(found, expected);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(23)]
    public void The_logarithm_of_a_geometric_series_is_right_where_its_terms_would_overflow(int count)
    {
        double[] exponents = [.. Enumerable.Range(0, count).Select(i => 2000 - (0.5 * i))];

        Dense.LogSumExp(exponents).Should()
            .BeApproximately(2000 + Math.Log((1 - Math.Exp(-0.5 * count)) / (1 - Math.Exp(-0.5))), RoundOff);
    }

    [Fact]
    public void Terms_of_no_weight_add_nothing_to_a_sum_of_logarithms()
    {
        const double None = double.NegativeInfinity;

        Dense.LogSumExp([]).Should().Be(None);
        Dense.LogSumExp([None, None, None, None, None]).Should().Be(None);
        Dense.LogSumExp([None, 900, None, 900, None]).Should().BeApproximately(900 + Math.Log(2), RoundOff);
        Dense.LogAddExp(None, 900).Should().Be(900);
        Dense.LogAddExp(900, 900 + Math.Log(3)).Should().BeApproximately(900 + Math.Log(4), RoundOff);
    }

    [Fact]
    public void Memory_that_is_lent_again_holds_zeros()
    {
        using (var first = new Scratch())
        {
            first.Matrix(30, 30).Fill(double.NaN);
        }

        using var second = new Scratch();

        ShouldMatch(second.Matrix(31, 29), Matrix<double>.Build.Dense(31, 29));
    }

    [Fact]
    public void A_partition_sums_and_spreads_as_its_indicator_matrix_does()
    {
        var random = new Random(7);
        int[][] groupings = [[.. new int[45].Select(_ => random.Next(-1, 3))], [.. new int[45].Select(_ => random.Next(4, 9))]];
        var members = Matrix<double>.Build.Dense(45, 9, (element, group) => groupings.Count(groups => groups[element] == group));
        var values = Matrix<double>.Build.Random(3, 45, seed: 8);
        var byGroup = Vector<double>.Build.Random(9, seed: 9);
        double[] spread = new double[45];

        var partition = new Partition(groupings);
        partition.Spread(byGroup.ToArray(), spread);

        ShouldMatch(partition.Sum(Ours(values)), values * members);
        spread.Should().Equal(members * byGroup, Near);
    }

    private static bool Near(double found, double expected) => Math.Abs(found - expected) < RoundOff;

    private static Matrix Ours(Matrix<double> matrix)
    {
        var ours = new Matrix(matrix.RowCount, matrix.ColumnCount);
        for (int row = 0; row < ours.Rows; row++)
        {
            matrix.Row(row).ToArray().CopyTo(ours[row]);
        }

        return ours;
    }

    private static void ShouldMatch(Matrix found, Matrix<double> expected) =>
        (Matrix<double>.Build.Dense(found.Rows, found.Columns, (row, column) => found[row, column]) - expected).InfinityNorm().Should()
            .BeLessThan(RoundOff);
}
