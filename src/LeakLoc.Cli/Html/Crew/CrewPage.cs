using System.Text.Json;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Html;

/// <summary>The page that a crew takes along: for each finding, a sheet with maps and the places in the order in which to go.</summary>
internal sealed class CrewPage(
    Network network, IReadOnlyList<Sensor> sensors, UnitSystem units, Backdrop backdrop, IReadOnlyList<Answer> answers)
{
    public const string FileName = "crew-sheet.html";

    private readonly MapData _map = new(network, sensors) { Backdrop = backdrop };
    private readonly StopTable _table = new(network, backdrop, units);
    private readonly AnswerAddress _address = new(answers);

    /// <summary>What a crew must know before it sets out for an answer, if anything.</summary>
    public Func<Answer, string?>? Caution { get; init; }

    /// <summary>What the answers' cases are.</summary>
    public required string CaseLabel { get; init; }

    /// <summary>Writes every answer in full. The script then hides all but the chosen one.</summary>
    public void Write(TextWriter writer, List<(Answer Answer, List<Sheet> Sheets)> built)
    {
        var page = new Page(writer, "Crew sheet", network.Title, warnings: 0);
        if (built.Count > 1)
        {
            page.Unscripted(() =>
            {
                page.Heading($"This page has {built.Count} sheets, one below another");
                page.Links(built.Select(each => _address.In("", each.Answer, _address.Label(each.Answer))));
            });
        }

        built.ForEach(each => page.Within("div", "answer", () => Write(page, each.Answer, each.Sheets), _address.Fragment(each.Answer)));
        if (answers.Count == 0)
        {
            page.Opening(new Lead("Nothing to search", ["No leak was located."], []) { Link = new("Open the report", Page.FileName) });
        }
        else if (built.Count < answers.Count)
        {
            page.Note($"These are the first {built.Count} of {answers.Count} answers. For another's sheet, locate that case by itself.");
        }

        page.End(
            new Summary(units, () => []), [], json => WriteData(json, built), [.. MapData.Scripts, "picker.js", "ticks.js", "crew.js"]);
    }

    private void Write(Page page, Answer answer, List<Sheet> sheets)
    {
        string[] doubts = [.. new[] { Caution?.Invoke(answer), backdrop.Georeference?.Doubt }.OfType<string>()];
        foreach (var sheet in sheets)
        {
            var lead = sheet.Lead with
            {
                Label = _address.Label(answer),
                Doubts = [.. doubts, .. sheet.Lead.Doubts],
                Link = _address.In(Page.FileName, answer, "Why here? Open the report"),
            };
            Write(page, sheet with { Lead = lead });
        }
    }

    private void Write(Page page, Sheet sheet) => page.Within("article", "sheet", () =>
    {
        var (headings, rows) = _table.Of(sheet);
        var legs = sheet.Legs().ToList();
        page.Part(sheet.Lead);
        foreach (var (first, count) in legs)
        {
            page.Within("section", "leg", () =>
            {
                if (legs.Count > 1)
                {
                    string length = Format.Distance(units, sheet.Stops.Skip(first).Take(count).Sum(stop => stop.Length));
                    page.Heading($"{(count == 1 ? $"Stop {first + 1}" : $"Stops {first + 1} to {first + count}")}: {length} of pipe");
                }

                page.Table(headings, rows.GetRange(first, count));
            });
        }

        if (sheet.Stops.Any(stop => network.FindNode(stop.From)?.Position is not null))
        {
            page.Note(_table.Meaning);
        }
    });

    private void WriteData(Utf8JsonWriter json, List<(Answer Answer, List<Sheet> Sheets)> written)
    {
        json.Frame(units);
        json.WriteString("caseLabel", CaseLabel);
        _map.Write(json, units);
        json.Objects("answers", written, each =>
        {
            json.Text("case", each.Answer.Case);
            json.Text("method", each.Answer.Method);
            json.Objects("sheets", each.Sheets, sheet =>
            {
                json.Packed("places", sheet.Stops, stop =>
                    _map.PlaceOf(stop.Link is null ? PlaceKind.Node : PlaceKind.Pipe, stop.Link?.Id ?? stop.From));
                json.Packed("chances", sheet.Stops, stop => stop.Probability ?? 1);
                json.Packed("ways", sheet.Stops, stop => !sheet.IsWalk ? 0 : stop.From == stop.Link?.From ? 1 : -1);
                json.Packed("legs", [.. sheet.Legs().Select(leg => (float)leg.Count)]);
            });
        });
    }
}
