namespace LeakLoc.Tests.Hydraulics;

/// <summary>Rules whose effect in EPANET is not what their words suggest. The heads are EPANET 2.3.5's, to the centimetre.</summary>
public class RuleTests
{
    private const double Off = 68.17;
    private const double On = 70.13;
    private const string Booster = "[JUNCTIONS]|A 5 8|[RESERVOIRS]|R 70|S 40|[PIPES]|P R A 900 150 120|[CURVES]|lift 10 30"
        + "|[TIMES]|Duration 2|[PUMPS]|U S A HEAD lift ";

    private const string OpenFromOne = "|[RULES]|RULE start|IF SYSTEM TIME >= 1|THEN PUMP U STATUS IS OPEN";

    [Theory]
    [InlineData(OpenFromOne, Off)]
    [InlineData("|[STATUS]|U CLOSED" + OpenFromOne, On)]
    [InlineData("|[CONTROLS]|LINK U CLOSED AT TIME 0.5" + OpenFromOne, On)]
    [InlineData("|[CONTROLS]|LINK U OPEN AT TIME 1.5" + OpenFromOne, On)]
    [InlineData(OpenFromOne + "|ELSE PUMP U STATUS IS CLOSED", On)]
    [InlineData(OpenFromOne + "|ELSE PUMP U SETTING IS 0", Off)]
    [InlineData("|[RULES]|RULE r|IF PUMP U STATUS IS OPEN|THEN PUMP U SETTING IS 1", On)]
    [InlineData("|[RULES]|RULE r|IF PUMP U STATUS IS CLOSED|THEN PUMP U SETTING IS 1", Off)]
    public void A_pump_of_speed_0_counts_as_open_until_it_is_closed(string added, double lastHead)
    {
        var result = Runs.Parse(Booster + "SPEED 0" + added).Run();

        result.Snapshots[0].Head("A").Should().BeApproximately(Off, 0.01);
        result.Snapshots[^1].Head("A").Should().BeApproximately(lastHead, 0.01);
    }

    [Fact]
    public void The_modeller_is_told_of_such_a_pump_only_where_a_rule_depends_on_it()
    {
        Runs.Parse(Booster + "SPEED 0" + OpenFromOne).Warnings.Should().ContainSingle().Which.Message.Should().Match("*'U'*[STATUS]*");
        Runs.Parse(Booster + "SPEED 0").Warnings.Should().BeEmpty();
    }

    [Theory]
    [InlineData(3, On)]
    [InlineData(2, On)]
    [InlineData(1, Off)]
    public void Active_keeps_a_link_from_later_rules_that_are_no_stronger(int priority, double lastHead)
    {
        string rules = $"|[RULES]|RULE hold|IF SYSTEM TIME >= 0|THEN PUMP U STATUS IS ACTIVE|PRIORITY {priority}"
            + "|RULE stop|IF SYSTEM TIME >= 1|THEN PUMP U STATUS IS CLOSED|PRIORITY 2";

        Runs.Parse(Booster + rules).Run().Snapshots[^1].Head("A").Should().BeApproximately(lastHead, 0.01);
    }
}
