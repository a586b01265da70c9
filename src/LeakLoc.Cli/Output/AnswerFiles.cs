using LeakLoc.Cli.Html;
using LeakLoc.Cli.Options;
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
        Backdrop backdrop, Func<Answer, string?>? caution = null)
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
        files.Write(CrewPage.FileName, writer => new CrewPage(network, sensors, units, backdrop).Write(writer, answers, caution));
    }
}
