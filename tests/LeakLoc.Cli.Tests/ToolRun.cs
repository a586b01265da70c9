using System.Text.Json.Nodes;
using LeakLoc.Cli.Output;

namespace LeakLoc.Cli.Tests;

/// <summary>One run of the tool inside the test's process.</summary>
/// <param name="Code">The exit code, as a shell would see it.</param>
/// <param name="Out">Standard output, with line feeds.</param>
/// <param name="Error">Standard error, with line feeds.</param>
internal sealed record ToolRun(int Code, string Out, string Error)
{
    /// <summary>Standard output of a run with <c>--json</c>.</summary>
    public JsonNode Json => JsonNode.Parse(Out) ?? throw new InvalidOperationException("The tool printed a JSON null.");

    public static ToolRun Of(params string[] args) => Of(args, CancellationToken.None);

    public static ToolRun Of(string[] args, CancellationToken cancellation)
    {
        using StringWriter output = new() { NewLine = "\n" }, error = new() { NewLine = "\n" };
        var code = Tool.Run(args, new Terminal(output, error), cancellation);
        return new ToolRun((int)code, output.ToString(), error.ToString());
    }

    /// <summary>Runs the tool, and fails the test with the tool's own message unless it exits with 0.</summary>
    public static ToolRun Done(params string[] args)
    {
        var run = Of(args);
        run.Code.Should().Be(0, "the tool should have nothing to refuse, but it said: {0}", run.Error);
        return run;
    }

    // A record would print Json too, which throws for any other output and hides why a test failed.
    public override string ToString() => $"exit code {Code}\n{Out}{Error}";
}
