using System.Collections.Immutable;
using System.CommandLine;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Options;

/// <summary>The file of what people did.</summary>
internal sealed class OperationsOption
{
    public Option<string> Option { get; } = new("--operations")
    {
        HelpName = "F",
        Description = "What people did: valves shut or opened, hydrants drawn, leaks mended, and readings or alarms to ignore.",
    };

    public ImmutableArray<Operation> Read(Arguments arguments, Network network, ReadingOptions options) =>
        arguments.Text(Option) is { } path ? OperationsCsv.Read(path, network, options) : [];
}
