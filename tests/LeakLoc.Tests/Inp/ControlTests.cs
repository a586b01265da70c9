using LeakLoc.Model;

namespace LeakLoc.Tests.Inp;

public class ControlTests
{
    private const string Elements = "Pressure FEET|[TANKS]|T 50 2 0 5 10|[PUMPS]|U R T POWER 5|[VALVES]|V A B 100 FCV 30|";
    private const string Then = "|THEN PUMP U STATUS IS OPEN";

    // The seconds are those that EPANET 2.3.5's toolkit gives for these controls.
    [Theory]
    [InlineData("4:06", 14_759)]
    [InlineData("246 MIN", 14_759)]
    [InlineData("4:06 PM", 57_960)]
    [InlineData("16.367", 58_921)]
    [InlineData("24:", 86_400)]
    public void The_time_of_a_control_is_truncated_as_in_EPANET(string time, double seconds) =>
        ControlOf($"LINK P CLOSED AT TIME {time}").Should().Be(new Control(new("P", ActionKind.Close), ControlTrigger.Time, seconds));

    [Fact]
    public void A_clock_time_wraps_at_midnight() =>
        ControlOf("LINK U 0.5 AT CLOCKTIME 25").Should().Be(new Control(new("U", ActionKind.Set, 0.5), ControlTrigger.ClockTime, 3600));

    [Fact]
    public void A_tank_is_watched_by_level_and_a_junction_by_pressure()
    {
        ControlOf("Pipe P 1 IF Tank T BELOW 2").Should().Be(new Control(new("P", ActionKind.Open), ControlTrigger.Below, 2, "T"));
        ControlOf("LINK V 2 IF NODE A ABOVE 1").Should()
            .Be(new Control(new("V", ActionKind.Set, 0.002), ControlTrigger.Above, 0.3048, "A"));
    }

    [Fact]
    public void What_is_disabled_is_left_out()
    {
        var network = SmallInp.Parse(
            $"{Elements}[CONTROLS]|LINK P OPEN AT TIME 2 DISABLED|LINK P OPEN IF NODE T BELOW 2 DISABLED"
            + $"|[RULES]|RULE off|IF SYSTEM TIME = 1{Then}|DISABLED|RULE on|IF SYSTEM TIME = 1{Then}");

        network.Controls.Should().BeEmpty();
        network.Rules.Select(rule => rule.Id).Should().Equal("on");
        network.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void A_rule_keeps_its_clauses_in_order()
    {
        var rule = RuleOf(
            "IF LINK U STATUS NOT ACTIVE|OR TANK T LEVEL < 1|AND SYSTEM TIME > 1|THEN PUMP U SETTING IS 0.9|AND PIPE P STATUS IS CLOSED"
            + "|ELSE VALVE V SETTING = 4|AND VALVE V STATUS IS ACTIVE|AND PIPE P SETTING IS 1|PRIORITY 2.5");

        rule.Premises.Select(premise => premise.IsOr).Should().Equal(false, true, false);
        rule.Premises[0].Should().Be(new Premise(false, RuleVariable.Status, "U", Relation.NotEqual, 0, 0, RuleStatus.Active));
        rule.Then.Should().Equal(new LinkAction("U", ActionKind.Set, 0.9), new LinkAction("P", ActionKind.Close));
        rule.Else.Should().Equal(
            new LinkAction("V", ActionKind.Set, 0.004), new LinkAction("V", ActionKind.Hold), new LinkAction("P", ActionKind.Open));
        rule.Priority.Should().Be(2.5);
    }

    [Theory]
    [InlineData("JUNCTION A DEMAND = 2", "Demand A Equal", 0.002, 1e-6)]
    [InlineData("NODE A GRADE <> 2", "Head A NotEqual", 2, 1e-3)]
    [InlineData("TANK T LEVEL BELOW 2", "Pressure T Below", 2, 1e-3)]
    [InlineData("NODE A PRESSURE <= 10", "Pressure A AtMost", 3.048, 0.3048e-3)]
    [InlineData("TANK T FILLTIME > 2", "FillTime T Above", 7200, 1e-3)]
    [InlineData("TANK T DRAINTIME ABOVE 1", "DrainTime T Above", 3600, 1e-3)]
    [InlineData("PIPE P FLOW >= 5", "Flow P AtLeast", 0.005, 1e-6)]
    [InlineData("VALVE V SETTING IS 5", "Setting V Equal", 0.005, 1e-6)]
    [InlineData("PUMP U SETT < 0.5", "Setting U Below", 0.5, 1e-3)]
    [InlineData("SYSTEM DEMAND > 5", "SystemDemand  Above", 0.005, 1e-6)]
    [InlineData("SYSTEM TIME = 4:06", "Time  Equal", 14_759, 0)]
    [InlineData("SYSTEM CLOCKTIME >= 6 PM", "ClockTime  AtLeast", 64_800, 0)]
    public void A_premise_is_converted_with_its_tolerance(string text, string meaning, double value, double tolerance)
    {
        var premise = RuleOf($"IF {text}{Then}").Premises.Single();

        $"{premise.Variable} {premise.Element} {premise.Relation}".Should().Be(meaning);
        premise.Value.Should().BeApproximately(value, 1e-12);
        premise.Tolerance.Should().BeApproximately(tolerance, 1e-15);
    }

    private static Control ControlOf(string line) => SmallInp.Parse($"{Elements}[CONTROLS]|{line}").Controls.Single();

    private static Rule RuleOf(string clauses) => SmallInp.Parse($"{Elements}[RULES]|RULE 1|{clauses}").Rules.Single();
}
