namespace LeakLoc.Cli.Tests;

public sealed class WarmUpTests
{
    // An exception on its thread would end the user's run.
    [Fact]
    public void The_toy_search_runs_to_an_answer() => WarmUp.Run().Answers.Should().ContainSingle().Which.Method.Should().Be("bayes");
}
