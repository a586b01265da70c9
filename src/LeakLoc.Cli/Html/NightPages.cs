using System.Text.Json;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Placement;

namespace LeakLoc.Cli.Html;

/// <summary>The pages of <c>plan</c>: the report for the office, and the sheet for the night.</summary>
internal sealed class NightPages(NightPlan plan, NightText text, string name, UnitSystem units, Backdrop backdrop)
{
    private const int NamedJunctions = 12;

    private readonly Network _network = plan.Search.Network;
    private readonly StopTable _places = new(plan.Search.Network, backdrop, units);

    private IEnumerable<string> Doubts => plan.Warnings.Select(warning => warning.Message);

    public void Write(Job job, Summary summary)
    {
        job.Files.Write(
            Page.FileName, writer => WriteReport(new Page(writer, "Night plan", name, job.Terminal.Warnings.Count), job, summary));
        job.Files.Write(CrewPage.FileName, writer => WriteSheet(new Page(writer, "Night sheet", name, warnings: 0)));
    }

    private void WriteReport(Page page, Job job, Summary summary)
    {
        int cutOff = plan.Closures.SelectMany(closure => closure.WithoutWater).Distinct().Count();
        Tile[] tiles =
        [
            new("Search area now", text.Now,
                Wording.Count(plan.Search.SearchArea.Count, Format.Word(plan.Search.Options.Candidates) == "pipe" ? "pipe" : "junction")),
            new("Expected after the night", text.Expected, "a mean over where the leak may be"),
            new("Loggers", $"{plan.Loggers.Length}"),
            new("Valves", $"{plan.Closures.Length}", $"{Wording.Count(cutOff, "junction")} cut off for a while"),
        ];
        page.Opening(new Lead($"The night should cut the search from {text.Now} to about {text.Expected}",
            [text.Standing, $"The plan is for {text.Day}."], tiles)
        {
            Doubts = Doubts,
            Link = new("Open the night sheet", CrewPage.FileName),
        });
        page.Steps(plan.Search, units);
        page.End(summary, job.Terminal.Warnings, WriteData, [.. MapData.Scripts, "ticks.js", "night.js"]);
    }

    private void WriteSheet(Page page)
    {
        page.Within("article", "sheet night", () =>
        {
            string?[] sentences =
            [
                plan.Loggers.IsEmpty ? null : "Have each logger in place by the midnight that begins this day.",
                plan.Closures.IsEmpty ? null
                    : "Work each valve slowly, and finish just before its time. If a time slips, write down the true one.",
            ];
            page.Part(new Lead($"{Format.Capitalized(text.Day)}: {text.Means}", [.. sentences.OfType<string>()], [])
            {
                Doubts = [.. Doubts, .. new[] { backdrop.Georeference?.Doubt }.OfType<string>()],
                Link = new("Why these? Open the report", Page.FileName),
            });
            Table(page, "Loggers", ["Logger", "At", "Map", "In place"], plan.Loggers.Select(logger => new Cell[]
            {
                new(logger.Name), _places.Place(logger.Element), _places.Maps(logger.Element),
                new("") { Box = $"{logger.Name} is in place" },
            }));
            Table(page, "Valves", [">No.", "Valve", "Shut at", "Open at", "Between", "And", "Cuts off", "Map", "Shut", "Open again"],
                plan.Closures.Select(Row));
            page.Note(_places.Meaning);
            if (!plan.Closures.IsEmpty)
            {
                page.Within("div", "signature", () =>
                    page.Note($"All {Wording.Count(plan.Closures.Length, "valve")} are open again. Time and name:"));
            }
        });
        page.End(new Summary(units, () => []), [], WriteData, [.. MapData.Scripts, "ticks.js", "night.js"]);
    }

    private Cell[] Row(ValveClosure closure, int index)
    {
        var link = _network.FindLink(closure.Link)!;
        return
        [
            new($"{index + 1}"), StopTable.Lines(link.Id, link.Tag, link.Description), new(text.Clock(closure.From)),
            new(text.Clock(closure.To)),
            _places.Place(link.From), _places.Place(link.To),
            StopTable.Lines(NightText.Cuts(closure), Wording.List(closure.WithoutWater, NamedJunctions)),
            _places.Maps(link.From), new("") { Box = $"{link.Id} is shut" }, new("") { Box = $"{link.Id} is open again" },
        ];
    }

    // A column that would be empty is left out.
    private static void Table(Page page, string heading, string[] headings, IEnumerable<Cell[]> cells)
    {
        if (cells.ToList() is [_, ..] rows)
        {
            int[] shown = [.. Enumerable.Range(0, headings.Length).Where(column => rows.Exists(row => !row[column].IsEmpty))];
            page.Heading(heading);
            page.Table(
                Array.ConvertAll(shown, column => headings[column]), rows.Select(row => Array.ConvertAll(shown, column => row[column])));
        }
    }

    private void WriteData(Utf8JsonWriter json)
    {
        var map = new MapData(_network,
            [.. plan.Search.Readings.Sensors.ExceptBy(plan.Loggers.Select(each => each.Name), each => each.Name)])
        { Backdrop = backdrop };
        var area = plan.Search.SearchArea.ToList();
        json.Frame(units);
        map.Write(json, units);
        json.Packed("places", area, place => map.PlaceOf(place.Kind, place.Id));
        json.Packed("chances", area, place => place.Probability ?? 0);
        json.Objects("loggers", plan.Loggers, logger =>
        {
            json.WriteNumber("place", map.PlaceOf(logger));
            json.Text("name", logger.Name);
        });
        json.Objects("valves", plan.Closures, closure =>
        {
            var dry = closure.WithoutWater.ToHashSet();
            json.WriteNumber("place", map.PlaceOf(PlaceKind.Pipe, closure.Link));
            json.Text("hours", $"{text.Clock(closure.From)} to {text.Clock(closure.To)}");
            json.Text("cuts", NightText.Cuts(closure));
            json.Packed("dry", [.. _network.Links.Where(link => dry.Contains(link.From) && dry.Contains(link.To))], link =>
                map.PlaceOf(PlaceKind.Pipe, link.Id));
        });
    }
}
