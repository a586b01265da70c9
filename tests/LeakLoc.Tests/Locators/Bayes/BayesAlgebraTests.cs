using LeakLoc.Hydraulics;
using LeakLoc.Locators.Bayes;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Integration;
using MathNet.Numerics.LinearAlgebra;
using Matrix = LeakLoc.Numerics.Matrix;

namespace LeakLoc.Tests.Locators.Bayes;

// Expected values come from Math.NET's dense algebra and quadrature, which share no code with ours.
public class BayesAlgebraTests
{
    [Theory]
    [InlineData(1, 1, 1)]
    [InlineData(7, 3, 9)]
    [InlineData(17, 40, 33)]
    public void Products_and_factors_agree_with_dense_algebra_at_sizes_that_fill_no_vector(int rows, int depth, int columns)
    {
        var a = Matrix<double>.Build.Random(rows, depth, seed: 1);
        var b = Matrix<double>.Build.Random(depth, columns, seed: 2);
        var square = (a * a.Transpose()) + Matrix<double>.Build.DenseIdentity(rows);

        ShouldMatch(Ours(a) * Ours(b), a * b);
        ShouldMatch(new Matrix(rows, columns).AddTransposedProduct(-2, Ours(a.Transpose()), Ours(b)), -2 * a * b);
        ShouldMatch(Ours(a).TimesOwnTranspose(), a * a.Transpose());
        ShouldMatch(Ours(square).Cholesky().InverseOfLower(), square.Cholesky().Factor.Inverse());
    }

    [Fact]
    public void A_basis_keeps_every_response_and_grows_only_for_new_directions()
    {
        var first = Matrix<double>.Build.Random(4, 50, seed: 3);
        var mixed = Matrix<double>.Build.Random(4, 4, seed: 4) * first;
        var basis = new ErrorBasis(50);

        basis.Reduce(Ours(first), Matrix.Identity(4), 1e-6);
        var reduced = basis.Reduce(Ours(mixed), Matrix.Identity(4), 1e-6);

        basis.Count.Should().Be(4);
        ShouldMatch(reduced.TimesOwnTranspose(), mixed * mixed.Transpose());
    }

    [Theory]
    [InlineData(3.0, 0.3)]
    [InlineData(3.0, 0.01)]
    [InlineData(0.5, 5)]
    [InlineData(-2, 1)]
    [InlineData(12, 1)]
    public void The_evidence_is_the_mean_likelihood_over_a_log_uniform_flow(double bestFlow, double spread)
    {
        double curvature = 1 / (spread * spread), slope = bestFlow * curvature, peak = Math.Clamp(bestFlow, 1, 10);
        double Exponent(double q) => (slope * q) - (curvature * q * q / 2);
        double expected = Exponent(peak)
            + Math.Log(SimpsonRule.IntegrateComposite(q => Math.Exp(Exponent(q) - Exponent(peak)) / q, 1, 10, 20_000) / Math.Log(10));

        var fit = PlaceFit.Integrate([curvature, curvature, curvature, curvature], [slope, slope], new FlowRange(1, 10), isPipe: false);

        fit.LogEvidence.Should().BeApproximately(expected, 0.03);
    }

    [Fact]
    public void The_stacked_covariance_acts_like_the_inverse_of_the_whole_matrix()
    {
        var day = new FieldDay(FieldDay.Hanoi, FieldDay.HanoiSensors, ErrorModel.Default, 1, Leak.AtNode("17", 0.1));
        var context = new SearchContext(new PreparedNetwork(day.Network), FieldDay.HanoiSensors, ruling: true, new SearchOptions());
        var prior = Prior.Uncalibrated(context);
        var model = new LinearModel(
            context, new Comparison(context, day.Readings(), 1, default).Records, prior, prior.Mean, withLeak: true, null, default);
        var whole = Matrix<double>.Build.Dense(24 * 6, 24 * 6);
        for (int instant = 0; instant < 24; instant++)
        {
            var whitener = Theirs(prior.Sizes.Whitener(model.Instants[instant], instant));
            whole.SetSubMatrix(6 * instant, 6 * instant, whitener.TransposeThisAndMultiply(whitener).Inverse());
        }

        foreach (var cause in (Cause[])[Cause.Drift, Cause.Offset, Cause.Demand, Cause.Roughness])
        {
            var responses = Stacked(model.Blocks(cause)) * model.SizeOf(cause, 0, prior.Sizes);
            whole += responses * responses.Transpose();
        }

        var signatures = Stacked(model.Leak);
        var residuals = Vector<double>.Build.DenseOfEnumerable(model.Instants.SelectMany(instant => instant.Residual));
        var gram = signatures.TransposeThisAndMultiply(whole.Solve(signatures));

        var products = new StackedCovariance(model, prior.Sizes).Scan(model.Leak, [(3, 20)], model.Residuals());

        products.Self.Should().Equal(gram.Diagonal(), Near);
        products.WithResidual.Should().Equal(signatures.TransposeThisAndMultiply(whole.Solve(residuals)), Near);
        products.Pairs.Should().Equal([gram[3, 20]], Near);

        static bool Near(double a, double b) => Math.Abs(a - b) <= 1e-5 * (Math.Abs(b) + 1e-3);
    }

    private static Matrix<double> Stacked(IReadOnlyList<Matrix> blocks) =>
        blocks.Select(block => Theirs(block.Widened(blocks[^1].Columns))).Aggregate((above, below) => above.Stack(below));

    private static Matrix<double> Theirs(Matrix matrix) =>
        Matrix<double>.Build.Dense(matrix.Rows, matrix.Columns, (row, column) => matrix[row, column]);

    private static Matrix Ours(Matrix<double> matrix)
    {
        var ours = new Matrix(matrix.RowCount, matrix.ColumnCount);
        for (int row = 0; row < ours.Rows; row++)
        {
            Dense.AddScaled(ours[row], 1, matrix.Row(row).ToArray());
        }

        return ours;
    }

    private static void ShouldMatch(Matrix actual, Matrix<double> expected) =>
        (Theirs(actual) - expected).InfinityNorm().Should().BeLessThan(1e-9);
}
