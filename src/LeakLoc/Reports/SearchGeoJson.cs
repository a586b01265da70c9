using LeakLoc.Fieldwork;
using LeakLoc.Geography;
using LeakLoc.Hydraulics;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Reports;

/// <summary>Writes the answers of a search as GeoJSON, for a GIS.</summary>
public static class SearchGeoJson
{
    /// <summary>
    /// A feature for each row of <see cref="SearchCsv.WriteCandidates"/>: a line through a pipe's vertices, or a junction's point.
    /// A place without coordinates has no geometry.
    /// </summary>
    /// <param name="writer">Takes the text, a feature to a line.</param>
    /// <param name="network">The network that was searched. Its coordinates are written as they are.</param>
    /// <param name="answers">The answers.</param>
    /// <param name="units">The units of flows and lengths.</param>
    /// <param name="epsg">The EPSG code of the coordinates. Without one, a GIS takes them for longitude and latitude.</param>
    public static void WriteCandidates(TextWriter writer, Network network, IEnumerable<Answer> answers, UnitSystem units, int? epsg = null)
    {
        using var features = new FeatureWriter(writer, "candidates", network, epsg);
        WriteCandidates(features, answers, units);
    }

    /// <summary>A feature for each row of <see cref="FindingsCsv.Write"/>. A sensor has the geometry of its node or link.</summary>
    /// <param name="writer">Takes the text, a feature to a line.</param>
    /// <param name="network">The network that was searched. Its coordinates are written as they are.</param>
    /// <param name="sensors">The sensors of the readings.</param>
    /// <param name="answers">The answers.</param>
    /// <param name="units">The units of sizes and lengths.</param>
    /// <param name="epsg">The EPSG code of the coordinates. Without one, a GIS takes them for longitude and latitude.</param>
    public static void WriteFindings(
        TextWriter writer, Network network, IEnumerable<Sensor> sensors, IEnumerable<Answer> answers, UnitSystem units, int? epsg = null)
    {
        using var features = new FeatureWriter(writer, "findings", network, epsg);
        WriteFindings(features, sensors, answers, units);
    }

    /// <summary>The features of the candidates in WGS 84, which web maps and phones take.</summary>
    public static void WriteCandidatesInWgs84(TextWriter writer, Georeference georeference, IEnumerable<Answer> answers, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(georeference);
        using var features = new FeatureWriter(writer, "candidates", georeference);
        WriteCandidates(features, answers, units);
    }

    /// <summary>The features of the findings in WGS 84, which web maps and phones take.</summary>
    public static void WriteFindingsInWgs84(
        TextWriter writer, Georeference georeference, IEnumerable<Sensor> sensors, IEnumerable<Answer> answers, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(georeference);
        using var features = new FeatureWriter(writer, "findings", georeference);
        WriteFindings(features, sensors, answers, units);
    }

    private static void WriteCandidates(FeatureWriter features, IEnumerable<Answer> answers, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(answers);
        ArgumentNullException.ThrowIfNull(units);
        foreach (var answer in answers)
        {
            var clusters = SearchCsv.ClusterNumbers(answer.Ranking);
            foreach (var candidate in SearchCsv.Listed(answer.Ranking))
            {
                var pipe = candidate.Kind == PlaceKind.Pipe ? features.Network.FindLink(candidate.Id) as Pipe : null;
                features.StartFeature();
                features.Text("case", answer.Case);
                features.Text("method", answer.Method);
                WriteProperties(features, candidate, units);
                features.Number("cluster", clusters.TryGetValue(candidate.Id, out int cluster) ? cluster : null);
                WriteLength(features, pipe, units);
                features.EndFeature(candidate.Id, isLink: pipe is not null);
            }
        }

        features.EndCollection();
    }

    private static void WriteFindings(FeatureWriter features, IEnumerable<Sensor> sensors, IEnumerable<Answer> answers, UnitSystem units)
    {
        ArgumentNullException.ThrowIfNull(sensors);
        ArgumentNullException.ThrowIfNull(answers);
        ArgumentNullException.ThrowIfNull(units);
        foreach (var (name, number, finding) in FindingsCsv.Numbered(answers))
        {
            foreach (var (index, place) in finding.Places.Index())
            {
                var (id, isLink) = SearchRoute.ElementOf(place, sensors);
                features.StartFeature();
                features.Text("case", name);
                features.Number("finding", number);
                features.Text("cause", FindingsCsv.Word(finding.Cause));
                features.Number("chance", finding.Chance);
                features.Number("rank", index + 1);
                WriteProperties(features, place, units);
                features.Text("alternative", finding.Alternative);
                WriteLength(features, isLink ? features.Network.FindLink(id) as Pipe : null, units);
                features.EndFeature(id, isLink);
            }
        }

        features.EndCollection();
    }

    private static void WriteProperties(FeatureWriter features, Candidate candidate, UnitSystem units)
    {
        features.Number("rank", candidate.Rank);
        features.Text("kind", SearchCsv.Name(candidate.Kind));
        features.Text("id", candidate.Id);
        features.Number("score", candidate.Score);
        features.Number("leak_flow", units.Flow.FromSi(candidate.LeakFlow));
        features.Number("leak_flow_low", candidate.LeakFlowInterval?.Min / units.Flow.Size);
        features.Number("leak_flow_high", candidate.LeakFlowInterval?.Max / units.Flow.Size);
        features.Text("flow_unit", units.Flow.Symbol);
        features.Number("probability", candidate.Probability);
        features.Flag("in_search_area", candidate.InSearchArea);
        features.Number("ties", candidate.Ties);
        features.Number("position", candidate.Position);
    }

    private static void WriteProperties(FeatureWriter features, FindingPlace place, UnitSystem units)
    {
        var unit = place.SizeKind?.UnitIn(units);
        double size = unit?.Size ?? 1;
        features.Text("kind", FindingsCsv.Word(place.Kind));
        features.Text("id", place.Id);
        features.Number("probability", place.Probability);
        features.Number("size", place.Size / size);
        features.Number("size_low", place.SizeLow / size);
        features.Number("size_high", place.SizeHigh / size);
        features.Text("unit", unit?.Symbol);
    }

    private static void WriteLength(FeatureWriter features, Pipe? pipe, UnitSystem units)
    {
        features.Number("length", pipe?.Length / units.Length.Size);
        features.Text("length_unit", units.Length.Symbol);
    }
}
