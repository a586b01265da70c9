using System.CommandLine;
using System.Text.RegularExpressions;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Help;

namespace LeakLoc.Cli.Tests;

public sealed class HelpTests
{
    private static IEnumerable<Verb> Verbs => typeof(Verb).Assembly.GetTypes().Where(type => type.IsSubclassOf(typeof(Verb)))
        .Select(type => (Verb)Activator.CreateInstance(type)!);

    [Fact]
    public void Every_option_is_listed_once_in_a_short_group_and_the_usual_ones_come_first() =>
        Verbs.Should().NotBeEmpty().And.AllSatisfy(verb =>
        {
            var groups = ToolRun.Done(verb.Name, "--help").Out.Split("\n\n")
                .Select(part => (Text: part, Names: Regex.Matches(part, "(?m)^  (--[a-z-]+)").Select(m => m.Groups[1].Value).ToList()))
                .Where(part => part.Names.Count > 0).ToList();

            groups.SelectMany(group => group.Names).Should().BeEquivalentTo(verb.Options.Select(option => option.Name));
            groups.Should().AllSatisfy(group => group.Names.Should().HaveCountLessThan(16));
            groups[0].Text.Should().StartWith("Usual options:");
            groups[0].Names.Should().Contain("--out").And.HaveCountLessThan(10);
        });

    [Fact]
    public void An_option_without_a_group_goes_with_the_one_before_it()
    {
        var command = new Command("new") { new Option<bool>("--json"), new Option<bool>("--yaml"), new Option<string>("--from") };

        OptionGroups.Of(command).Select(group => $"{group.Key}: {string.Join(' ', group.Select(option => option.Name))}")
            .Should().Equal("Readings: --from", "Output: --json --yaml");
    }

    [Fact]
    public void On_a_screen_no_line_is_cut_and_no_word_is_lost()
    {
        using var narrow = new StringWriter { NewLine = "\n" };

        new VerbHelp(narrow, width: 80).Write(new DetectCommand());

        $"{narrow}".Split("Example:")[0].Split('\n').Should().OnlyContain(line => line.Length < 80);
        Words($"{narrow}").Should().Equal(Words(ToolRun.Done("detect", "--help").Out));

        static string[] Words(string text) => text.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries);
    }
}
