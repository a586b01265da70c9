using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using MathNet.Numerics.Statistics;
using static LeakLoc.Tests.Sensitivity.Rig;

namespace LeakLoc.Tests.Studies;

/// <summary>
/// The errors that an experiment draws, on a star of like pipes, where each pipe's flow is one junction's demand of 1 L/s.
/// </summary>
public sealed class ExperimentTests
{
    private const int Arms = 400;

    private static readonly Network Star = Parse(
        "[RESERVOIRS]|R 50"
            + string.Concat(Enumerable.Range(0, Arms).Select(i => $"|[JUNCTIONS]|J{i} 0 1|[PIPES]|P{i} R J{i} 1000 50 100")));

    private static readonly string Loggers = string.Join(' ', Enumerable.Range(0, Arms).Select(i => $"J{i}"));
    private static readonly string Meters = string.Join(' ', Enumerable.Range(0, Arms).Select(i => $"flow:P{i}"));

    [Fact]
    public void Without_errors_the_readings_are_the_solvers_and_the_residuals_are_the_leaks()
    {
        var network = Parse(Pumped);
        Leak[] leaks = [Leak.OnPipe("P5", 2 * Litre) with { Start = TimeSpan.FromHours(8) }];
        var (with, without) = (HydraulicSolver.For(network).Simulate(leaks).Snapshots, HydraulicSolver.For(network).Simulate().Snapshots);

        var result = Observe(network, "E", leaks);

        result.Measurements.Cases[0].Series[0].Values.ToArray().Should().Equal(with.Select(each => each.Pressure("E")), Same);
        result.Residuals.Cases[0].Series[0].Values.ToArray().Should().Equal(with.Zip(without, (a, b) => a.Head("E") - b.Head("E")), Same);
        result.Residuals.AreResiduals.Should().BeTrue();
    }

    [Fact]
    public void Sensor_noise_is_drawn_for_each_reading_and_an_offset_once()
    {
        double[][] noisy = Draw(new ErrorModel { SensorNoise = 0.05 }, Loggers),
            offset = Draw(new ErrorModel { SensorOffset = 0.2 }, Loggers);

        ShouldScatter(noisy.SelectMany(sensor => sensor), 0.05);
        ShouldScatter(noisy.Select(sensor => sensor[1] - sensor[0]), 0.05 * Math.Sqrt(2));
        ShouldScatter(offset.Select(sensor => sensor[0]), 0.2);
        ShouldLast(offset);
    }

    // Three standard errors of a correlation from 400 pairs are at most 0.15.
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Noise_that_persists_keeps_its_size_and_fades_exponentially(bool ofLoggers)
    {
        var errors = ofLoggers ? new ErrorModel { SensorNoise = 0.05 } : new ErrorModel { DemandNoise = 0.05 };

        double[][] series = Draw(errors with { CorrelationTime = TimeSpan.FromHours(3) }, ofLoggers ? Loggers : Meters);

        ShouldScatter(series.Select(sensor => sensor[3]), ofLoggers ? 0.05 : 0.05 * Litre);
        foreach (int lag in new[] { 1, 3 })
        {
            double expected = Math.Exp(-lag / 3.0);
            Correlation.Pearson(series.Select(sensor => sensor[0]), series.Select(sensor => sensor[lag])).Should()
                .BeApproximately(expected, 0.15 * (1 - (expected * expected)));
        }
    }

    [Fact]
    public void A_meters_noise_is_a_share_of_its_flow_and_it_has_no_offset() =>
        ShouldScatter(Draw(new ErrorModel { FlowNoise = 0.03, SensorOffset = 1, SensorNoise = 1 }, Meters)
            .SelectMany(sensor => sensor), 0.03 * Litre);

    [Fact]
    public void A_sensors_own_noise_wins()
    {
        var experiment = new Experiment(
            Star)
        { Sensors = [.. Sensors(Loggers).Select(each => each with { Noise = 0.3 })], Errors = new() { SensorNoise = 1 } };

        ShouldScatter(experiment.Run().Residuals.Cases[0].Series.Select(series => series.Values[0]), 0.3);
    }

    [Fact]
    public void Loggers_round_to_their_resolution()
    {
        var experiment =
            new Experiment(Star) { Sensors = Sensors(Loggers), Errors = new ErrorModel { SensorNoise = 1, SensorResolution = 0.25 } };

        experiment.Run().Measurements.Cases[0].Series.Select(series => series.Values[0] % 0.25).Should().OnlyContain(rest => rest == 0);
    }

    [Fact]
    public void Demand_noise_is_drawn_for_each_junction_and_step_and_bias_once()
    {
        double[][] noisy = Draw(new ErrorModel { DemandNoise = 0.2 }, Meters), biased = Draw(new ErrorModel { DemandBias = 0.1 }, Meters);

        ShouldScatter(noisy.Select(sensor => sensor[0]), 0.2 * Litre);
        ShouldScatter(noisy.Select(sensor => sensor[1] - sensor[0]), 0.2 * Math.Sqrt(2) * Litre);
        ShouldScatter(biased.Select(sensor => sensor[0]), 0.1 * Litre);
        ShouldLast(biased);
    }

    [Fact]
    public void Drift_moves_all_demands_together_for_a_day_and_pattern_noise_for_a_step()
    {
        var network = Parse(
            "[RESERVOIRS]|R 50|[JUNCTIONS]|J0 0 1|J1 0 1|[PIPES]|P0 R J0 10 50 100|P1 R J1 10 50 100"
            + "|[TIMES]|Duration 9588|Hydraulic Timestep 12|Pattern Timestep 12|Report Timestep 12");
        double[][] drift = Draw(new ErrorModel { DemandDrift = 0.05 }, "flow:P0 flow:P1", network);
        double[][] shape = Draw(new ErrorModel { PatternNoise = 0.1 }, "flow:P0 flow:P1", network);

        drift[0].Should().Equal(drift[1], Same);
        shape[0].Should().Equal(shape[1], Same);
        ShouldLast([.. drift[0].Chunk(2)]);
        ShouldScatter(drift[0].Chunk(2).Select(day => day[0]), 0.05 * Litre);
        ShouldScatter(shape[0].Chunk(2).Select(day => day[1] - day[0]), 0.1 * Math.Sqrt(2) * Litre);
    }

    // At one flow, Hazen-Williams loss goes as C to the power of -1.852.
    [Fact]
    public void Roughness_bias_is_drawn_once_for_each_pipe()
    {
        double loss = 50 - HydraulicSolver.For(Star).Simulate().Snapshots[0].Head("J0");

        double[][] residuals = Draw(new ErrorModel { RoughnessBias = 0.05 }, Loggers);

        ShouldScatter(residuals.Select(sensor => Math.Pow(1 - (sensor[0] / loss), -1 / 1.852) - 1), 0.05);
        ShouldLast(residuals);
    }

    [Fact]
    public void Huge_errors_never_turn_a_demand_into_a_supply() =>
        Draw(new ErrorModel { DemandNoise = 1, DemandBias = 1, RoughnessBias = 1 }, Meters).Min(sensor => sensor.Min()).Should()
            .BeApproximately(-Litre, 1e-6);

    [Fact]
    public void A_seed_fixes_the_draws_and_each_error_keeps_its_own()
    {
        var offsets = new ErrorModel { SensorOffset = 0.2 };
        double[] first = Draw(ErrorModel.Default, "J0")[0];

        Draw(ErrorModel.Default, "J0")[0].Should().Equal(first);
        Draw(ErrorModel.Default, "J0", seed: 2)[0].Should().NotIntersectWith(first);
        Draw(offsets with { SensorNoise = 0.05 }, "J0")[0]
            .Should().Equal(Draw(offsets, "J0")[0].Zip(Draw(new ErrorModel { SensorNoise = 0.05 }, "J0")[0], (a, b) => a + b), Same);
    }

    [Fact]
    public void A_leak_that_never_runs_is_a_warning_and_one_that_is_nowhere_an_error()
    {
        Observe(Star, "J0", Leak.AtNode("J1", Litre) with { Start = TimeSpan.FromHours(1) })
            .Warnings.Should().ContainSingle().Which.Message.Should().Contain("never runs");
        FluentActions.Invoking(() => Observe(Star, "J0", Leak.OnPipe("J1", Litre))).Should().Throw<InputException>()
            .WithMessage("*no such pipe*");
    }

    private static bool Same(double a, double b) => Math.Abs(a - b) < 1e-6;

    private static double[][] Draw(ErrorModel errors, string sensors, Network? network = null, long seed = 1) =>
    [
        .. new Experiment(network ?? Star.WithPeriod(TimeSpan.FromHours(3))) { Sensors = Sensors(sensors), Errors = errors, Seed = seed }
            .Run().Residuals.Cases[0].Series.Select(series => series.Values.ToArray()),
    ];

    private static void ShouldLast(double[][] series) => series.Max(values => values.Max() - values.Min()).Should().BeLessThan(1e-6);

    // Three standard errors of a normal sample's mean and deviation.
    private static void ShouldScatter(IEnumerable<double> sample, double deviation)
    {
        double[] values = [.. sample];
        values.Mean().Should().BeApproximately(0, 3 * deviation / Math.Sqrt(values.Length));
        values.StandardDeviation().Should().BeApproximately(deviation, 3 * deviation / Math.Sqrt(2 * values.Length));
    }
}
