using System.CommandLine;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;

namespace LeakLoc.Cli.Commands;

/// <summary>A command, with the options that all commands have. Its files appear together when it has finished, or not at all.</summary>
internal abstract class Verb : Command
{
    private readonly Option<string> _out =
        new("--out") { HelpName = "DIR", Description = "The folder to write files to. Without it, nothing is written." };
    private readonly Option<string> _units = new("--units")
    {
        HelpName = "network|si",
        Description = "The units of bare numbers and of results: the model's own, or m and L/s. [default: network]",
    };

    private readonly Option<string> _threads =
        new("--threads") { HelpName = "N", Description = "The most threads to use. [default: one for each core]" };
    private readonly Option<bool> _json = new("--json") { Description = "Print the summary as JSON." };
    private readonly Option<bool> _quiet =
        new("--quiet") { Description = "Print no readable summary and no progress. Warnings and errors still appear." };

    /// <param name="name">The word that picks it.</param>
    /// <param name="description">One sentence on what it does.</param>
    /// <param name="example">A whole command line that works in the repository.</param>
    protected Verb(string name, string description, string example)
        : base(name, description)
    {
        Example = example;
        SetAction(_ => { });
    }

    public string Example { get; }

    public ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var arguments = new Arguments(parsed) { UseSi = new Arguments(parsed).Choice(_units, ("network", false), ("si", true)) ?? false };
        bool json = parsed.GetValue(_json), quiet = parsed.GetValue(_quiet);
        using var files = new OutputFolder(parsed.GetValue(_out), cancellation);
        var summary = Execute(
            new Job(arguments, terminal with { Quiet = quiet }, files, (int)(arguments.Whole(_threads, 1, 4096) ?? 0), cancellation));
        string[] written = files.Commit();
        if (files.Path is { } folder && written.Length > 0)
        {
            terminal.Warn(EarlierResults.Settle(folder, Name, written, parsed.Tokens.Select(token => token.Value)));
        }

        if (json)
        {
            summary.WriteJson(terminal, written);
        }
        else if (!quiet)
        {
            summary.WriteText(terminal, written);
        }

        return summary.ExitCode;
    }

    /// <summary>Adds a command's own options, and then the common ones.</summary>
    protected void AddOptions(params IEnumerable<Symbol> symbols)
    {
        foreach (var symbol in symbols.Concat([_out, _units, _threads, _json, _quiet]))
        {
            if (symbol is Option option)
            {
                Add(option);
            }
            else
            {
                Add((Argument)symbol);
            }
        }
    }

    protected abstract Summary Execute(Job job);
}

/// <summary>One run of a command.</summary>
/// <param name="Arguments">What was typed.</param>
/// <param name="Terminal">Where warnings and progress go.</param>
/// <param name="Files">Where results go.</param>
/// <param name="Threads">The most threads to use; 0 for one on each core.</param>
/// <param name="Cancellation">Set by Ctrl-C.</param>
internal sealed record Job(Arguments Arguments, Terminal Terminal, OutputFolder Files, int Threads, CancellationToken Cancellation);
