using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using static LeakLoc.Tests.Placement.PlacementFixture;

namespace LeakLoc.Tests.Placement;

public sealed class ForecastTests
{
    private const string Line =
        "[JUNCTIONS]\nA 0 5\nB 0 5\n[RESERVOIRS]\nR 60\n[PIPES]\nP R A 1000 150 100\nQ A B 1000 150 100\n[OPTIONS]\nUnits LPS\n";

    // Hazen-Williams in SI: the loss in m in either pipe of the line, at a flow in m³/s.
    private static double Loss(double flow) => 10.667 * 1000 * Math.Pow(flow / 100, 1.852) / Math.Pow(0.15, 4.871);

    private static double Slope(double flow) => 1.852 * Loss(flow) / flow;

    // Two known signatures a distance Δ apart are mistaken for each other with probability Φ(-Δ/2).
    [Fact]
    public void Two_places_are_confused_as_often_as_the_normal_distribution_says()
    {
        const double Flow = 1e-4;
        var options = NoiseOnly with { LeakFlow = new FlowRange(Flow, Flow) };

        var plan = Assess(InpReader.Parse(Line), options, Loggers("B"));

        double expected = 1000 * Normal.CDF(0, 1, -Flow * Slope(0.005) / 0.02 / 2);
        plan.ExpectedDistance.Should().BeApproximately(expected, 45, because: "that is three standard errors of 256 draws at two places");
    }

    // The whole covariance of two loggers at three instants, with and without a baseline, from the line's closed form.
    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(4)]
    public void The_smallest_leak_follows_from_the_whole_error_model(int baselines)
    {
        var errors = ErrorModel.Default with { PatternNoise = 0.03 };
        double first = Slope(0.01), second = Slope(0.005);
        double[][] perDemand = [[first * 0.005, first * 0.005], [first * 0.005, (first + second) * 0.005]];
        double[][] perRoughness = [[1.852 * Loss(0.01), 0], [1.852 * Loss(0.01), 1.852 * Loss(0.005)]];
        int count = 6 * (1 + baselines);
        var covariance = Matrix<double>.Build.Dense(count, count, (i, j) =>
        {
            double demand = Dot(perDemand[i % 2], perDemand[j % 2]), all = perDemand[i % 2].Sum() * perDemand[j % 2].Sum();
            return (0.1 * 0.1 * demand) + (0.05 * 0.05 * Dot(perRoughness[i % 2], perRoughness[j % 2])) + (i % 2 == j % 2 ? 0.1 * 0.1 : 0)
                + (i / 6 == j / 6 ? 0.05 * 0.05 * all : 0) + (i / 2 == j / 2 ? (0.2 * 0.2 * demand) + (0.03 * 0.03 * all) : 0) + (i == j
                    ? 0.02 * 0.02 : 0);
        });
        var leakAtB = Vector<double>.Build.Dense(count, i => i < 6 ? first + (i % 2 * second) : 0);
        double expected = 3 / Math.Sqrt(leakAtB * covariance.Solve(leakAtB));

        var plan = Assess(
            InpReader.Parse(Line).WithPeriod(TimeSpan.FromHours(2)), NoiseOnly with { Errors = errors }, Loggers("A", "B"),
                TimeSpan.FromHours(3 * baselines));

        plan.Places[1].SmallestLeak.Should().BeApproximately(expected, 1e-3 * expected);

        static double Dot(double[] a, double[] b) => (a[0] * b[0]) + (a[1] * b[1]);
    }

    [Fact]
    public void An_inlet_meter_sees_a_leak_but_cannot_place_it()
    {
        var plan = Assess(Star, NoiseOnly, [new Sensor("inlet", SensorKind.Flow, "Trunk") { Noise = 1e-4 }]);

        double guess = Assess(Star, NoiseOnly, []).ExpectedDistance;
        plan.Places.Should().AllSatisfy(place => place.SmallestLeak.Should().BeApproximately(3e-4, 1e-8));
        plan.ExpectedDistance.Should().BeApproximately(guess, 0.1 * guess);
    }

    // A logger beside a tank sees a leak mostly as the tank's slow fall, and a search replaces that with the measured level.
    [Fact]
    public void A_kept_level_sensor_rules_the_tank_as_it_does_in_a_search()
    {
        var network = InpReader.Parse(
            "[JUNCTIONS]\nA 0 5\n[TANKS]\nT 50 5 0 10 20 0\n[PIPES]\nP T A 1000 150 100\n[OPTIONS]\nUnits LPS\n[TIMES]\nDuration 3:00\n");

        var plan = Assess(network, NoiseOnly, [.. Loggers("A"), new Sensor("level", SensorKind.Level, "T") { Noise = 0.05 }]);

        double expected = 3 * Math.Sqrt(((0.02 * 0.02) + (0.05 * 0.05)) / 4) / Slope(0.005);
        plan.Places[0].SmallestLeak.Should().BeApproximately(expected, 1e-3 * expected);
    }

    [Fact]
    public void Simulated_signatures_of_a_small_leak_agree_with_the_derivatives()
    {
        var options = NoiseOnly with { Candidates = PlaceKind.Pipe, LeakType = null, LeakFlow = new FlowRange(1e-5, 1e-5) };

        var analytic = Assess(Star, options, Loggers("A3", "B1"));
        var simulated = Assess(Star, options with { Signatures = SignatureMethod.Perturbation }, Loggers("A3", "B1"));

        simulated.Places.Zip(analytic.Places, (a, b) => a.SmallestLeak / b.SmallestLeak).Should()
            .OnlyContain(ratio => Math.Abs(ratio - 1) < 0.01);
    }
}
