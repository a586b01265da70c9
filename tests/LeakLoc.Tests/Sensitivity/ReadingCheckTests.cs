using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Tests.Sensitivity;

public sealed class ReadingCheckTests
{
    private const string Model = Rig.Joined + Rig.Day;

    // The loops joined by a PRV, which holds 30 m at D.
    private const string Reduced = Rig.TwoLoops + "[VALVES]|X B D 150 PRV 30|" + Rig.Day;

    [Fact]
    public void A_misfit_is_measured_minus_model()
    {
        var readings = Changed(Measured(Model, "A E"), "E", (hour, value) => value + (hour % 2 == 0 ? 0.5 : -0.1));

        var check = ReadingCheck.Run(Rig.Parse(Model), readings);

        check.Sensors.Select(each => each.Values.Length).Should().Equal(24, 24);
        check.Sensors.Select(each => each.Mean).Should().Equal([0, 0.2], IsClose);
        check.Sensors.Select(each => each.MeanAbsolute).Should().Equal([0, 0.3], IsClose);
        check.Zones.Should().BeEmpty();
    }

    // The loops draw 12 and 11 L/s, times a pattern whose mean is 7.7 / 8 and whose least is 0.5.
    [Fact]
    public void A_wrong_demand_shows_in_its_zones_balance_and_not_at_the_loggers()
    {
        var readings = Measured(Model.Replace("D 9 6|E 5 2|F 6 3", "D 9 12|E 5 4|F 6 6", StringComparison.Ordinal), "B F flow:P1 flow:X");

        var check = ReadingCheck.Run(Rig.Parse(Model), readings);

        var (upper, lower) = (check.Zones[0], check.Zones[1]);
        (upper.MetersIn.Single().Element, upper.MetersOut.Single().Element, upper.PipeLength).Should().Be(("P1", "X", 1300));
        lower.Junctions.Should().Equal("D", "E", "F");
        check.Zones.Select(zone => zone.MeanInflow / Rig.Litre).Should().Equal([12 * 7.7 / 8, 22 * 7.7 / 8], IsClose);
        check.Zones.Select(zone => zone.MeanDemand / Rig.Litre).Should().Equal([12 * 7.7 / 8, 11 * 7.7 / 8], IsClose);
        new[] { lower.NightInflow / Rig.Litre, lower.NightDemand / Rig.Litre }.Should().Equal([11, 5.5], IsClose);
        check.Sensors.Should().OnlyContain(each => each.MeanAbsolute < 1e-3);
    }

    [Fact]
    public void A_zone_with_an_unmetered_supply_names_it_and_has_no_balance()
    {
        var upper = ReadingCheck.Run(Rig.Parse(Model), Measured(Model, "B flow:X")).Zones[0];

        upper.UnmeteredLinks.Should().Equal("P1");
        (upper.MeanInflow, upper.NightInflow).Should().Be((double.NaN, double.NaN));
    }

    [Theory]
    [InlineData("R 80", "R 125", "45 m too low", "the head of reservoir 'R'")]
    [InlineData("R 80", "R 74", "6 m too high", "the head of reservoir 'R'")]
    [InlineData("PRV 30", "PRV 55", "25 m too low", "the setting of valve 'X'")]
    public void Loggers_that_share_an_offset_give_one_warning_which_names_what_feeds_them(
        string written, string real, string size, string cause)
    {
        var readings = Measured(Reduced.Replace(written, real, StringComparison.Ordinal), "A B C E F");

        var warnings = ReadingCheck.Run(Rig.Parse(Reduced), readings).Warnings;

        warnings.Should().ContainSingle().Which.Message.Should().ContainAll(size, cause).And.NotContainAny("'A'", "'E'");
    }

    [Fact]
    public void A_logger_is_not_blamed_for_the_demands_of_the_model()
    {
        // The model draws three times the real flow through a long, thin main, and so loses some 40 m too much on the way to F.
        var real = Rig.Parse(Model.Replace("X B D 200 150", "X B D 1000 100", StringComparison.Ordinal)).WithDemandMultiplier(0.45);

        var check = ReadingCheck.Run(real.WithDemandMultiplier(1.35), Rig.Observe(real, "A F flow:P1 flow:X").Measurements);

        check.Warnings.Should().BeEmpty();
        check.Sensors[1].MeanAbsolute.Should().BeLessThan(1e-3);
    }

    [Fact]
    public void A_meter_that_is_reversed_in_the_readings_and_the_baseline_gives_one_warning()
    {
        var readings = Changed(Measured(Model, "A E flow:X"), "flow:X", (_, value) => -value);

        var result = LeakSearch.For(Rig.Parse(Model)).Locate(readings, readings, [new AngleLocator()]);

        result.Warnings.Where(warning => warning.Message.Contains("flow:X", StringComparison.Ordinal))
            .Should().ContainSingle().Which.Message.Should().Contain(" 'flow:X' run against");
    }

    [Fact]
    public void A_warning_is_a_repeat_if_only_its_figures_differ()
    {
        Warning[] first = [new("Sensor 'P1' lost 1 reading at 2024-03-01T10:00.", "a.csv")];
        Warning[] second =
        [
            new("Sensor 'P1' lost 12 readings at 2024-02-27T08:15.", "b.csv"),
            new("Sensor 'P2' lost 1 reading at 2024-03-01T10:00.", "b.csv"),
        ];

        RepeatedWarnings.Join(first, second, "Again.").Select(warning => warning.Message)
            .Should().Equal($"{first[0].Message} Again.", second[1].Message);
    }

    private static bool IsClose(double actual, double expected) => Math.Abs(actual - expected) < 1e-3;

    private static ReadingSet Measured(string real, string sensors) => Rig.Observe(Rig.Parse(real), sensors).Measurements;

    private static ReadingSet Changed(ReadingSet readings, string name, Func<int, double, double> change) => new(
        readings.Sensors,
        [new ReadingCase("", [.. readings.Cases[0].Series.Select((series, i) => readings.Sensors[i].Name != name ? series
            : new TimeSeries(series.Values.ToArray().Select((value, hour) => (TimeSpan.FromHours(hour), change(hour, value)))))])]);
}
