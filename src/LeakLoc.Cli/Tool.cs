using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using System.Globalization;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Help;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;

namespace LeakLoc.Cli;

/// <summary>The <c>leakloc</c> command: picks the verb, and turns whatever goes wrong into a message and an exit code.</summary>
internal static class Tool
{
    /// <summary>The environment variable that lets a fault of the tool end in a stack trace.</summary>
    public const string TraceVariable = "LEAKLOC_TRACE";

    public static ExitCode Run(IReadOnlyList<string> args, Terminal terminal, CancellationToken cancellation = default)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        var root = new Command("leakloc", "Finds leaks in water networks from an EPANET model and a few pressure and flow loggers.")
        {
            new InspectCommand(),
            new SimulateCommand(),
            new SensitivityCommand(),
            new LocateCommand(),
            new CalibrateCommand(),
            new PlaceCommand(),
            new PlanCommand(),
            new BenchCommand(),
            new MergeCommand(),
            new DetectCommand(),
            new WatchCommand(),
            new HelpOption(),
            new VersionOption(),
            new LicensesOption(),
        };
        Verb? verb = null;
        try
        {
            var parsed = root.Parse(
                args is [] or ["help", ..] ? [.. args.Skip(1), "--help"] : args,
                new ParserConfiguration { ResponseFileTokenReplacer = ReadResponseFile });
            verb = parsed.CommandResult.Command as Verb;
            if (parsed.Action is not (null or ParseErrorAction) && parsed.Action != parsed.CommandResult.Command.Action)
            {
                if (parsed.CommandResult.Command == root)
                {
                    CheckWords(parsed);
                }

                if (verb is not null && parsed.Action is HelpAction)
                {
                    int? width = terminal.OutputIsScreen ? Terminal.ConsoleOn(terminal.Out).Profile.Width : null;
                    new VerbHelp(terminal.Out, width).Write(verb);
                }
                else
                {
                    parsed.Invoke(new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error });
                }

                return ExitCode.Done;
            }

            CheckUsage(parsed);
            return ((Verb)parsed.CommandResult.Command).Run(parsed, terminal, cancellation);
        }
        catch (UsageException error)
        {
            string help = verb is null ? "leakloc --help" : $"leakloc {verb.Name} --help";
            return Fail(terminal, ExitCode.Usage, $"{error.Message} See '{help}'.");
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
        catch (Exception error) when (Terminal.IsWriteFailure(error))
        {
            // Files report their own faults as bad input. What is left is standard output.
            return Fail(terminal, ExitCode.BadInput, $"The output cannot be written: {error.GetBaseException().Message.TrimEnd('.')}.");
        }
        catch (OutOfMemoryException)
        {
            return Fail(terminal, ExitCode.BadInput,
                "There is not enough memory for this. Use a longer --step, a shorter period or fewer --threads.");
        }
    }

    /// <summary>Reports an exception that <see cref="Run"/> has no message for, which is a fault of the tool itself.</summary>
    public static ExitCode Crash(Terminal terminal, Exception error)
    {
        var cause = error.GetBaseException();
        return Fail(
            terminal,
            ExitCode.Fault,
            $"LeakLoc failed through a fault of its own ({cause.GetType().Name}: {cause.Message.TrimEnd('.')}). "
            + $"Please report it with the command line and the files; setting {TraceVariable}=1 shows where it happened.");
    }

    private static bool ReadResponseFile(string path, out IReadOnlyList<string>? words, out string? error)
    {
        (words, error) = (ResponseFiles.Expand(path), null);
        return true;
    }

    private static ExitCode Fail(Terminal terminal, ExitCode code, params string[] messages)
    {
        try
        {
            Array.ForEach(messages, terminal.WriteError);
        }
        catch (Exception error) when (Terminal.IsWriteFailure(error))
        {
            // Standard error fails too, so only the exit code can tell.
        }

        return code;
    }

    private static void CheckWords(ParseResult parsed)
    {
        // An option that takes several files would swallow a mistyped option after them, also one with a dash too few.
        var command = parsed.CommandResult.Command;
        string? unknown = parsed.Tokens
            .Where(token => token.Type == TokenType.Argument
                && (token.Value.StartsWith("--", StringComparison.Ordinal) || command.Options.Any(each => each.Name == $"-{token.Value}")))
            .Select(token => token.Value).Concat(parsed.UnmatchedTokens).FirstOrDefault();
        if (unknown is not null)
        {
            string noun = unknown.StartsWith('-') ? "option" : command is Verb ? "argument" : "command";
            var known = command.Subcommands.Select(each => each.Name).Concat(command.Options.Select(each => each.Name));
            throw new UsageException($"Unknown {noun} '{unknown}'. {Wording.Suggest(unknown, known)}".TrimEnd());
        }
    }

    private static void CheckUsage(ParseResult parsed)
    {
        CheckWords(parsed);
        var command = parsed.CommandResult.Command;
        if (command.Arguments is [var model] && parsed.GetResult(model) is not { Tokens.Count: > 0 }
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
