using LeakLoc.Inp;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Tests.Inp;

public class RefusalTests
{
    private const string Rule = "[RULES]|RULE 1|";

    [Theory]
    [InlineData("Headloss MIXED", "'MIXED' is unknown")]
    [InlineData("Units litres", "flow unit 'litres'")]
    [InlineData("Pressure atm", "pressure unit 'atm'")]
    [InlineData("Untis CMH", "Did you mean 'UNITS'?")]
    [InlineData("Demand Model FH", "DDA or PDA")]
    [InlineData("Demand Multiplier 0", "above zero")]
    [InlineData("Trials 1,000", "decimals or thousands")]
    [InlineData("Emitter Exponent 500", "physical meaning")]
    [InlineData("Demand Model PDA|Minimum Pressure 20|Required Pressure 10", "not above the minimum")]
    [InlineData("Demand Model PDA|Pressure Exponent 0", "pressure exponent")]
    [InlineData("[PUMPS]|U R B POWER 5 0.12 SPEED 0.9", "pump keyword '0.12'")]
    [InlineData("[VAVLES]", "Did you mean 'VALVES'?")]
    [InlineData("[PIPES]|[1] A B 1 1 1", "neither a header nor data")]
    [InlineData("[TIMES]|Duration -1", "not a time")]
    [InlineData("[TIMES]|Duration 2 weeks", "not a time")]
    [InlineData("[TIMES]|Duration 1:30 MIN", "not a time")]
    [InlineData("[TIMES]|Duration 1e20", "too long")]
    [InlineData("[TIMES]|Duration", "time is missing")]
    [InlineData("[TIMES]|Start ClockTime 20 AM", "not a time")]
    [InlineData("[TIMES]|Length 24", "'Length' is unknown")]
    [InlineData("[JUNCTIONS]|C 1O", "elevation of 'C' is '1O', which is not a number")]
    [InlineData("[JUNCTIONS]|C 1,5", "decimal point")]
    [InlineData("[JUNCTIONS]|C NaN", "not a number")]
    [InlineData("[JUNCTIONS]|C 1e999", "no larger than")]
    [InlineData("[JUNCTIONS]|C 1 1 night", "unknown pattern 'night'")]
    [InlineData("[JUNCTIONS]|\"\" 1", "cannot be the ID")]
    [InlineData("[JUNCTIONS]|\u001B[31mC 1", "'?[31mC' cannot be the ID")]
    [InlineData("[JUNCTIONS]|\"C;1\" 5", "not closed")]
    [InlineData("[RESERVOIRS]|A 5", "also defined on line 2")]
    [InlineData("[TANKS]|T 1 2 3", "neither a reservoir nor a tank")]
    [InlineData("[TANKS]|T 10 6 0 5 10", "not between")]
    [InlineData("[TANKS]|T 10 x 2 5 10", "initial level of 'T'")]
    [InlineData("[TANKS]|T 10 1 0 5 10 0 * maybe", "YES or NO")]
    [InlineData("[CURVES]|v 0 0|v 4 9|[TANKS]|T 10 1 0 5 10 0 v", "beyond its volume curve")]
    [InlineData("[CURVES]|v 0 9|v 6 0|[TANKS]|T 10 1 0 5 10 0 v", "does not rise")]
    [InlineData("[PIPES]|Q A b 1 1 1", "unknown node 'b'. Did you mean 'B'?")]
    [InlineData("[PIPES]|Q A A 1 1 1", "same node")]
    [InlineData("[PIPES]|Q A", "too few values")]
    [InlineData("[PIPES]|Q A B 0 1 1", "length of 'Q' is '0'")]
    [InlineData("[PIPES]|Q A B 1 1 1 -1", "zero or more")]
    [InlineData("[PIPES]|Q A B 1 1 1 0 Shut", "OPEN, CLOSED or CV")]
    [InlineData("[PIPES]|P A B 1 1 1", "also defined on line 7")]
    [InlineData("[PUMPS]|U R A SPEED 1", "neither a curve nor a power")]
    [InlineData("[PUMPS]|U R A HEAD c", "unknown curve 'c'")]
    [InlineData("[PUMPS]|U R A CURVE c", "keyword 'CURVE'")]
    [InlineData("[PUMPS]|U R A 1 2 3", "describe no curve")]
    [InlineData("[CURVES]|c 1 5|c 2 6|[PUMPS]|U R A HEAD c", "describes no pump")]
    [InlineData("[CURVES]|c 2 5|c 1 6|[PUMPS]|U R A HEAD c", "do not rise")]
    [InlineData("[PATTERNS]|p -1|[PUMPS]|U R A POWER 1 PATTERN p", "negative factor")]
    [InlineData("[PUMPS]|U R A HEAD c|[CURVES]|c 5", "y value of 'c' is missing")]
    [InlineData("[VALVES]|V A B 100 XYZ 1", "valve type 'XYZ'")]
    [InlineData("[VALVES]|V A B 100 GPV", "too few values")]
    [InlineData("[VALVES]|V R B 100 PRV 1", "directly to the tank or reservoir 'R'")]
    [InlineData("[DEMANDS]|Z 1", "unknown node 'Z'")]
    [InlineData("[EMITTERS]|A -1", "zero or more")]
    [InlineData("[LEAKAGE]|P 1", "expansion of 'P' is missing")]
    [InlineData("[STATUS]|P Shut", "no status or setting")]
    [InlineData("[PIPES]|Q A B 1 1 1 CV|[STATUS]|Q CLOSED", "check valve")]
    [InlineData("[CONTROLS]|LINK Z OPEN AT TIME 1", "unknown link 'Z'")]
    [InlineData("[CONTROLS]|LINK P OPEN IF NODE A NEAR 1", "ABOVE or BELOW")]
    [InlineData("[CONTROLS]|LINK P OPEN", "too few values")]
    [InlineData("[RULES]|IF SYSTEM TIME = 1", "cannot stand here")]
    [InlineData(Rule + "IF LINK P STATUS IS NOT OPEN", "goes on after")]
    [InlineData(Rule + "IF LINK P STATUS > OPEN", "IS or NOT")]
    [InlineData(Rule + "IF NODE A FILLTIME > 1", "not a tank")]
    [InlineData(Rule + "IF NODE A FLOW > 1", "variable 'FLOW'")]
    [InlineData(Rule + "IF NODE A HEAD => 1", "relation '=>'")]
    [InlineData(Rule + "IF HYDRANT A HEAD > 1", "object 'HYDRANT'")]
    [InlineData(Rule + "IF SYSTEM TIME = 1|THEN PIPE P CLOSED", "six words")]
    public void A_fault_gets_one_error_on_its_line(string added, string phrase)
    {
        var error = SmallInp.Errors(SmallInp.Text(added)).Should().ContainSingle().Subject;

        error.ToString().Should().StartWith($"small.inp:{SmallInp.FirstAddedLine + added.Count(c => c == '|')}: ").And.Contain(phrase);
        error.Fix.Should().EndWith(".");
    }

    [Theory]
    [InlineData("", "is empty")]
    [InlineData("time,J1\n0:00,41.2\n", "not an INP file")]
    [InlineData("[JUNCTIONS]\nA 1\nB 1\n[PIPES]\nP A B 1 1 1", "no source")]
    [InlineData("[JUNCTIONS]\nA 1\n[RESERVOIRS]\nR 1", "no pipes")]
    public void What_is_no_network_is_refused(string text, string phrase) =>
        SmallInp.Errors(text).Should().ContainSingle().Which.Problem.Should().Contain(phrase);

    [Fact]
    public void A_missing_file_is_named() =>
        FluentActions.Invoking(() => InpReader.Read("no-such.inp")).Should().Throw<InputException>()
            .WithMessage("no-such.inp: *not exist*");

    [Fact]
    public void All_errors_are_listed_in_the_order_of_the_file_and_none_follows_from_another() =>
        SmallInp.Errors(
            SmallInp.Text("[PIPES]|Q T Z -1 1 1|[TANKS]|T 1 2 3|[OPTIONS]|Headloss MIXED|[CONTROLS]|LINK Q OPEN IF NODE T BELOW 1"))
            .Select(error => error.Line - SmallInp.FirstAddedLine).Should().Equal(1, 1, 3, 5);

    [Fact]
    public void A_flood_of_errors_is_cut_short_and_counted()
    {
        var errors = SmallInp.Errors(SmallInp.Text("[DEMANDS]" + string.Concat(Enumerable.Repeat("|Z 1", 1050))));

        errors.Should().HaveCount(51);
        errors[^1].Problem.Should().Contain("1,000 more errors");
    }

    [Theory]
    [InlineData("[PIPES]|", "x\n", Limits.MaxLinks, "limit is 2,000,000 links")]
    [InlineData("[JUNCTIONS]|", "x\n", Limits.MaxNodes, "limit is 2,000,000 nodes")]
    [InlineData("[PATTERNS]|p", " 1", Limits.MaxLineLength / 2, "limit of 2,000,000 characters")]
    [InlineData("[JUNCTIONS]|J", "x", Limits.MaxIdLength, "1 to 255")]
    public void Input_beyond_a_limit_is_refused(string start, string piece, int repeats, string phrase) =>
        SmallInp.Errors(SmallInp.Text(start + string.Concat(Enumerable.Repeat(piece, repeats))))
            .Should().ContainSingle().Which.ToString().Should().Contain(phrase);
}
