using System.Text.Json;
using LeakLoc.Cli.Output;
using LeakLoc.Hydraulics;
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

    public static string[] Scripts => [.. MapData.Scripts, "residuals.js", "ranking.js", "picker.js", "answers.js"];

    /// <summary>Where to move a logger, for the answers that have such advice.</summary>
    public IReadOnlyList<NextStep> Next { get; init; } = [];

    /// <summary>Gives the page a lead for each answer, which opens with a caveat if it has one. The script shows one at a time.</summary>
    public void WriteLeads(Page page, Func<Answer, string?>? caveat = null)
    {
        var address = new AnswerAddress(answers);
        foreach (var answer in answers)
        {
            var (lead, verdict) = (AnswerLead.Of(answer, network, units), new Verdict(answer, network, units));
            bool hasStops = verdict.TellsRanking || verdict.Numbered.Count > 0;
            page.Part(lead with
            {
                Label = address.Label(answer),
                Sentences = caveat?.Invoke(answer) is { } first ? lead.Sentences.Prepend(first) : lead.Sentences,
                Advice = NextFor(answer).Select(step => step.Text(units)),
                Link = hasStops ? address.In(CrewPage.FileName, answer, "Where to start? Open the crew sheet") : null,
            });
        }
    }

    public void Write(Utf8JsonWriter json)
    {
        json.Objects("answers", answers, answer =>
        {
            var verdict = new Verdict(answer, network, units);
            json.Text("case", answer.Case);
            json.Text("method", answer.Method);
            json.WriteBoolean("isClear", verdict.IsClear);
            json.Objects("findings", verdict.Numbered, finding => WriteFinding(json, finding));
            if (verdict.TellsRanking || verdict.Numbered.Count == 0)
            {
                json.WriteStartObject("leak");
                WriteRanking(json, answer.Ranking);
                json.WriteEndObject();
            }

            json.Objects("moves", NextFor(answer).SelectMany(step => step.Advice.Moves.Index()), move =>
            {
                json.WriteNumber("place", map.PlaceOf(PlaceKind.Node, move.Item.Junction));
                json.Text("text", $"{(char)('A' + move.Index)}");
            });
            WriteFits(json, answer);
        });

        var (headings, rows) = AnswerText.Table(answers, network, units);
        json.Texts("overviewHeadings", headings);
        json.Objects("overview", rows, row =>
        {
            json.WriteNumber("answer", row.Answer);
            json.Texts("cells", row.Cells);
        });
    }

    private static double Reach(SensorFit fit) =>
        fit.Sensor.Kind == SensorKind.Flow ? double.PositiveInfinity : fit.Fitted.Max(Math.Abs);

    private IEnumerable<NextStep> NextFor(Answer answer) => Next.Where(step => ReferenceEquals(step.Answer, answer));

    private void WriteFinding(Utf8JsonWriter json, Finding finding)
    {
        if (finding.Ranking is { } ranking)
        {
            WriteRanking(json, ranking);
            return;
        }

        var (text, places) = (new FindingText(finding, network, units), finding.Places);
        json.WriteNumber("areaCount", places.Length);
        json.Packed("places", places, place => map.PlaceOf(place));
        json.Packed("ranks", [.. Enumerable.Range(1, places.Length).Select(rank => (float)rank)]);
        json.Packed("scores", places, place => place.Probability);
        json.Packed("parts", places, _ => 1);
        json.Texts("names", places.Select(place => Format.Capitalized(text.Name(place))));
        json.Texts("changes", places.Select(text.Size));
    }

    private void WriteRanking(Utf8JsonWriter json, LeakRanking ranking)
    {
        int room = Math.Max(LeastListed, CandidatesInPage / answers.Count);
        List<Candidate> shown = [.. ranking.Candidates.TakeWhile((candidate, index) => candidate.InSearchArea == true
            || (candidate.Probability != 0 && (index < LeastListed || (index < room && !(candidate.Probability < FaintestShown)))))];
        var parts = ranking.SearchArea.Clusters.SelectMany((part, index) => part.Select(each => (each.Id, index + 1))).ToDictionary();
        json.WriteNumber("ranked", ranking.Candidates.Length);
        json.WriteNumber("areaCount", ranking.SearchArea.Count);
        json.Packed("places", shown, candidate => map.PlaceOf(candidate.Kind, candidate.Id));
        json.Packed("ranks", shown, candidate => candidate.Rank);
        json.Packed("scores", shown, candidate => candidate.Score);
        json.Packed("flows", shown, candidate => units.Flow.FromSi(candidate.LeakFlow));
        json.Packed("parts", shown.GetRange(0, parts.Count), candidate => parts[candidate.Id]);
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
            json.Packed("measured", SeriesMeans.Of(fit.Measured.AsSpan(), stride, unit.ToSi(1)));
            json.Packed("fitted", SeriesMeans.Of(fit.Fitted.AsSpan(), stride, unit.ToSi(1)));
        });
    }
}
