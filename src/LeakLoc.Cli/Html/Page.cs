using System.Buffers;
using System.Net;
using System.Text;
using System.Text.Json;
using LeakLoc.Cli.Output;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Cli.Html;

/// <summary>A figure that stands out at the top of a page.</summary>
internal sealed record Tile(string Label, string Value, string Note = "");

/// <summary>One of several numbered things that a page opens with.</summary>
internal sealed record Card(string Title, string Badge, IEnumerable<string> Sentences, string? Doubt);

/// <summary>What a page says first.</summary>
internal sealed record Lead(string Headline, IEnumerable<string> Sentences, IEnumerable<Tile> Tiles)
{
    public static Lead NoAnswer => new("No method gave an answer", ["The warnings say why."], []);

    /// <summary>Which of several answers it is.</summary>
    public string Label { get; init; } = "";

    /// <summary>The page to go on to.</summary>
    public Anchor? Link { get; init; }

    /// <summary>Why it may not be trusted.</summary>
    public IEnumerable<string> Doubts { get; init; } = [];

    public IEnumerable<Card> Cards { get; init; } = [];

    /// <summary>What to do next.</summary>
    public IEnumerable<string> Advice { get; init; } = [];
}

/// <summary>Writes one self-contained HTML file, from top to bottom.</summary>
/// <remarks>
/// The words are markup, so that a preview that runs no script still shows the answer. Maps and charts are drawn by the page's script from
/// its data: that costs the tool no start-up time, and one chart serves any number of cases and any width of screen.
/// </remarks>
internal sealed class Page
{
    public const string FileName = "report.html";

    private const string Policy = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:";

    private readonly TextWriter _writer;

    /// <param name="writer">Takes the page.</param>
    /// <param name="subject">The kind of report.</param>
    /// <param name="name">What it is about, such as the model's title.</param>
    /// <param name="warnings">The number of warnings that the page will end with.</param>
    public Page(TextWriter writer, string subject, string name, int warnings)
    {
        _writer = writer;
        writer.Write($"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="{Policy}">
            <link rel="icon" href="data:,">
            <title>{Text(subject)}: {Text(name)}</title>
            <style>
            {Asset("page.css")}</style>
            </head>
            <body>
            <header><b>LeakLoc</b><span>{Text(subject)}</span><span class="name">{Text(name)}</span>
            {(warnings > 0 ? $"<a href=\"#warnings\">{Wording.Count(warnings, "warning")}</a>" : "")}</header>
            <main>

            """);
    }

    /// <summary>A model's title, or else its file's name.</summary>
    public static string NameOf(Network network, string path) => network.Title.Length > 0 ? network.Title : Path.GetFileName(path);

    /// <summary>The lead that the page opens with.</summary>
    public Page Opening(Lead lead) => Write("<section id=\"lead\" class=\"lead\">", lead, "</section>\n");

    /// <summary>What stands in for the script's choosers where no script runs. The script takes it out of the page.</summary>
    public void Unscripted(Action content) => Within("div", "unscripted", content);

    /// <summary>The lead of one of several parts.</summary>
    public Page Part(Lead lead) => Write("<section class=\"lead\">", lead, "</section>\n");

    /// <summary>An element of some class, around all that an action writes.</summary>
    public void Within(string tag, string style, Action content, string id = "")
    {
        _writer.Write($"<{tag} class=\"{style}\"{(id.Length > 0 ? $" id=\"{Text(id)}\"" : "")}>\n");
        content();
        _writer.Write($"</{tag}>\n");
    }

    public void Heading(string text) => _writer.Write($"<h2>{Text(text)}</h2>\n");

    public void Note(string text) => _writer.Write($"<p class=\"note\">{Text(text)}</p>\n");

    public void Links(IEnumerable<Anchor> links) => _writer.Write($"<nav>{string.Join(' ', links.Select(Markup))}</nav>");

    /// <summary>A heading that starts with '>' is that of a column of numbers. A cell's further lines are small print.</summary>
    public void Table(string[] headings, IEnumerable<string[]> rows) =>
        Table(headings, rows.Select(row => Array.ConvertAll(row, text => new Cell(text))));

    /// <summary>Each cell names its column, so that a narrow screen can set a row out as a card.</summary>
    public void Table(string[] headings, IEnumerable<Cell[]> rows)
    {
        string[] names = Array.ConvertAll(headings, heading => heading.TrimStart('>'));
        string head = Row("th", names.Select(name => new Cell(name)));
        _writer.Write($"<div class=\"rows\"><table><thead><tr>{head}</tr></thead><tbody>\n");
        _writer.Write($"{string.Concat(rows.Select(row => $"<tr>{Row("td", row)}</tr>\n"))}</tbody></table></div>\n");

        string Row(string tag, IEnumerable<Cell> cells) => string.Concat(cells.Select((cell, i) =>
            $"<{tag}{(headings[i].StartsWith('>') ? " class=\"number\"" : "")} data-column=\"{Text(names[i])}\">{Markup(cell)}</{tag}>"));
    }

    /// <summary>The table that the page's end gives of its sensors; null for none.</summary>
    public HealthText? Health { get; init; }

    /// <summary>The tables and notes of a command's summary.</summary>
    public Page Tables(string heading, Summary summary)
    {
        _writer.Write($"<section><h2>{Text(heading)}</h2>\n");
        foreach (var part in summary.Parts)
        {
            if (part is { Headings: { } headings, Rows: { } rows })
            {
                Table(headings, rows);
            }
            else if (part is { Label: null, Text.Length: > 0 })
            {
                Note(part.Text.Trim());
            }
        }

        _writer.Write("</section>\n");
        return this;
    }

    /// <summary>Leaves room for what the scripts draw, and ends with the assumptions, the warnings, the data and the scripts.</summary>
    /// <param name="summary">Its facts are the assumptions.</param>
    /// <param name="warnings">All warnings.</param>
    /// <param name="data">Writes the members of the scripts' <c>data</c>.</param>
    /// <param name="scripts">The page's own scripts, which follow the common ones.</param>
    public void End(Summary summary, IReadOnlyList<string> warnings, Action<Utf8JsonWriter> data, params string[] scripts)
    {
        _writer.Write("<noscript><p class=\"doubt\">The map and the charts need JavaScript. Open this file in a browser.</p></noscript>\n");
        _writer.Write("<div id=\"drawn\"></div>\n");
        if (Health is not null)
        {
            _writer.Write("<section id=\"health\"><h2>The sensors' health</h2>\n");
            Note(HealthText.Meaning);
            Table(HealthText.Headings, Health.Rows);
            _writer.Write("</section>\n");
        }

        string facts = string.Concat(summary.Parts.Where(part => part.Label is not null)
            .Select(part => $"{(part.Label is { Length: > 0 } label ? $"<dt>{Text(label)}</dt>" : "")}<dd>{Text(part.Text)}</dd>\n"));
        if (facts.Length > 0)
        {
            _writer.Write($"<section><h2>Assumptions</h2><dl>\n{facts}</dl></section>\n");
        }

        if (warnings.Count > 0)
        {
            _writer.Write($"<section id=\"warnings\"><h2>Warnings</h2><ul>\n{Each("<li>", warnings, "</li>\n")}</ul></section>\n");
        }

        _writer.Write($"</main>\n<footer>Made by LeakLoc {typeof(Page).Assembly.GetName().Version?.ToString(3)}</footer>\n");
        _writer.Write("<script id=\"data\" type=\"application/json\">");
        WriteData(data);
        string script = Asset("common.js") + Asset("address.js") + Asset("chart.js") + string.Concat(scripts.Select(Asset));
        _writer.Write($"</script>\n<script>\n'use strict';\n{script}address.start();\n</script>\n</body>\n</html>\n");
    }

    private static string Text(string text) => WebUtility.HtmlEncode(Terminal.Printable(text));

    // A map opens beside the sheet, and is not told where the sheet is kept.
    private static string Markup(Anchor link)
    {
        string outward = link.Address.StartsWith("https:", StringComparison.Ordinal) ? " target=\"_blank\" rel=\"noreferrer\"" : "";
        return $"<a href=\"{Text(link.Address)}\"{outward}>{Text(link.Text)}</a>";
    }

    private static string Markup(Cell cell)
    {
        string[] lines = cell.Text.Split('\n');
        return Each("<mark>", cell.Marks, "</mark> ") + Text(lines[0]) + Each("<small>", lines[1..], "</small>")
            + string.Join(' ', cell.Links.Select(Markup))
            + (cell.Box is { } name ? $"<label><input type=\"checkbox\" aria-label=\"{Text(name)}\"></label>" : "");
    }

    private static string Each(string open, IEnumerable<string> texts, string close) =>
        string.Concat(texts.Select(text => open + Text(text) + close));

    private static string Asset(string name)
    {
        using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)
            ?? throw new InvalidOperationException($"No asset {name}."));
        return reader.ReadToEnd();
    }

    private Page Write(string open, Lead lead, string close)
    {
        _writer.Write($"{open}{(lead.Label.Length > 0 ? $"<div class=\"label\">{Text(lead.Label)}</div>" : "")}");
        _writer.Write($"<h1>{Text(lead.Headline)}</h1><p>{Text(string.Join(" ", lead.Sentences))}</p>");
        _writer.Write($"{Each("<p class=\"doubt\">", lead.Doubts, "</p>")}<ol class=\"cards\">");
        foreach (var card in lead.Cards)
        {
            _writer.Write($"<li><h2>{Text(card.Title)} <small>{Text(card.Badge)}</small></h2>");
            _writer.Write($"<p>{Text(string.Join(" ", card.Sentences))}</p>");
            _writer.Write($"{(card.Doubt is { } doubt ? $"<p class=\"doubt\">{Text(doubt)}</p>" : "")}</li>");
        }

        _writer.Write("</ol><div class=\"tiles\">");
        foreach (var tile in lead.Tiles)
        {
            _writer.Write($"<div><span>{Text(tile.Label)}</span><b>{Text(tile.Value)}</b><small>{Text(tile.Note)}</small></div>");
        }

        _writer.Write($"</div>{Each("<p class=\"advice\">", lead.Advice, "</p>")}");
        Links(lead.Link is { } link ? [link] : []);
        _writer.Write(close);
        return this;
    }

    // The default encoder escapes every '<', so no ID can close the script element.
    private void WriteData(Action<Utf8JsonWriter> data)
    {
        var buffer = new ArrayBufferWriter<byte>(1 << 16);
        using (var json = new Utf8JsonWriter(buffer))
        {
            json.WriteStartObject();
            data(json);
            json.WriteEndObject();
        }

        _writer.Write(Encoding.UTF8.GetString(buffer.WrittenSpan).AsSpan());
    }
}
