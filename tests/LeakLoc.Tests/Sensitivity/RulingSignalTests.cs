using LeakLoc.Detectors;
using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Placement;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using LeakLoc.Tests.Studies;
using static LeakLoc.Tests.Sensitivity.Rig;
using static LeakLoc.Tests.Sensitivity.SignalCase;

namespace LeakLoc.Tests.Sensitivity;

/// <summary>Each kind of signal in a search, a watch, a simulation, a study and a plan.</summary>
public sealed class RulingSignalTests
{
    // EPANET's rounded constants for gravity and pump curves are good to this many metres here. An ignored signal is off by decimetres.
    private const double Close = 1e-3;

    private static readonly SearchOptions Exact = new()
    {
        Candidates = PlaceKind.Node,
        LeakType = LeakType.Fixed,
        LeakFlow = new FlowRange(Litre, Litre),
        Errors = ErrorModel.None,
    };

    public static TheoryData<string> Names => [.. All.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_search_finds_no_residual(string name)
    {
        var result = new LeastSquaresLocator().Search(All[name].Model, All[name].Readings);

        ShouldVanish(result.Answers[0].Fits.SelectMany(fit => fit.Measured));
        result.Readings.Dropped.Should().Be(0);
        result.Said().Should().NotContain("gives way");
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_watch_finds_no_residual(string name)
    {
        var residuals = Watch(All[name]);

        ShouldVanish(residuals.Times.SelectMany((_, step) => residuals.Of(step).ToArray()));
        residuals.Warnings.Should().BeEmpty();
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_study_shows_its_methods_what_a_search_would(string name)
    {
        var (model, sensors) = (All[name].Model, All[name].Sensors);
        var readings = new Experiment(model) { Sensors = sensors, Leaks = [Leak.AtNode("C", Litre)] }.Run().Measurements;
        var searched = new LeastSquaresLocator().Search(model, readings).Answers[0].Fits;

        var posed = Trial.Problems(new LocatingStudy(model, sensors) { Search = Exact, Leaks = new LeakPlan { Exhaustive = true } })[2];

        ShouldVanish(searched.SelectMany((fit, sensor) => fit.Measured.Select((value, step) => value - posed.Residuals(step)[sensor])));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_plan_counts_on_the_signatures_of_a_search(string name)
    {
        const double Noise = 0.02;
        var (model, sensors) = (All[name].Model, All[name].Sensors);
        Sensor[] quiet =
            [.. sensors.Select(sensor => sensor with { Noise = sensor.Name is "A" or "C" ? Noise : 0, Sampling = Sampling.Spot })];
        var study = new LocatingStudy(model, [.. quiet.Select(sensor => sensor with { Noise = 0 })])
        {
            Search = Exact with { LeakFlow = new FlowRange(1e-3 * Litre, 1e-3 * Litre) },
            Trials = 1,
        };
        var signatures = Trial.Problems(study)[0].GetSignatures();
        double information = Enumerable.Range(0, Hours)
            .Sum(hour => signatures.Sensors.Select((_, sensor) => Math.Pow(signatures.Of(hour, sensor)[2] / Noise, 2)).Sum());

        var plan = LoggerPlanner.For(model, Exact).Plan(new PlacementRequest(0) { Keep = quiet });

        plan.Places[2].SmallestLeak.Should().BeApproximately(3 / Math.Sqrt(information), 0.02 * 3 / Math.Sqrt(information));
    }

    [Theory]
    [InlineData("logger elevation")]
    [InlineData("mean before")]
    [InlineData("mean after")]
    public void A_simulated_logger_reads_at_its_own_height_and_over_its_own_step(string name)
    {
        var (sensor, reading) = All[name].Signals[0];

        var series = new Experiment(All[name].Model) { Sensors = [sensor] }.Run().Measurements.Cases[0].Series[0];

        ShouldVanish(series.Seconds.ToArray().Zip(series.Values.ToArray(), (time, value) => value - reading(time / 3600)));
    }

    [Theory]
    [InlineData(PumpX + "|[STATUS]|X 0.9", SensorKind.Speed, "X", 0.9)]
    [InlineData(PumpX, SensorKind.Status, "X", 1)]
    [InlineData(PipeX + "|Twin R A 1000 200 120 0 Closed", SensorKind.Status, "Twin", 0)]
    [InlineData(ReducingX, SensorKind.Setting, "X", 25)]
    [InlineData(ReducingX, SensorKind.Pressure, "B", 25)]
    [InlineData(PipeX, SensorKind.Demand, "C", AtC)]
    public void A_simulated_signal_is_the_models_value_whatever_leaks(string text, SensorKind kind, string element, double expected)
    {
        var experiment = new Experiment(Line(text)) { Sensors = [new("signal", kind, element)], Leaks = [Leak.AtNode("C", Litre)] };

        experiment.Run().Measurements.Cases[0].Series[0].Values.ToArray().Should().HaveCount(Hours)
            .And.AllSatisfy(value => value.Should().BeApproximately(expected, 1e-6));
    }

    [Fact]
    public void A_ruled_link_hides_what_leaks_before_it_and_not_what_leaks_beyond()
    {
        var held = All["pressure that sets a pipe"];

        var problems = Trial.Problems(new LocatingStudy(held.Model, held.Sensors) { Search = Exact, Leaks = new() { Exhaustive = true } });

        problems[0].Residuals(0)[0].Should().BeApproximately(0, 1e-6);
        problems[2].Residuals(0)[0].Should().BeApproximately(Loss(AtC, 500, 0.15) - Loss(AtC + Litre, 500, 0.15), 1e-6);
    }

    [Fact]
    public void A_valve_that_is_asked_for_more_than_its_inlet_has_stands_open_with_one_warning()
    {
        var impossible = new SignalCase(ReducingX, (Logger("B"), hour => 60 + hour), (Logger("C"), _ => HeadOfA() - Loss(AtC, 500, 0.15)));

        var searched = new LeastSquaresLocator().Search(impossible.Model, impossible.Readings);
        var watched = Watch(impossible);

        ShouldVanish(searched.Seen("C").Append(watched.Of(0)[0]));
        searched.Warnings.Should().ContainSingle(warning => warning.Message.Contains("'B'")).Which.Message.Should().Contain("gives way");
        watched.Warnings.Should().ContainSingle().Which.Message.Should().Contain("gives way");
    }

    // The threshold is 3.5 standard deviations of C's residual. With X shut or wide open, A's demand would move that by metres.
    [Theory]
    [InlineData("pressure that sets a pipe", 500, 0.15, AtC)]
    [InlineData("flow that sets a pipe", 800, 0.1, AtC - Litre)]
    public void A_detector_simulates_its_thresholds_with_the_ruled_valves_set(string name, double length, double diameter, double flow)
    {
        const double Noise = 0.05;
        var signals = All[name].Signals.Where(signal => signal.Sensor.Name != "A")
            .Select(signal => signal.Sensor.Name == "C" ? signal with { Reading = hour => signal.Reading(hour) - 0.01 } : signal);
        var lowered = All[name] with { Signals = [.. signals] };
        double deviation = 1.852 * Loss(flow, length, diameter) / flow * Noise * AtC;

        var result = LeakWatch.For(lowered.Model, Exact with { Errors = ErrorModel.None with { DemandNoise = Noise } })
            .Detect(lowered.Readings, detector: new ThresholdDetector());

        (0.01 / 3.5 / result.Detections[0].Series[1].Points[0].Value).Should().BeApproximately(deviation, 0.1 * deviation);
    }

    [Fact]
    public void A_metered_zones_demand_follows_its_inflow_and_the_excess_still_shows_there()
    {
        var daily = new SignalCase(
            PipeX, (new Sensor("inlet", SensorKind.Flow, "P1"), hour => Factor(hour) * (AtA + AtC)),
            (Logger("C"), hour => HeadOfC(Factor(hour) * AtA, Factor(hour) * AtC)));
        var context = new SearchContext(new PreparedNetwork(daily.Model), daily.Sensors, ruling: true, Exact);

        var comparison = new Comparison(context, daily.Readings, default);

        ShouldVanish(comparison.Cases[0].Model.Predicted.Column(1).Select((head, hour) => head - daily.Signals[1].Reading(hour)));
        comparison.Records[0].Residuals.Column(0).Should()
            .Equal(Enumerable.Range(0, Hours), (excess, hour) => Math.Abs(excess - ((Factor(hour) - 1) * (AtA + AtC))) < 1e-8);

        static double Factor(int hour) => 0.5 + (0.3 * hour);
    }

    // The run up to these readings has nearly two million steps.
    [Fact]
    public void The_run_up_to_the_first_reading_can_be_cancelled()
    {
        var model = Parse(Pumped + "Hydraulic Timestep 0:01");
        var readings = Observe(model, "C").Measurements.Changed((_, hour, value) => (hour + 30_000, value));
        using var search = new CancellationTokenSource(TimeSpan.FromMilliseconds(100));
        FluentActions.Invoking(() => LeakSearch.For(model).Locate(readings, cancellation: search.Token)).Should()
            .Throw<OperationCanceledException>().Which.StackTrace.Should().Contain(nameof(LeadIn));

        FluentActions.Invoking(() => LeakWatch.For(model).Detect(readings, detector: new ThresholdDetector(), cancellation: search.Token))
            .Should().Throw<OperationCanceledException>().Which.StackTrace.Should().Contain(nameof(LeadIn));
    }

    private static PressureResiduals Watch(SignalCase signals)
    {
        var keeper = new ResidualKeeper();
        LeakWatch.For(signals.Model).Detect(signals.Readings, detector: keeper);
        return keeper.Residuals ?? throw new InvalidOperationException("The detector was not run.");
    }

    private static void ShouldVanish(IEnumerable<double> residuals) => residuals.Should().HaveCountGreaterThanOrEqualTo(Hours - 1)
        .And.AllSatisfy(residual => residual.Should().BeApproximately(0, Close));

    private sealed class ResidualKeeper : ILeakDetector
    {
        public string Name => "keeper";

        public PressureResiduals? Residuals { get; private set; }

        public Detection Detect(DetectionProblem problem, CancellationToken cancellation = default)
        {
            Residuals = problem.GetResiduals(cancellation);
            return new Detection([]);
        }
    }
}
