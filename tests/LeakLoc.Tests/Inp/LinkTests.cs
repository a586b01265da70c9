using LeakLoc.Model;

namespace LeakLoc.Tests.Inp;

public class LinkTests
{
    private const string PumpAndValve = "[PUMPS]|U R B POWER 5 SPEED 0.8|[VALVES]|V A B 100 PRV 30|";

    [Fact]
    public void Links_keep_the_order_of_the_file() =>
        SmallInp.Parse(PumpAndValve + "[PIPES]|Q A B 1 1 1").Links.Select(link => link.Id).Should().Equal("P", "S", "U", "V", "Q");

    [Theory]
    [InlineData("LPS", "H-W", 1000, 0.3, 120)]
    [InlineData("CMH", "D-W", 1000, 0.3, 0.12)]
    [InlineData("GPM", "C-M", 304.8, 7.62, 120)]
    [InlineData("MGD", "D-W", 304.8, 7.62, 0.036576)]
    public void A_pipe_is_converted_to_metres(string units, string formula, double length, double diameter, double roughness)
    {
        var pipe = SmallInp.Parse($"Headloss {formula}", units).Link<Pipe>("P");

        pipe.Length.Should().BeApproximately(length, 1e-12);
        pipe.Diameter.Should().BeApproximately(diameter, 1e-12);
        pipe.Roughness.Should().BeApproximately(roughness, 1e-12);
    }

    [Theory]
    [InlineData("2.5", 2.5, false, false)]
    [InlineData("CV", 0, false, true)]
    [InlineData("closed", 0, true, false)]
    [InlineData("2.5 Closed", 2.5, true, false)]
    [InlineData("1 Opened", 1, false, false)]
    public void A_pipe_may_have_a_minor_loss_a_status_or_both(string columns, double loss, bool closed, bool checkValve)
    {
        var pipe = SmallInp.Parse($"[PIPES]|Q A B 1 1 1 {columns}").Link<Pipe>("Q");

        (pipe.MinorLoss, pipe.StartsClosed, pipe.HasCheckValve).Should().Be((loss, closed, checkValve));
    }

    [Fact]
    public void A_pipe_with_no_sizes_gets_the_defaults_of_the_options_before_it()
    {
        var pipe = SmallInp.Parse("[PIPES]|Q A B|[OPTIONS]|Headloss C-M").Link<Pipe>("Q");

        (pipe.Length, pipe.Diameter, pipe.Roughness).Should().Be((100, 0.254, 130));
    }

    [Theory]
    [InlineData("LPS", "POWER 10", 10_000)]
    [InlineData("GPM", "POWE 10", 7457)]
    [InlineData("LPS", "10", 10_000)]
    public void Power_is_converted_once(string units, string columns, double watts) =>
        SmallInp.Parse($"[PUMPS]|U R B {columns}", units).Link<Pump>("U").Curve.Should().Be(new PumpCurve.ConstantPower(watts));

    [Theory]
    [InlineData("30 10", "c 10 30")]
    [InlineData("45 39 330 23 550 600", "c 0 45|c 330 39|c 550 23")]
    [InlineData("POWER 5 HEAD c", "c 10 30")]
    public void Other_ways_to_write_a_pump_curve_give_the_same_pump(string columns, string points)
    {
        var network = SmallInp.Parse($"[PUMPS]|U R B {columns}|W R B HEAD c|[CURVES]|{points}", "GPM");

        network.Link<Pump>("U").Curve.Should().BeOfType<PumpCurve.PowerLaw>().And.Be(network.Link<Pump>("W").Curve);
    }

    [Theory]
    [InlineData("PRV", ValveKind.PressureReducing, 0.3048 / 0.4333)]
    [InlineData("PSV", ValveKind.PressureSustaining, 0.3048 / 0.4333)]
    [InlineData("PBV", ValveKind.PressureBreaker, 0.3048 / 0.4333)]
    [InlineData("FCV", ValveKind.FlowControl, 0.028317 / 448.831)]
    [InlineData("TCV", ValveKind.ThrottleControl, 1)]
    [InlineData("PCV", ValveKind.PositionalControl, 1)]
    public void A_setting_has_the_unit_of_its_kind_of_valve(string type, ValveKind kind, double unit)
    {
        var valve = SmallInp.Parse($"[VALVES]|V A B 12 {type} 40 3", "GPM").Link<Valve>("V");

        (valve.Kind, valve.MinorLoss).Should().Be((kind, 3));
        valve.Diameter.Should().BeApproximately(0.3048, 1e-12);
        valve.Setting.Should().BeApproximately(40 * unit, 1e-12);
    }

    [Fact]
    public void One_curve_takes_the_units_of_each_valve_that_uses_it()
    {
        var network = SmallInp.Parse("[VALVES]|G A B 12 GPV c|X A B 12 PCV 50 1 c|[CURVES]|c 10 100 GENERAL", "CFS");

        network.Link<Valve>("G").Setting.Should().BeNull();
        network.Link<Valve>("G").Curve!.Segment(0).Slope.Should().BeApproximately(30.48 / 0.28317, 1e-9);
        network.Link<Valve>("X").Curve!.Segment(0).Slope.Should().Be(10);
    }

    [Theory]
    [InlineData("", 0.8, false)]
    [InlineData("U OPEN", 1, false)]
    [InlineData("U CLOSED", 0, true)]
    [InlineData("U 0", 0, true)]
    [InlineData("U CLOSED|U 1.1", 1.1, false)]
    public void A_status_sets_the_speed_of_a_pump(string status, double speed, bool closed)
    {
        var pump = SmallInp.Parse($"{PumpAndValve}[STATUS]|{status}").Link<Pump>("U");

        (pump.Speed, pump.StartsClosed).Should().Be((speed, closed));
    }

    [Theory]
    [InlineData("V ACTIVE", 30.0, false)]
    [InlineData("V OPEN", null, false)]
    [InlineData("V CLOSED", null, true)]
    [InlineData("V CLOSED|V 45", 45.0, false)]
    public void A_status_fixes_a_valve_or_gives_it_a_setting(string status, double? setting, bool closed)
    {
        var valve = SmallInp.Parse($"{PumpAndValve}[STATUS]|{status}").Link<Valve>("V");

        (valve.Setting, valve.StartsClosed).Should().Be((setting, closed));
    }

    [Theory]
    [InlineData("2 10", "2 9 10")]
    [InlineData("O Q", "P")]
    public void A_range_of_links_compares_numbers_as_numbers_and_other_IDs_as_text(string range, string closed) =>
        SmallInp.Parse($"[PIPES]|2 A B 1 1 1|9 A B 1 1 1|10 A B 1 1 1|11 A B 1 1 1|[STATUS]|{range} CLOSED").Links
            .Where(link => link.StartsClosed).Select(link => link.Id).Should().Equal(closed.Split(' '));

    // The orifice law 0.6·A·√(2gp), for 1,000 length units with 2 mm² per 100 that widen by 0.5 mm² per metre of head.
    [Theory]
    [InlineData("LPS")]
    [InlineData("GPM")]
    public void Leakage_follows_the_orifice_law(string units)
    {
        var pipe = SmallInp.Parse("[LEAKAGE]|P 2 0.5", units).Link<Pipe>("P");

        double perSquareMillimetre = 0.6 * 1e-6 * Math.Sqrt(2 * 32.2 * 0.3048);
        (pipe.FixedAreaLeakage / (20 * perSquareMillimetre)).Should().BeApproximately(1, 1e-5, "EPANET's cubic foot is rounded");
        (pipe.VariableAreaLeakage / (5 * perSquareMillimetre)).Should().BeApproximately(1, 1e-5);
    }
}
