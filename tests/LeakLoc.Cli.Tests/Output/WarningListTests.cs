using LeakLoc.Cli.Output;
using LeakLoc.Input;

namespace LeakLoc.Cli.Tests.Output;

public sealed class WarningListTests
{
    [Theory]
    [InlineData(6, false, 6, "")]
    [InlineData(9, false, 5, "note: 4 more warnings are not shown.")]
    [InlineData(9, true, 9, "")]
    public void The_terminal_shows_the_first_few_and_keeps_them_all(int count, bool showsAll, int shown, string note)
    {
        using var error = new StringWriter { NewLine = "\n" };
        var terminal = new Terminal(TextWriter.Null, error) { ShowsAllWarnings = showsAll };
        string[] messages = [.. Enumerable.Range(1, count).Select(number => $"Number {number}.")];

        terminal.Warn(messages.Concat(messages).Select(message => new Warning(message)));

        error.ToString().Should().StartWith(string.Concat(messages[..shown].Select(message => $"warning: {message}\n")) + note);
        error.ToString().Count(letter => letter == '\n').Should().Be(shown + Math.Sign(note.Length));
        terminal.Warnings.Should().Equal(messages);
    }

    [Fact]
    public void Warnings_about_the_results_are_listed_before_those_about_the_files()
    {
        var terminal = new Terminal(TextWriter.Null, TextWriter.Null);

        terminal.Warn([new Warning("File.")]);
        terminal.Warn([new Warning("Answer."), new Warning("File."), new Warning("Sensor.")]);

        terminal.Warnings.Should().Equal("Answer.", "Sensor.", "File.");
    }
}
