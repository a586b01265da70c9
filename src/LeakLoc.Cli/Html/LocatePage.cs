using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Options;
using LeakLoc.Cli.Output;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Cli.Html;

/// <summary>The report of <c>locate</c>: where to search, on a map, and how well that explains each sensor.</summary>
internal static class LocatePage
{
    public static void Write(
        Job job, SearchResult result, IReadOnlyList<NextStep> next, string path, Summary summary, UnitSystem units, Backdrop backdrop) =>
        job.Files.Write(Page.FileName, writer =>
        {
            var map = new MapData(result.Network, result.Readings.Sensors) { Backdrop = backdrop };
            var answers = new AnswerData(result.Answers, result.Network, map, units) { Next = next };
            var page = new Page(writer, "Leak search", Page.NameOf(result.Network, path), job.Terminal.Warnings.Count)
            {
                Health = new HealthText(result.Health, units),
            };
            page.Unscripted(() => answers.WriteLeads(page));
            page.Steps(result, units);
            (result.Answers.IsEmpty ? page.Opening(Lead.NoAnswer) : page).End(
                summary,
                job.Terminal.Warnings,
                json =>
                {
                    json.Frame(units, result.Readings.Start);
                    map.Write(json, units);
                    answers.Write(json);
                    json.Inferred(result.Readings, units);
                },
                [.. AnswerData.Scripts, "locate.js", "compared.js", "inferred.js"]);
        });
}
