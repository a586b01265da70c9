using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using LeakLoc.Model;

namespace LeakLoc.Cli.Output;

/// <summary>What a command has to say when it is done, both to a person and, as JSON, to a script.</summary>
/// <param name="units">The units of its numbers.</param>
/// <param name="json">Gives the JSON's own members. It is called only for <c>--json</c>.</param>
internal sealed class Summary(UnitSystem units, Func<JsonObject> json)
{
    private const int LabelWidth = 10;

    private readonly List<Part> _parts = [];

    /// <summary>What the tool ends with, once the files are written.</summary>
    public ExitCode ExitCode { get; init; }

    /// <summary>What has been said so far, for a page to say too.</summary>
    public IReadOnlyList<Part> Parts => _parts;

    /// <summary>A number for JSON, which has no NaN.</summary>
    public static JsonNode? Number(double? value) =>
        value is { } number && double.IsFinite(number) ? JsonValue.Create(Rounded(number)) : null;

    public static JsonArray List<T>(IEnumerable<T> items, Func<T, JsonNode?> node) => [.. items.Select(node)];

    /// <summary>A line under a short label. An empty label continues the one before.</summary>
    public Summary Fact(string label, string text) => Add(new Part(text, label));

    public Summary Line(string text = "") => Add(new Part(text));

    /// <summary>A table. A heading that starts with '>' is that of a column of numbers, which is set to the right.</summary>
    public Summary Table(string[] headings, IEnumerable<string[]> rows) => Add(new Part("", Headings: headings, Rows: rows));

    public void WriteText(Terminal terminal, string[] files)
    {
        var notes = terminal.Notes.Distinct().Select((note, index) => new Part(note, index == 0 ? "Input" : ""));
        foreach (var part in notes.Concat(_parts))
        {
            if (part is { Headings: { } headings, Rows: { } rows })
            {
                var table = new TextTable(headings, [.. rows.Select(row => Array.ConvertAll(row, Terminal.Printable))]);
                if (terminal.OutputIsScreen)
                {
                    WriteOnScreen(table, terminal.Out);
                }
                else
                {
                    table.WritePlain(terminal.Out);
                }
            }
            else
            {
                terminal.Out.WriteLine(Terminal.Printable(part.Label is null ? part.Text : $"{part.Label,-LabelWidth} {part.Text}"));
            }
        }

        if (files.Length > 0)
        {
            terminal.Out.WriteLine();
            terminal.Out.WriteLine(
                Terminal.Printable($"Wrote {string.Join(", ", files.Select(Path.GetFileName))} to {Path.GetDirectoryName(files[0])}"));
        }
    }

    public void WriteJson(Terminal terminal, string[] files)
    {
        var root = json();
        root.Insert(0, "units",
            new JsonObject { ["flow"] = units.Flow.Symbol, ["pressure"] = units.Pressure.Symbol, ["length"] = units.Length.Symbol });
        root["warnings"] = List(terminal.Warnings, warning => warning);
        root["notes"] = List(terminal.Notes.Distinct(), note => note);
        root["files"] = List(files, file => file);
        terminal.Out.WriteLine(
            root.ToJsonString(new JsonSerializerOptions { WriteIndented = true, NewLine = "\n", Encoder = JavaScriptEncoder.Default }));
    }

    private static double Rounded(double value) => double.Parse(value.ToString("G7", null), null);

    // A method of its own, so that a script's run does not load Spectre.Console.
    private static void WriteOnScreen(TextTable table, TextWriter writer) => table.WriteToFit(Terminal.ConsoleOn(writer));

    private Summary Add(Part part)
    {
        _parts.Add(part);
        return this;
    }

    /// <summary>A line; a fact, if it has a label; or a table, if it has headings and rows.</summary>
    internal sealed record Part(string Text, string? Label = null, string[]? Headings = null, IEnumerable<string[]>? Rows = null);
}
