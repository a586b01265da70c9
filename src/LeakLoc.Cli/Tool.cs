using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Globalization;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;

namespace LeakLoc.Cli;

/// <summary>The <c>leakloc</c> command: picks the verb, and turns whatever goes wrong into a message and an exit code.</summary>
internal static class Tool
{
    public static ExitCode Run(IReadOnlyList<string> args, Terminal terminal, CancellationToken cancellation = default)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        var root = new Command("leakloc", "Finds leaks in water networks from an EPANET model and a few pressure and flow loggers.")
        {
            new InspectCommand(),
            new SimulateCommand(),
            new SensitivityCommand(),
            new LocateCommand(),
            new PlaceCommand(),
            new BenchCommand(),
            new MergeCommand(),
            new DetectCommand(),
            new HelpOption(),
            new VersionOption(),
        };
        var parsed = root.Parse(args.Count > 0 ? args : ["--help"]);
        try
        {
            if (parsed.Action is not (null or ParseErrorAction) && parsed.Action != parsed.CommandResult.Command.Action)
            {
                parsed.Invoke(new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error });
                terminal.Out.Write(parsed.CommandResult.Command is Verb asked ? $"Example:\n  {asked.Example}\n" : "");
                return ExitCode.Done;
            }

            CheckUsage(parsed);
            ((Verb)parsed.CommandResult.Command).Run(parsed, terminal, cancellation);
            return ExitCode.Done;
        }
        catch (UsageException error)
        {
            string verb = parsed.CommandResult.Command is Verb chosen ? $"{chosen.Name} " : "";
            return Fail(terminal, ExitCode.Usage, $"{error.Message} See 'leakloc {verb}--help'.");
        }
        catch (InputException error)
        {
            return Fail(terminal, ExitCode.BadInput, [.. error.Errors.Select(each => each.ToString())]);
        }
        catch (HydraulicException error)
        {
            return Fail(terminal, ExitCode.Unsolvable, error.Message);
        }
        catch (OperationCanceledException)
        {
            return Fail(terminal, ExitCode.Interrupted, "Interrupted. No file was left half-written.");
        }
        catch (OutOfMemoryException)
        {
            return Fail(terminal, ExitCode.BadInput,
                "There is not enough memory for this. Use a longer --step, a shorter period or fewer --threads.");
        }
    }

    private static ExitCode Fail(Terminal terminal, ExitCode code, params string[] messages)
    {
        Array.ForEach(messages, terminal.WriteError);
        return code;
    }

    private static void CheckUsage(ParseResult parsed)
    {
        // An option that takes several files would swallow a mistyped option after them.
        var command = parsed.CommandResult.Command;
        string? unknown = parsed.Tokens
            .Where(token => token.Type == TokenType.Argument && token.Value.StartsWith("--", StringComparison.Ordinal))
            .Select(token => token.Value).Concat(parsed.UnmatchedTokens).FirstOrDefault();
        if (unknown is not null)
        {
            string noun = unknown.StartsWith('-') ? "option" : command is Verb ? "argument" : "command";
            var known = command.Subcommands.Select(each => each.Name).Concat(command.Options.Select(each => each.Name));
            throw new UsageException($"Unknown {noun} '{unknown}'. {Wording.Suggest(unknown, known)}".TrimEnd());
        }

        if (parsed.Errors.Count > 0 && command.Arguments is [var model] && parsed.GetResult(model) is not { Tokens.Count: > 0 }
            && parsed.Tokens.FirstOrDefault(token => token.Value.EndsWith(".inp", StringComparison.OrdinalIgnoreCase)) is { } swallowed)
        {
            throw new UsageException($"'{swallowed.Value}' was taken as a value of the option before it. Put the model first.");
        }

        if (parsed.Errors.Count > 0 || command is not Verb)
        {
            throw new UsageException(
                parsed.Errors.Count > 0 ? string.Join(" ", parsed.Errors.Select(error => error.Message).Distinct()) : "Name a command.");
        }
    }
}
