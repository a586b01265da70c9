using LeakLoc.Cli.Html;
using LeakLoc.Cli.Options;
using LeakLoc.Fieldwork;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Reports;

namespace LeakLoc.Cli.Output;

/// <summary>The files that say where leaks are, which are the same for every command that locates.</summary>
internal static class AnswerFiles
{
    public static void WriteAnswers(
        this OutputFolder files, IReadOnlyList<Answer> answers, Network network, IReadOnlyList<Sensor> sensors, UnitSystem units,
        Backdrop backdrop, Func<Answer, string?>? caution = null, string caseLabel = "Case")
    {
        int? epsg = backdrop.Epsg;
        files.Write("candidates.csv", writer => SearchCsv.WriteCandidates(writer, answers, units));
        files.Write("summary.csv", writer =>
        {
            // Its last column holds the library's warnings.
            using var text = new StringWriter();
            SearchCsv.WriteSummary(text, answers, units);
            writer.Write(FlagNames.Rewrite(text.ToString()));
        });
        files.Write("findings.csv", writer => FindingsCsv.Write(writer, answers, units));
        files.Write("candidates.geojson", writer => SearchGeoJson.WriteCandidates(writer, network, answers, units, epsg));
        files.Write("findings.geojson", writer => SearchGeoJson.WriteFindings(writer, network, sensors, answers, units, epsg));
        if (files.Path is null)
        {
            return;
        }

        var sheets = new SheetBuilder(network, sensors, units).Of(answers);
        var page = new CrewPage(network, sensors, units, backdrop, answers) { Caution = caution, CaseLabel = caseLabel };
        files.Write(CrewPage.FileName, writer => page.Write(writer, sheets));
        if (backdrop.Georeference is { } placed)
        {
            files.Write("candidates-wgs84.geojson", writer => SearchGeoJson.WriteCandidatesInWgs84(writer, placed, answers, units));
            files.Write("findings-wgs84.geojson", writer => SearchGeoJson.WriteFindingsInWgs84(writer, placed, sensors, answers, units));
            var routes = Routes(sheets, new AnswerAddress(answers));
            files.Write("route.gpx", writer => RouteGpx.Write(writer, placed, routes, backdrop.Streets));
        }
    }

    // A waypoint's name begins with its route's, and a phone has little room for it.
    private static List<(string Name, SearchRoute Route)> Routes(List<(Answer Answer, List<Sheet> Sheets)> built, AnswerAddress address) =>
    [
        .. from each in built
           from sheet in each.Sheets.Index()
           where sheet.Item.Route is not null
           let parts = new[] { address.Label(each.Answer), each.Sheets.Count > 1 ? $"finding {sheet.Index + 1}" : "" }
           let name = string.Join(", ", parts.Where(part => part.Length > 0))
           select (name.Length > 0 ? name : sheet.Item.Lead.Headline, sheet.Item.Route!),
    ];
}
