using System.Text.Json;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Cli.Html;

/// <summary>
/// The answers of a search as a page shows them, whether they come from <c>locate</c> or from the alarms of <c>detect</c>.
/// </summary>
internal sealed class AnswerData(IReadOnlyList<Answer> answers, Network network, MapData map, UnitSystem units)
{
    // These keep a page of thousands of answers to some megabytes. A single answer is hardly ever cut.
    private const int CandidatesInPage = 50_000;
    private const int ReadingsInPage = 400_000;
    private const int MostCharts = 48;
    private const int MostInstants = 500;
    private const int LeastListed = 20;
    private const double FaintestShown = 1e-3;

    public static string[] Scripts => [.. MapData.Scripts, "residuals.js", "answers.js"];

    public Lead LeadOf(Answer answer)
    {
        var (ranking, best, area) = (answer.Ranking, answer.Ranking.Best, answer.Ranking.SearchArea);
        string noun = best.Kind == PlaceKind.Pipe ? "pipe" : "junction";
        string search = ranking.NoLeakProbability >= 0.2 ? "If there is a leak, search" : "Search";
        string headline = ranking.NoLeakProbability >= 0.5 ? "No sign of a leak"
            : area.Count == 1 ? $"{search} {noun} {best.Id}"
            : area.Count > 1 ? $"{search} {Format.Distance(units, area.Length)} of pipe, starting at {noun} {best.Id}"
            : best.Ties > 0 ? $"{Wording.Count(best.Ties + 1, noun)} fit the readings equally well"
            : $"The best fit is {noun} {best.Id}";
        string flows = best.LeakFlowInterval is { } range ? Format.Range(units.Flow, range) : "if it is there";
        List<Tile> tiles =
        [
            new($"Likeliest {noun}", best.Id, best.Probability is { } chance ? $"{Format.Chance(chance)} chance" : $"by {answer.Method}"),
            new("Leak flow", Format.In(units.Flow, best.LeakFlow), flows),
        ];
        if (area.Count > 0)
        {
            string parts = area.Clusters.Length > 1 ? $" in {area.Clusters.Length} parts" : "";
            tiles.Add(new("Search area", Format.Distance(units, area.Length), Wording.Count(area.Count, noun) + parts));
            tiles.Add(new("Chance inside", Format.Chance(area.Probability), "if there is a leak"));
        }

        return new Lead(headline, AnswerText.Sentences(answer, network, units), tiles)
        {
            Doubts = ranking.Warnings.Select(warning => FlagNames.Rewrite(warning.Message)),
        };
    }

    /// <summary>Gives the page a lead for each answer.</summary>
    public Page AddTemplates(Page page) => answers.Aggregate(page, (same, answer) => same.Template(LeadOf(answer)));

    public void Write(Utf8JsonWriter json) => json.Objects("answers", answers, answer =>
    {
        var (ranking, area) = (answer.Ranking, answer.Ranking.SearchArea);
        json.Text("case", answer.Case);
        json.Text("method", answer.Method);
        json.WriteNumber("ranked", ranking.Candidates.Length);
        json.WriteNumber("areaCount", area.Count);
        json.WriteString("areaLength", Format.Distance(units, area.Length));
        json.Optional("noLeak", ranking.NoLeakProbability);
        WriteCandidates(json, ranking);
        WriteFits(json, answer);
    });

    private static double Reach(SensorFit fit) =>
        fit.Sensor.Kind == SensorKind.Flow ? double.PositiveInfinity : fit.Fitted.Max(Math.Abs);

    private static float[] Means(ReadOnlySpan<double> values, int stride, double unit)
    {
        float[] means = new float[(values.Length + stride - 1) / stride];
        for (int bin = 0; bin < means.Length; bin++)
        {
            double sum = 0, count = 0;
            foreach (double value in values[(bin * stride)..Math.Min(values.Length, (bin + 1) * stride)])
            {
                (sum, count) = double.IsNaN(value) ? (sum, count) : (sum + value, count + 1);
            }

            means[bin] = (float)(sum / count / unit);
        }

        return means;
    }

    private void WriteCandidates(Utf8JsonWriter json, LeakRanking ranking)
    {
        int room = Math.Max(LeastListed, CandidatesInPage / answers.Count);
        List<Candidate> shown = [.. ranking.Candidates.TakeWhile((candidate, index) =>
            candidate.InSearchArea == true || index < LeastListed || (index < room && !(candidate.Probability < FaintestShown)))];
        var parts = new Dictionary<string, int>();
        for (int part = 0; part < ranking.SearchArea.Clusters.Length; part++)
        {
            foreach (var candidate in ranking.SearchArea.Clusters[part])
            {
                parts[candidate.Id] = part + 1;
            }
        }

        json.Packed("places", shown, candidate => map.PlaceOf(candidate.Kind, candidate.Id));
        json.Packed("ranks", shown, candidate => candidate.Rank);
        json.Packed("scores", shown, candidate => candidate.Score);
        json.Packed("flows", shown, candidate => units.Flow.FromSi(candidate.LeakFlow));
        json.Packed("parts", shown.GetRange(0, parts.Count), candidate => parts[candidate.Id]);
        json.WriteNumber("ties", ranking.Best.Ties);
        json.Optional("position", ranking.Best.Position);
    }

    private void WriteFits(Utf8JsonWriter json, Answer answer)
    {
        List<SensorFit> fits = answer.Fits.Length <= MostCharts
            ? [.. answer.Fits]
            : [.. answer.Fits.OrderByDescending(Reach).Take(MostCharts)];
        int room = Math.Clamp(ReadingsInPage / answers.Count / Math.Max(fits.Count, 1), 6, MostInstants);
        int stride = Math.Max(1, (answer.Times.Length + room - 1) / room);
        json.WriteNumber("sensorCount", answer.Fits.Length);
        json.WriteNumber("stride", stride);
        json.WriteStartArray("times");
        for (int instant = 0; instant < answer.Times.Length; instant += stride)
        {
            json.WriteNumberValue((long)answer.Times[instant].TotalSeconds);
        }

        json.WriteEndArray();
        json.Objects("fits", fits, fit =>
        {
            var unit = fit.Sensor.UnitIn(units);
            json.Text("name", fit.Sensor.Name);
            json.WriteString("unit", unit.Symbol);
            json.Packed("measured", Means(fit.Measured.AsSpan(), stride, unit.ToSi(1)));
            json.Packed("fitted", Means(fit.Fitted.AsSpan(), stride, unit.ToSi(1)));
        });
    }
}
