using System.Text.Json;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Html;

/// <summary>The page that a crew takes along: for each finding, a sheet with maps and the places in the order in which to go.</summary>
internal sealed class CrewPage(Network network, IReadOnlyList<Sensor> sensors, UnitSystem units, Backdrop backdrop)
{
    public const string FileName = "crew-sheet.html";

    // No further answer is begun after this many stops, which keeps a page of hundreds of cases to some megabytes.
    private const int StopsInPage = 10_000;

    private readonly MapData _map = new(network, sensors) { Backdrop = backdrop };
    private readonly StopTable _table = new(network, backdrop.Streets, units);

    /// <param name="writer">Takes the page.</param>
    /// <param name="answers">What was found.</param>
    /// <param name="caution">What a crew must know before it sets out for an answer, if anything.</param>
    public void Write(TextWriter writer, IReadOnlyList<Answer> answers, Func<Answer, string?>? caution)
    {
        var page = new Page(writer, "Crew sheet", network.Title, warnings: 0);
        var builder = new SheetBuilder(network, sensors, units);
        var written = new List<(Answer Answer, List<Sheet> Sheets)>();
        int stops = 0;
        foreach (var answer in answers.TakeWhile(_ => stops < StopsInPage))
        {
            var sheets = builder.Of(answer).ConvertAll(sheet => caution?.Invoke(answer) is not { } text ? sheet
                : sheet with { Lead = sheet.Lead with { Doubts = [text, .. sheet.Lead.Doubts] } });
            page.Within("div", "answer", () => sheets.ForEach(sheet => Write(page, sheet)), isHidden: written.Count > 0);
            written.Add((answer, sheets));
            stops += sheets.Sum(sheet => sheet.Stops.Count);
        }

        if (answers.Count == 0)
        {
            page.Opening(new Lead("Nothing to search", ["No leak was located."], []));
        }
        else if (written.Count < answers.Count)
        {
            page.Note($"These are the first {written.Count} of {answers.Count} answers. For another's sheet, locate that case by itself.");
        }

        page.End(new Summary(units, () => []), [], json => WriteData(json, written), [.. MapData.Scripts, "picker.js", "crew.js"]);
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
            page.Note($"Coordinates are x, y {(backdrop.Epsg is { } code ? $"in EPSG:{code}" : "as in the model")}.");
        }
    });

    private void WriteData(Utf8JsonWriter json, List<(Answer Answer, List<Sheet> Sheets)> written)
    {
        json.Frame(units);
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
                json.Packed("legs", [.. sheet.Legs().Select(leg => (float)leg.Count)]);
            });
        });
    }
}
