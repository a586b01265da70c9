using LeakLoc.Inference;
using MathNet.Numerics.Integration;

namespace LeakLoc.Tests.Inference;

public sealed class SizePriorTests
{
    private const double Least = 1, Most = 10;

    // The likelihood is wide or narrow, and peaks inside the range or on either side of it. Simpson's rule gives the expected values.
    [Theory]
    [InlineData(3, 0.3, false)]
    [InlineData(3, 0.01, false)]
    [InlineData(0.5, 5, false)]
    [InlineData(-2, 1, false)]
    [InlineData(12, 1, false)]
    [InlineData(-4, 0.5, true)]
    [InlineData(0.5, 2, true)]
    public void The_evidence_and_the_moments_agree_with_quadrature(double bestSize, double deviation, bool eitherSign)
    {
        double precision = 1 / (deviation * deviation);
        double slope = bestSize * precision;
        double[] signs = eitherSign ? [1, -1] : [1];
        double peak = signs.Max(sign => LogRatio(sign * Math.Clamp(sign * bestSize, Least, Most)));
        double mean = Moment(1) / Moment(0);
        double spread = Math.Sqrt((Moment(2) / Moment(0)) - (mean * mean));

        var posterior = new SizePrior(Least, Most, eitherSign).Marginalize(precision, slope);

        posterior.LogEvidence.Should().BeApproximately(peak + Math.Log(Moment(0)), 0.03, because: "3% in the odds changes no answer");
        posterior.Mean.Should().BeApproximately(mean, 0.1 * spread);
        Math.Sqrt(posterior.Variance).Should().BeApproximately(spread, 0.1 * spread);

        double LogRatio(double size) => (slope * size) - (precision * size * size / 2);

        double Moment(int power) => signs.Average(sign => SimpsonRule.IntegrateComposite(
            size => Math.Pow(sign * size, power) * Math.Exp(LogRatio(sign * size) - peak) / (size * Math.Log(Most / Least)),
            Least, Most, 20_000));
    }

    [Fact]
    public void A_known_size_gives_the_likelihood_ratio_itself() =>
        new SizePrior(2, 2).Marginalize(precision: 3, slope: 5).Should().Be(new SizePosterior((5 * 2) - (3 * 2 * 2 / 2), 2, 0));
}
