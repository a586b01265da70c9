using LeakLoc.Calibration;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;
using LeakLoc.Tests.Locators.Bayes;

namespace LeakLoc.Tests.Calibration;

// The truth is a town that was changed, and simulated with noise.
public class CalibratorTests
{
    private static readonly Calibrator Town = Calibrator.For(Repository.PathOf("networks/town.inp"));
    private static readonly ErrorModel Noise = ErrorModel.Default with { SensorOffset = 0, DemandBias = 0, RoughnessBias = 0 };

    [Fact]
    public void Aged_pipes_and_a_misplaced_logger_are_fitted_and_junctions_without_loggers_gain()
    {
        var real = Town.Network.With(Altered.Aged);

        var result = Town.Calibrate(Readings(real, raised: 3));

        Error(result.Network, real).Should().BeLessThan(Error(Town.Network, real) / 3);
        var offset = result.Changes.Should()
            .ContainSingle(change => change.Property == ChangedProperty.Offset && change.Chance > 0.5).Which;
        offset.Id.Should().Be("PT05");
        offset.After.Should().BeApproximately(-3, 0.3);
        var roughness = result.Changes.Where(change => change.Property == ChangedProperty.Roughness).ToList();
        roughness.Count(change => Math.Abs(change.After - (0.8 * change.Before)) < 2 * change.Uncertainty)
            .Should().BeGreaterThan(roughness.Count * 8 / 10, because: "two standard deviations hold nineteen in twenty");
        result.Validation.Single(each => each.Sensor.Name == "PT05").LeftOut.Should().BeApproximately(3, 0.3);
        result.Validation.Sum(each => each.LaterAfter).Should().BeLessThan(result.Validation.Sum(each => each.LaterBefore) / 2);
    }

    [Fact]
    public void A_valve_that_is_partly_shut_on_a_zones_only_feed_is_written_as_a_loss_coefficient()
    {
        var feed = Town.Network.Links.OfType<Pipe>().Single(pipe => pipe.From == "J166" || pipe.To == "J166");
        var real = Town.Network.With(feed with { MinorLoss = 600 });

        var result = Town.Calibrate(Readings(real, days: 2));

        var change = result.Changes.Should().ContainSingle(change => change.Chance > 0.5).Which;
        change.Property.Should().Be(ChangedProperty.Loss);
        change.LookAlikes.Append(change.Id).Should().Contain(feed.Id);
        Error(result.Network, real).Should().BeLessThan(Error(Town.Network, real) / 3);
    }

    [Fact]
    public void A_meter_that_is_turned_round_gets_no_scale_that_a_meter_could_not_have()
    {
        int meter = FieldDay.TownSensors.Select(sensor => sensor.Name).ToList().IndexOf("Bridge PRV");
        var readings = Detectors.Records.Changed(Readings(Town.Network, days: 1), (sensor, _, value) => sensor == meter ? -value : value);

        var result = Town.Calibrate(readings, new CalibrationOptions { Fit = ModelParts.Sensors });

        result.Sensors[meter].Scale.Should().BeInRange(0.66, 2);
    }

    [Fact]
    public void A_fault_that_only_the_last_day_shows_is_said_to_be_less_sure()
    {
        var readings = Detectors.Records.Changed(
            Readings(Town.Network, days: 3), (sensor, seconds, value) => sensor != 4 ? value : seconds < 48 * 3600 ? double.NaN : value + 4);

        var result = Town.Calibrate(readings, new CalibrationOptions { Fit = ModelParts.Sensors });

        result.Warnings.Should().Contain(
            warning => warning.Message.StartsWith("The fit without the last days does not find sensor 'PT05'", StringComparison.Ordinal));
        result.Changes.Single(change => change is { Id: "PT05", Chance: not null }).Chance.Should().BeApproximately(0.5, 0.01);
    }

    [Fact]
    public void Only_the_parts_that_may_move_do()
    {
        var real = Town.Network.With(Altered.Aged);

        var result = Town.Calibrate(Readings(real, days: 1), new CalibrationOptions { Fit = ModelParts.Roughness });

        result.Changes.Should().NotBeEmpty().And.OnlyContain(change => change.Property == ChangedProperty.Roughness);
        result.Sensors.Should().Equal(FieldDay.TownSensors);
        result.TestedFrom.Should().BeNull();
    }

    [Fact]
    public void With_nothing_free_to_move_the_file_is_the_same_bytes()
    {
        var result = Town.Calibrate(Readings(Town.Network, days: 1), new CalibrationOptions { Fit = ModelParts.None });

        result.Inp.Should().Equal(File.ReadAllBytes(Repository.PathOf("networks/town.inp")));
    }

    [Fact]
    public void A_shut_main_is_proposed_with_its_look_alikes_and_is_shut_in_the_file()
    {
        var prepared = new PreparedNetwork(Town.Network);
        bool[] bridges = Town.Network.Bridges(link => !prepared.IsAlwaysShut(link));
        var flows = HydraulicSolver.For(Town.Network).Simulate().Snapshots[8];
        var main = Town.Network.Links.Where((link, i) => link is Pipe && !bridges[i]).Cast<Pipe>()
            .Where(pipe => pipe.Diameter <= 0.2).MaxBy(pipe => Math.Abs(flows.Flow(pipe.Id)))!;

        var result = Town.Calibrate(Readings(Town.Network.With(main.Shut()), days: 2));

        var change = result.Changes.Should().ContainSingle(each => each.Property == ChangedProperty.Status).Which;
        change.LookAlikes.Add(change.Id).Should().Contain(main.Id);
        result.Network.FindLink(change.Id)!.StartsClosed.Should().BeTrue();
    }

    // Shutting the short main leaves B on a thin pipe, which loses several metres by day and almost nothing at night.
    [Fact]
    public void A_logger_whose_swing_a_closure_explains_stays_in_the_fit()
    {
        string path = Path.GetTempFileName();
        File.WriteAllText(path, """
            [JUNCTIONS]
            A 0 2 day
            B 0 6 day
            C 0 2 day
            D 0 2 day
            [RESERVOIRS]
            R 80
            [PIPES]
            Feed R A 500 300 120
            Main A B 200 200 120
            Thin A B 1500 110 120
            East A C 400 200 120
            Far C D 400 200 120
            [PATTERNS]
            day 0.3 0.3 1.5 1.2 1.0 1.6 1.4 0.7
            [OPTIONS]
            Units LPS
            [TIMES]
            Duration 47:00
            Pattern Timestep 3:00
            """);
        var calibrator = Calibrator.For(path);
        File.Delete(path);
        var readings = new Experiment(calibrator.Network.With(((Pipe)calibrator.Network.FindLink("Main")!).Shut()))
        {
            Sensors = [.. "ABCD".Select(node => new Sensor($"{node}", SensorKind.Pressure, $"{node}"))],
            Errors = Noise with { DemandNoise = 0.01, DemandDrift = 0 },
        }.Run().Measurements;

        var result = calibrator.Calibrate(readings);

        result.Changes.Should().ContainSingle(each => each.Property == ChangedProperty.Status).Which.Id.Should().Be("Main");
        result.Warnings.Should().NotContain(warning => warning.Message.Contains("leaves out", StringComparison.Ordinal));
    }

    private static ReadingSet Readings(Network real, int days = 4, double raised = 0)
    {
        var read = new Experiment(
            real.WithPeriod(TimeSpan.FromHours((24 * days) - 1)))
        { Sensors = FieldDay.TownSensors, Errors = Noise, Seed = 1 }.Run();
        return Detectors.Records.Changed(read.Measurements, (sensor, _, value) => sensor == 4 ? value + raised : value);
    }

    // The mean absolute error of a day's pressures at every junction.
    private static double Error(Network model, Network real)
    {
        Sensor[] everywhere =
            [.. real.Nodes.OfType<Junction>().Select(junction => new Sensor(junction.Id, SensorKind.Pressure, junction.Id))];
        return Day(model).Zip(Day(real), (modelled, actual) => Math.Abs(modelled - actual)).Average();

        IEnumerable<double> Day(Network network) =>
            new Experiment(network.WithPeriod(TimeSpan.FromHours(23))) { Sensors = everywhere }.Run()
            .Measurements.Cases[0].Series.SelectMany(series => series.Values.ToArray());
    }
}
