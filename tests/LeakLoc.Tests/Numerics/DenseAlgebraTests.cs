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
    public void Products_agree_with_MathNet(int rows, int depth, int columns)
    {
        var a = Matrix<double>.Build.Random(rows, depth, seed: 1);
        var b = Matrix<double>.Build.Random(depth, columns, seed: 2);

        ShouldMatch(Ours(a) * Ours(b), a * b);
        ShouldMatch(new Matrix(rows, columns).AddTransposedProduct(-2, Ours(a.Transpose()), Ours(b)), -2 * a * b);
        ShouldMatch(Ours(a).TimesOwnTranspose(), a * a.Transpose());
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
