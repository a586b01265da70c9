using LeakLoc.Inference;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Distributions;

namespace LeakLoc.Tests.Inference;

/// <summary>A one-way random-effects model: each reading has its own noise, and those of one group share an offset.</summary>
public sealed class VarianceEstimatorTests
{
    private const int Groups = 200, Readings = 8;

    [Theory]
    [InlineData(0.05, 0.3)]
    [InlineData(0.4, 0.5)]
    [InlineData(0.015, 0.02)]
    public void The_sizes_are_those_of_the_analysis_of_variance(double noise, double offset)
    {
        double[][] groups = Draw(noise, offset);
        double within = groups.Sum(group => group.Sum(value => Math.Pow(value - group.Average(), 2))) / (Groups * (Readings - 1));
        double between = groups.Average(group => Math.Pow(group.Average(), 2)) - (within / Readings);

        var sizes = Fit(groups, new ErrorModel());

        // The estimator stops within about one standard error of the maximum: 2% for the noise, and 5% for the offsets.
        sizes[ErrorSources.SensorNoise].Should().BeApproximately(Math.Sqrt(within), 0.03 * noise).And.BeApproximately(noise, 0.08 * noise);
        sizes[ErrorSources.SensorOffset].Should().BeApproximately(Math.Sqrt(between), 0.07 * offset)
            .And.BeApproximately(offset, 0.2 * offset);
    }

    [Fact]
    public void A_stated_size_is_kept() =>
        Fit(Draw(0.05, 0.3), new ErrorModel { SensorOffset = 0.1 })[ErrorSources.SensorOffset].Should().Be(0.1);

    private static double[][] Draw(double noise, double offset)
    {
        var normal = new Normal(new Random(1));
        return [.. normal.Samples().Take(Groups).ToArray()
            .Select(shared => normal.Samples().Take(Readings).Select(own => (offset * shared) + (noise * own)).ToArray())];
    }

    private static VarianceComponents Fit(double[][] groups, ErrorModel given)
    {
        Term[] terms =
        [
            new(ErrorSources.All.IndexOf(ErrorSources.SensorNoise), Matrix.Identity(Readings)),
            new(ErrorSources.All.IndexOf(ErrorSources.SensorOffset), new Matrix(Readings, Readings).Fill(1)),
        ];
        GaussianBlock[] blocks = [.. groups.Select(values => new GaussianBlock(values, new Matrix(Readings, Readings), terms))];
        return VarianceEstimator.Fit(blocks, VarianceComponents.Initial(given), steps: 20, threads: 1, default);
    }
}
