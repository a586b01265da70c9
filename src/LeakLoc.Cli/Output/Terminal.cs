using System.Globalization;
using System.Text;
using LeakLoc.Input;
using Spectre.Console;

namespace LeakLoc.Cli.Output;

/// <summary>The two output streams. Colour and progress bars appear only where a stream is a screen.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error)
{
    private const int MostWarningsShown = 5;

    private readonly List<string> _warnings = [];

    public bool OutputIsScreen { get; init; }

    public bool ErrorIsScreen { get; init; }

    /// <summary>Whether progress is hidden.</summary>
    public bool Quiet { get; init; }

    /// <summary>What long work is timed by.</summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>Whether every warning is shown, and not only the first few of each step of the work.</summary>
    public bool ShowsAllWarnings { get; init; }

    /// <summary>All warnings, shown or not. Those about the results come before those about the files that led to them.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    /// <summary>How the input was understood, for the summary to say.</summary>
    public List<string> Notes { get; } = [];

    /// <summary>Text from a user's file with the characters that a terminal would obey, instead of show, spelled out.</summary>
    public static string Printable(string text)
    {
        var printable = new StringBuilder(text.Length);
        foreach (char c in text)
        {
            bool obeyed = char.IsControl(c) || c is (>= '\u2028' and <= '\u202E') or (>= '\u2066' and <= '\u2069');
            _ = obeyed ? printable.Append(CultureInfo.InvariantCulture, $"\\u{(int)c:X4}") : printable.Append(c);
        }

        return printable.ToString();
    }

    /// <summary>Whether an exception is what a stream throws when it is closed, or redirected to a full disk.</summary>
    public static bool IsWriteFailure(Exception error) => error is IOException or UnauthorizedAccessException;

    /// <summary>Takes the warnings of one step of the work, the weightiest first, and shows the first few.</summary>
    public void Warn(IEnumerable<Warning> warnings)
    {
        List<string> fresh = [.. warnings.Select(warning => FlagNames.Rewrite(warning.ToString())).Except(_warnings)];
        _warnings.InsertRange(0, fresh);

        // A line that says that one more is hidden saves nothing.
        int shown = ShowsAllWarnings || fresh.Count <= MostWarningsShown + 1 ? fresh.Count : MostWarningsShown;
        fresh[..shown].ForEach(text => Report("warning", "yellow", text));
        if (shown < fresh.Count)
        {
            Note($"{fresh.Count - shown} more warnings are not shown. --json lists them all, as does any report.html.");
        }
    }

    public void WriteError(string message) => Report("error", "red", FlagNames.Rewrite(message));

    /// <summary>Runs some work under a progress bar with the time left. Off a screen, work of over a minute says how long.</summary>
    public TResult WithProgress<TResult>(string label, Func<IProgress<double>?, TResult> work) =>
        Quiet ? work(null) : ErrorIsScreen ? UnderBar(label, work) : WithNotice(label, work);

    /// <summary>A console on one of the streams, for tables and colour.</summary>
    public static IAnsiConsole ConsoleOn(TextWriter writer) =>
        AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(writer) });

    // Spectre.Console takes a tenth of a second to load, so it is kept out of the methods that a script's run calls.
    private TResult UnderBar<TResult>(string label, Func<IProgress<double>?, TResult> work) =>
        ConsoleOn(Error).Progress().AutoClear(true)
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new RemainingTimeColumn())
            .Start(context => work(context.AddTask(label, maxValue: 1)));

    private TResult WithNotice<TResult>(string label, Func<IProgress<double>?, TResult> work)
    {
        using var notice = new TimeNotice(label, Note, Clock);
        return work(notice);
    }

    private void Note(string message)
    {
        try
        {
            Error.WriteLine($"note: {message}");
        }
        catch (Exception error) when (IsWriteFailure(error))
        {
            // A log on a full disk is no reason to end the work.
        }
    }

    private void Report(string label, string colour, string message)
    {
        if (ErrorIsScreen)
        {
            WriteColoured(label, colour);
        }

        Error.WriteLine($"{(ErrorIsScreen ? "" : label)}: {Printable(message)}");
    }

    private void WriteColoured(string label, string colour) => ConsoleOn(Error).Markup($"[{colour}]{label}[/]");
}
