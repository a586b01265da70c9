using LeakLoc.Detectors;
using LeakLoc.Detectors.Pressures;
using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Placement;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Studies;
using static LeakLoc.Tests.Sensitivity.Rig;

namespace LeakLoc.Tests.Sensitivity;

/// <summary>What cannot be solved or used is said, and no option is passed over.</summary>
public sealed class SilentFailureTests
{
    // A leak of 10 L/s drops A's pressure until K opens, which brings back the pressure that shuts it.
    private const string Hunting = "[JUNCTIONS]|A 0 1|[RESERVOIRS]|R 40|S 45|[PIPES]|P R A 1000 100 120|K S A 10 200 120 0 CLOSED"
        + "|[CONTROLS]|LINK K OPEN IF NODE A BELOW 30|LINK K CLOSED IF NODE A ABOVE 35|[TIMES]|Duration 3";

    private static readonly SearchOptions Simulated = new()
    {
        Candidates = PlaceKind.Node,
        Signatures = SignatureMethod.Perturbation,
        LeakType = LeakType.Fixed,
        LeakFlow = new FlowRange(10 * Litre, 10 * Litre),
    };

    [Fact]
    public void A_leak_that_cannot_be_solved_is_named_by_the_signatures() =>
        Signatures.Compute(Parse(Hunting), Sensors("A"), Simulated).Warnings.Should()
            .ContainSingle().Which.Message.Should().Match("*'A'*does not converge*");

    [Theory]
    [InlineData("least-squares")]
    [InlineData("classifier")]
    public void It_is_named_by_a_search(string method) => LeakLocators.All.Single(locator => locator.Name == method)
        .Search(Parse(Hunting), Residuals(Sensors("A"), [-1]), Simulated).Said().Should().Match("*'A'*does not converge*");

    [Fact]
    public void It_is_named_by_a_plan() =>
        LoggerPlanner.For(Parse(Hunting), Simulated).Plan(new PlacementRequest(1)).Warnings.Should()
            .ContainSingle().Which.Message.Should().Match("*'A'*does not converge*");

    [Fact]
    public void A_detector_says_that_its_simulations_failed()
    {
        // The same hunting, by a valve's setting: a detector holds each link open or shut.
        var model = Parse(
            "[JUNCTIONS]|A 0 1|B 0 0|[RESERVOIRS]|R 40|S 45|[PIPES]|P R A 1000 100 120|K S B 10 200 120|[VALVES]|V B A 200 TCV 1e9"
            + "|[CONTROLS]|LINK V 1 IF NODE A BELOW 30|LINK V 1e9 IF NODE A ABOVE 35");

        var result = LeakWatch.For(model, Simulated).Detect(Residuals(Sensors("A"), [-9], [-9], [-9]), detector: new ThresholdDetector());

        result.Warnings.Should().Contain(warning => warning.Message.Contains("does not converge with some"));
    }

    [Fact]
    public void A_watch_counts_the_readings_that_it_leaves_out()
    {
        var readings = Observe(Parse(Joined + Day), "A C F").Measurements
            .Changed((name, hour, value) => (hour, name == "C" && hour >= 14 ? 0.01 * hour : value));

        var result = LeakWatch.For(Parse(TwoLoops + "X B D 200 150 120 0 Closed|" + Day))
            .Detect(readings.Changed((name, hour, value) => (hour, name == "A" ? double.NaN : value)),
                detector: new ThresholdDetector { Threshold = 5 });

        result.Alarms.Should().BeEmpty();
        result.Warnings.Select(warning => warning.Message).Should()
            .ContainMatch("Left out 24 readings of 'F'*no water*").And.ContainMatch("Left out 10 readings of 'C'*open to the air*");
    }

    [Fact]
    public void A_fault_in_a_locator_ends_a_study_and_is_no_miss() =>
        Trial.OnLine(Trial.Own((_, _) => throw new ArgumentException("A bug."))).Invoking(study => study.Run()).Should()
            .Throw<ArgumentException>();

    // A full tank takes no water, so A has the reservoir's head less the loss of its own demand.
    [Theory]
    [InlineData(0.2, true)]
    [InlineData(0.01, false)]
    public void The_noise_of_levels_decides_whether_a_tank_just_under_its_top_is_full(double noise, bool isFull)
    {
        var model = Parse("[JUNCTIONS]|A 0 2|[RESERVOIRS]|R 80|[TANKS]|T 50 5 0 5 10|[PIPES]|P R A 900 150 110|S A T 100 150 110");
        var readings = Observe(model, "A level:T").Measurements.Changed((name, hour, value) => (hour, name == "A" ? value : 4.6));

        var result =
            new LeastSquaresLocator().Search(model, readings, new SearchOptions { Errors = new ErrorModel { LevelNoise = noise } });

        (Math.Abs(result.Seen("A")[0]) < 1e-5).Should().Be(isFull);
    }

    [Fact]
    public void A_detectors_samples_have_a_uniform_drift_where_that_is_asked()
    {
        const double Drift = 0.1;
        var model = Parse("[JUNCTIONS]|A 0 10|[RESERVOIRS]|R 50|[PIPES]|P R A 1000 100 120");
        var context = new WatchContext(new PreparedNetwork(model), Sensors("A"), areResiduals: false, new SearchOptions());
        var errors = ErrorModel.None with { DemandDrift = Drift, DemandDistribution = ErrorDistribution.Uniform };
        double loss = SignalCase.Loss(10 * Litre, 1000, 0.1);
        double[] drifts = new double[2000];

        OperatingPoint.Of(context, hour: 0, statuses: "", values: [])
            .Sample(errors, drifts.Length, seed: 1, (i, residuals) => drifts[i] = Math.Pow(1 - (residuals[0] / loss), 1 / 1.852) - 1,
                default);

        drifts.Max(Math.Abs).Should().BeInRange(0.99 * Math.Sqrt(3) * Drift, 1.001 * Math.Sqrt(3) * Drift);
    }
}
