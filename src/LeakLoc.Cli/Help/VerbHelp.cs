using System.CommandLine;
using LeakLoc.Cli.Commands;

namespace LeakLoc.Cli.Help;

/// <summary>Writes a command's <c>--help</c>. The parser's own help can only list all options in one block.</summary>
/// <param name="writer">Takes the text.</param>
/// <param name="width">That of the screen; null for a pipe or a file, where an option keeps to one line so that it can be searched.</param>
internal sealed class VerbHelp(TextWriter writer, int? width)
{
    private const string Indent = "  ";

    // A longer label gets a line of its own on a screen, and leaves the text of the others more room.
    private const int WidestLabel = 28;

    private const string Units = "A value may carry its unit: a flow Q as 5L/s or 80gpm, a pressure P as 0.1m or 2psi, a length as 300m "
        + "or 1000ft, a time T as 24:00, 15min or 7d, a share as 20%. A bare time is in hours. Other bare numbers are in the model's "
        + "units, or with --units si in m and L/s.";

    public void Write(Verb verb)
    {
        var usage = verb.Arguments.Select(argument => argument.Arity switch
        {
            { MaximumNumberOfValues: > 1 } => $"<{argument.Name}>...",
            { MinimumNumberOfValues: 0 } => $"[<{argument.Name}>]",
            _ => $"<{argument.Name}>",
        });
        writer.WriteLine("Description:");
        Wrap(Indent, verb.Description);
        Heading("Usage");
        writer.WriteLine($"{Indent}leakloc {verb.Name} {string.Join(' ', usage)} [options]");
        Table("Arguments", [.. verb.Arguments.Select(argument => ($"<{argument.Name}>", argument.Description))]);
        foreach (var group in OptionGroups.Of(verb))
        {
            Table(group.Key, [.. group.Select(option => (LabelOf(option), option.Description))]);
        }

        Heading("Units");
        Wrap(Indent, Units, width ?? 120);
        Heading("Example");
        writer.WriteLine(Indent + verb.Example);
    }

    private static string LabelOf(Option option) =>
        option.Name + (option.HelpName is { } value ? $" <{value}>" : "") + (option.Required ? " (REQUIRED)" : "");

    private void Heading(string text)
    {
        writer.WriteLine();
        writer.WriteLine($"{text}:");
    }

    private void Table(string heading, List<(string Label, string? Text)> rows)
    {
        Heading(heading);
        int column = Math.Min(rows.Max(row => row.Label.Length), width is null ? int.MaxValue : WidestLabel);
        foreach (var (label, text) in rows)
        {
            if (label.Length > column)
            {
                writer.WriteLine(Indent + label);
            }

            Wrap(Indent + (label.Length > column ? "" : label).PadRight(column) + Indent, text);
        }
    }

    private void Wrap(string start, string? text, int? most = null)
    {
        string line = start;
        foreach (string word in (text ?? "").Split(' '))
        {
            if (line.Length > start.Length && line.Length + word.Length >= (most ?? width))
            {
                writer.WriteLine(line.TrimEnd());
                line = new string(' ', start.Length);
            }

            line += $"{word} ";
        }

        writer.WriteLine(line.TrimEnd());
    }
}
