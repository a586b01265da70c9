using LeakLoc.Inference;
using LeakLoc.Sensitivity;
using MathNet.Numerics.LinearAlgebra;
using Matrix = LeakLoc.Numerics.Matrix;

namespace LeakLoc.Tests.Inference;

/// <summary>A kernel of every form, against the same written out in full and factored by Math.NET.</summary>
public sealed class GaussianBlockTests
{
    private const int Groups = 7;

    [Theory]
    [InlineData(3, 1)]
    [InlineData(19, 1)]
    [InlineData(19, 3)]
    public void The_likelihood_is_the_normal_density_whether_summed_whole_or_in_strips(int sensors, int threads)
    {
        int size = sensors * Groups;
        var build = Matrix<double>.Build;
        var (narrow, wide) = (build.Random(size, 4, seed: 1), build.Random(size, size, seed: 2));
        var full = wide * wide.Transpose() / size;
        var correlation = build.Dense(size, size, (i, j) => Math.Exp(-Math.Abs(i - j) / 5.0));
        var values = Vector<double>.Build.Random(size, seed: 3);
        (TermKernel Kernel, Matrix<double> Whole)[] kernels =
        [
            (Ours(full), full),
            (new(Ours(full)) { Correlation = Ours(correlation) }, full.PointwiseMultiply(correlation)),
            (new(Ours(narrow), KernelForm.Factor), narrow * narrow.Transpose()),
            (new(new Matrix(size, Groups).Fill(1), KernelForm.WithinSensors), Ones((i, j) => i / Groups == j / Groups)),
            (new(new Matrix(size, sensors).Fill(1), KernelForm.WithinGroups), Ones((i, j) => i % Groups == j % Groups)),
        ];
        var sizes = VarianceComponents.Initial(new ErrorModel { SensorOffset = 0.5 });
        int source = ErrorSources.All.IndexOf(ErrorSources.SensorOffset);
        Term[] terms = [.. kernels.Select((each, i) => new Term(source, each.Kernel, i + 1))];
        var covariance = kernels.Select((each, i) => 0.25 * (i + 1) * each.Whole).Aggregate(build.DenseIdentity(size), (a, b) => a + b);

        var block = new GaussianBlock([.. values], Matrix.Identity(size), terms) { Threads = threads };

        var factor = covariance.Cholesky();
        block.LogLikelihood(sizes).Should().BeApproximately(-((values * factor.Solve(values)) + factor.DeterminantLn) / 2, 1e-7);
        block.Covariance(sizes)[size - 1].ToArray().Should().Equal(covariance.Row(size - 1), (a, b) => Math.Abs(a - b) < 1e-8);

        Matrix<double> Ones(Func<int, int, bool> where) => build.Dense(size, size, (i, j) => where(i, j) ? 1 : 0);
    }

    private static Matrix Ours(Matrix<double> matrix) => Matrix.OfRows(matrix.ToRowArrays(), matrix.ColumnCount);
}
