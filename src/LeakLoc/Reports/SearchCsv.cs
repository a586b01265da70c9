using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Reports;

/// <summary>Writes the answers of a search as CSV.</summary>
public static class SearchCsv
{
    private const int LeastListed = 20;

    /// <summary>A row for each case, method and candidate: the best twenty, any tied with those, and the whole search area.</summary>
    public static void WriteCandidates(TextWriter writer, IEnumerable<Answer> answers, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(answers);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        csv.Row(
            "case", "method", "rank", "kind", "id", "score", CsvOutput.Header("leak_flow", units.Flow), "probability",
                "in_search_area", "ties",
            CsvOutput.Header("leak_flow_low", units.Flow), CsvOutput.Header("leak_flow_high", units.Flow), "position", "cluster", "zone");
        foreach (var answer in answers)
        {
            var clusters = ClusterNumbers(answer.Ranking);
            var zones = answer.Ranking.Zones.SelectMany((zone, index) => zone.Select(id => (id, index + 1))).ToDictionary();
            foreach (var candidate in Listed(answer.Ranking))
            {
                csv.Text(answer.Case).Text(answer.Method).Integer(candidate.Rank).Text(Name(candidate.Kind)).Text(candidate.Id)
                    .Number(candidate.Score);
                csv.Number(units.Flow.FromSi(candidate.LeakFlow), 6).Number(candidate.Probability, 6).Flag(candidate.InSearchArea)
                    .Integer(candidate.Ties);
                WriteInterval(csv, candidate, units);
                csv.Fixed(candidate.Position, 2).Integer(clusters.TryGetValue(candidate.Id, out int cluster) ? cluster : null);
                csv.Integer(zones.TryGetValue(candidate.Id, out int zone) ? zone : null).EndRow();
            }
        }
    }

    /// <summary>A row for each case and method: the best candidate, the search area and any doubts.</summary>
    public static void WriteSummary(TextWriter writer, IEnumerable<Answer> answers, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(answers);
        ArgumentNullException.ThrowIfNull(units);
        using var csv = new CsvOutput(writer);
        csv.Row(
            "case", "method", "kind", "id", "ties", "score", CsvOutput.Header("leak_flow", units.Flow),
                CsvOutput.Header("leak_flow_low", units.Flow),
            CsvOutput.Header("leak_flow_high", units.Flow), "probability", "no_leak_probability", "area_candidates", "area_probability",
            CsvOutput.Header("area_length", units.Length), "area_clusters", "onset", "warnings");
        foreach (var answer in answers)
        {
            var (name, method, ranking, _, _) = answer;
            var (best, area) = (ranking.Best, ranking.SearchArea.Count > 0 ? ranking.SearchArea : null);
            csv.Text(name).Text(method).Text(Name(best.Kind)).Text(best.Id).Integer(best.Ties).Number(best.Score)
                .Number(units.Flow.FromSi(best.LeakFlow), 6);
            WriteInterval(csv, best, units);
            csv.Number(best.Probability, 6).Number(ranking.NoLeakProbability, 6).Integer(area?.Count).Number(area?.Probability, 6);
            csv.Fixed(area is null ? null : units.Length.FromSi(area.Length), 1).Integer(area?.Clusters.Length);
            _ = ranking.Onset is { } onset ? csv.Time((long)onset.TotalSeconds, answer.Start) : csv.Text(null);
            csv.Text(string.Join(" ", ranking.Warnings.Select(warning => warning.Message))).EndRow();
        }
    }

    /// <summary>The candidates that reports list.</summary>
    internal static IEnumerable<Candidate> Listed(LeakRanking ranking) =>
        ranking.Candidates.TakeWhile(candidate => candidate.Rank <= LeastListed || candidate.InSearchArea == true);

    /// <summary>The cluster, counted from 1, of each candidate in the search area.</summary>
    internal static Dictionary<string, int> ClusterNumbers(LeakRanking ranking) =>
        ranking.SearchArea.Clusters.SelectMany((cluster, index) => cluster.Select(candidate => (candidate.Id, index + 1))).ToDictionary();

    internal static string Name(PlaceKind kind) => kind == PlaceKind.Node ? "node" : "pipe";

    private static void WriteInterval(CsvOutput csv, Candidate candidate, UnitSystem units) =>
        csv.Number(candidate.LeakFlowInterval?.Min / units.Flow.Size, 6).Number(candidate.LeakFlowInterval?.Max / units.Flow.Size, 6);
}
