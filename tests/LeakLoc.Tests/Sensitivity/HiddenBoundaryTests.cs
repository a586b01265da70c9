using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Locators.Bayes;

namespace LeakLoc.Tests.Sensitivity;

/// <summary>What is inferred is set against the readings that were held back.</summary>
public sealed class HiddenBoundaryTests
{
    private const int Works = 12, Level = 15, Extra = 16;

    private static readonly Sensor Outlet = new("Outlet", SensorKind.Pressure, "J166") { Sets = "PRV" };

    [Fact]
    public void A_tank_and_its_pump_that_nobody_logs_are_followed_through_the_loggers()
    {
        // The leak makes the pump run hours longer than the model's controls would have it.
        var all = FieldDay.InTown(seed: 6, Leak.OnPipe("P450", 0.006) with { Start = TimeSpan.FromHours(-FieldDay.FirstHour) }).Baseline();

        var inferred = ReadingCheck.Run(FieldDay.Town, Without(all, Works, Level)).Readings.Inferred!;

        inferred.Sensors.Select(sensor => sensor.Name).Should().Equal("level of Tank", "state of Pump");
        var (level, state) = (inferred.Cases[0].Series[0], inferred.Cases[0].Series[1]);
        level.Values.ToArray().Zip(all.Cases[0].Series[Level].Values.ToArray(), (ours, real) => Math.Abs(ours - real))
            .Average().Should().BeLessThan(0.3);
        state.Values.ToArray().Should().Equal(all.Cases[0].Series[Works].Values.ToArray().Select(flow => flow > 0.005 ? 1.0 : 0));
    }

    [Fact]
    public void A_record_may_begin_with_the_pump_off_where_the_model_has_it_on()
    {
        var options = new ReadingOptions { Sensors = FieldDay.TownSensors };
        var all = ReadingsCsv.Read(Repository.PathOf("samples/town/leak.csv"), FieldDay.Town, options);

        var state = ReadingCheck.Run(FieldDay.Town, Without(all, Works, Level)).Readings.Inferred!.Cases[0].Series[1];

        state.Values.ToArray().Should().Equal(all.Cases[0].Series[Works].Values.ToArray().Select(flow => flow > 0.005 ? 1.0 : 0));
    }

    [Fact]
    public void A_leak_is_found_with_no_level_and_no_pump_meter()
    {
        var day = FieldDay.InTown(seed: 6, Leak.OnPipe("P450", 0.005));

        var result = LeakSearch.For(FieldDay.Town).Locate(Without(day.Readings(), Works, Level), Without(day.Baseline(), Works, Level));

        result.Ranking.Findings.Should().ContainSingle().Which.Places.Should().Contain(place => place.Id == "P450");
    }

    [Fact]
    public void A_valve_whose_outlet_logger_reads_zero_goes_on_regulating()
    {
        var day = new FieldDay(FieldDay.Town, [.. FieldDay.TownSensors, Outlet], ErrorModel.Default, seed: 6);

        var check = ReadingCheck.Run(FieldDay.Town, day.Baseline((sensor, hour, value) => sensor == Extra && hour >= 12 ? 0.02 : value));

        check.Readings.Inferred!.Cases[0].Series.Single().Values.ToArray().Should().HaveCount(24)
            .And.OnlyContain(outlet => Math.Abs(outlet - 38) < 0.5);
    }

    [Fact]
    public void A_valve_whose_outlet_has_no_readings_gets_its_setting_from_the_loggers_below_it()
    {
        var day = new FieldDay(FieldDay.Town, [.. FieldDay.TownSensors, Outlet], ErrorModel.Default, seed: 6);
        var model = LeakLoc.Inp.InpReader.Parse(File.ReadAllText(Repository.PathOf("networks/town.inp")).Replace("PRV   38", "TCV   0.1"));

        var check = ReadingCheck.Run(model, day.Baseline((sensor, _, value) => sensor == Extra ? double.NaN : value));

        check.Readings.Inferred!.Cases[0].Series.Single().Values.ToArray().Should().OnlyContain(outlet => Math.Abs(outlet - 38) < 1);
        check.Warnings.Should().Contain(warning => warning.Message.Contains("what link 'PRV' holds is inferred"));
    }

    [Fact]
    public void A_gauge_on_a_source_that_the_other_loggers_contradict_is_left_out()
    {
        var gauge = new Sensor("Source", SensorKind.Head, "1");
        var day = new FieldDay(FieldDay.Hanoi, [.. FieldDay.HanoiSensors, gauge], ErrorModel.None, seed: 6);

        var check = ReadingCheck.Run(FieldDay.Hanoi, day.Baseline((sensor, _, value) => sensor == 6 ? value - 25 : value));

        check.Warnings.Should().Contain(warning => warning.Message.Contains("25 m below the model's"));
        check.Sensors.Should().OnlyContain(misfit => Math.Abs(misfit.Mean) < 0.5);
    }

    private static ReadingSet Without(ReadingSet readings, params int[] sensors) => new(
        readings.Sensors.Where((_, i) => !sensors.Contains(i)),
        readings.Cases.Select(each => each with { Series = [.. each.Series.Where((_, i) => !sensors.Contains(i))] }));
}
