namespace LeakLoc.Cli.Tests;

public sealed class ReadmeTests
{
    private const string Runner = "dotnet run --project src/LeakLoc.Cli -- ";

    // samples/README.md says where the sample's leak was put.
    [Fact]
    public void The_first_command_names_the_leak_of_the_sample()
    {
        string command = File.ReadAllText(Repository.PathOf("README.md")).ReplaceLineEndings("\n")
            .Replace("\\\n", "", StringComparison.Ordinal)
            .Split('\n').First(line => line.StartsWith(Runner, StringComparison.Ordinal));
        var words = command[Runner.Length..].Split(' ', StringSplitOptions.RemoveEmptyEntries).TakeWhile(word => word != "--out");

        var run = ToolRun.Done([.. words.Select(word => File.Exists(Repository.PathOf(word)) ? Repository.PathOf(word) : word)]);

        run.Out.Should().Contain("likeliest place is pipe P450");
        run.Error.Should().BeEmpty();
    }
}
