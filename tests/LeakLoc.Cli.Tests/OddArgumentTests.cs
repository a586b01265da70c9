using System.Text.RegularExpressions;
using LeakLoc.Cli.Tests.Commands;

namespace LeakLoc.Cli.Tests;

/// <summary>Gives every option that a command's help lists values that nobody means, and expects a result or a message.</summary>
public sealed partial class OddArgumentTests : CommandTests
{
    // A value may ask for work without end, which is then interrupted.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(0.5);

    private static readonly string[] Values =
    [
        "", " ", "-1", "0", "1e-300", "1e308", "99999", "1e-8", "NaN", "Infinity", "99999999999999999999", "100%", "0..0",
        "1e-300..1e300", "..", ",", "=", "1/0", "99999999:00", "9999999d", "0001-01-01", "9999-12-31 23:59", "A", "a\0b", "\uD800",
        "{0}", "[red]", "@", new('x', 5000),
    ];

    [Theory]
    [InlineData("inspect NET")]
    [InlineData("simulate NET --sensors all")]
    [InlineData("sensitivity NET --sensors all")]
    [InlineData("locate NET --residuals CSV")]
    [InlineData("detect NET --measurements CSV")]
    [InlineData("bench NET --sensors all --trials 2 --method cusum")]
    [InlineData("locate NET --residuals CSV --baseline CSV --method all")]
    [InlineData("place NET --count 1")]
    [InlineData("bench NET --sensors all --trials 2")]
    [InlineData("merge CSV")]
    [Trait("Length", "Long")]
    public void No_value_of_any_option_escapes_as_an_exception(string line)
    {
        string rows = string.Concat(Enumerable.Range(0, 72).Select(hour => $"|{hour}:00,-0.1,-0.2"));
        string[] usual =
            [.. line.Split(' ').Select(word => word switch { "NET" => Model(), "CSV" => Csv("r.csv", "time,A,B" + rows), _ => word })];
        var options = OptionWithValue().Matches(ToolRun.Done(usual[0], "--help").Out).Select(match => match.Groups[1].Value).ToList();

        var lines = options.SelectMany(option => Values.Select(value => With(usual, option, option == "--out" ? $"{Out}/{value}" : value)))
            .Concat(Values.Select(value => (string[])[usual[0], value, .. usual[2..]]));

        options.Should().Contain("--out");
        string.Join('\n', lines.Select(Escaped).OfType<string>()).Should().BeEmpty();
    }

    [Theory]
    [InlineData("pipe=P2,flow=")]
    [InlineData("node=B,type=orifice,flow=")]
    [InlineData("pipe=P2,flow=1,at=")]
    [InlineData("node=B,flow=1,from=")]
    [InlineData("node=B,flow=1,to=")]
    [InlineData("flow=1,node=")]
    public void Nor_does_any_value_in_a_leak(string leak) =>
        Values.Select(value => Escaped(["simulate", Model(), "--sensors", "all", "--leak", leak + value]))
            .OfType<string>().Should().BeEmpty();

    [GeneratedRegex(@"^  (--[a-z-]+) <", RegexOptions.Multiline)]
    private static partial Regex OptionWithValue();

    private static string[] With(string[] usual, string option, string value)
    {
        int at = Array.IndexOf(usual, option);
        return at < 0 ? [.. usual, option, value] : [.. usual[..(at + 1)], value, .. usual[(at + 2)..]];
    }

    private static string? Escaped(string[] args)
    {
        using var patience = new CancellationTokenSource(Patience);
        var error = Record.Exception(() => ToolRun.Of(args, patience.Token));
        return error is null ? null : $"{string.Join(' ', args)}: {error}";
    }
}
