using System.Text.Json;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Output;
using LeakLoc.Districts;
using LeakLoc.Input;
using LeakLoc.Model;
using static LeakLoc.Cli.Output.RankingText;

namespace LeakLoc.Cli.Html;

/// <summary>The report of <c>watch</c>: the ranking, which its script lets a reader sort and filter, and gives the night lines.</summary>
internal static class WatchPage
{
    private const double Day = 86400, LitresAnHour = 3.6e6;

    // The script knows the columns by these names.
    private static readonly string[] Headings =
        [">Rank", "District", "Night line", ">Night flow", ">Recoverable", ">Per km", ">Per property", ">Alarms", "Data", "Why"];

    /// <summary>The folder of a district's own results.</summary>
    public static string FolderOf(string results, string district) => Path.Combine(results, "districts", District.FileNameOf(district));

    public static void Write(Job job, DistrictRanking ranking, string name, Summary summary) => job.Files.Write(Page.FileName, writer =>
    {
        var page = new Page(writer, "Districts", name, job.Terminal.Warnings.Count).Opening(LeadOf(ranking));
        page.Within("section", "districts", () =>
        {
            page.Table(Headings, ranking.Districts.Select(district => Row(district, job.Files.Path!)));
            page.Note(
                "The night flow is the lowest hourly inflow between 0:00 and 6:00. A district's best is the lowest that it has held for "
                + "a week. What could be recovered is the night flow above that or, if it is more, above the customers' use and the "
                + "weeps that no search would find.");
        });
        page.End(
            summary,
            job.Terminal.Warnings,
            json =>
            {
                json.Frame(UnitSystem.Si, DateTime.UnixEpoch);
                json.Optional("today", (ranking.Time?.Date - DateTime.UnixEpoch)?.TotalSeconds);
                json.Objects("districts", ranking.Districts, district => WriteData(json, district));
            },
            "watch.js");
    });

    private static Lead LeadOf(DistrictRanking ranking)
    {
        var all = ranking.Districts;
        int failed = all.Count(district => district.Health == DataHealth.Failed);
        if (ranking.Time is not { } time)
        {
            return new Lead("No district was watched", [failed > 0 ? "Each row says why." : "This shard has none."], []);
        }

        double total = all.Sum(district => district.Recoverable ?? 0);
        int alarmed = all.Count(district => district.RunningAlarms > 0), faulty = all.Count(district => district.Health != DataHealth.Good);
        List<Tile> tiles =
        [
            new("Recoverable", $"{Litres(total)} L/s", $"{Format.Number(total * Day)} m³ a day, in all districts"),
            new("With a running alarm", $"{alarmed}", $"of {Wording.Count(all.Length, "district")}"),
            new("With faulty data", $"{faulty}", failed > 0 ? $"{failed} not watched" : ""),
        ];
        if (ranking.EarlierDate is { } earlier)
        {
            tiles.Add(new("Changed", $"{all.Count(district => district.Changes.Count > 0)}", $"since {Date(earlier)}"));
        }

        bool hasLoss = all[0].Recoverable > 0;
        return new Lead(hasLoss ? $"Visit {all[0].Name} first" : "No district has water to recover", hasLoss ? [all[0].Reason] : [], tiles)
        {
            Label = $"Readings up to {Time(time)}",
            Doubts = failed == 0 ? [] : [$"{Wording.Count(failed, "district")} could not be watched. The last rows say why."],
        };
    }

    private static Cell[] Row(DistrictStatus district, string results)
    {
        string own = Path.GetRelativePath(results, FolderOf(district.ShardFolder ?? results, district.Name));
        Anchor Link(string text, string file) =>
            new(text, string.Join('/', own.Split(Path.DirectorySeparatorChar).Append(file).Select(Uri.EscapeDataString)));
        static Cell Lines(params string?[] lines) => new(string.Join('\n', lines.OfType<string>()));
        static string? Flow(double? flow) => flow is null ? null : $"{Litres(flow)} L/s";
        static string? Hourly(double? flow) => flow is { } known ? $"{Format.Number(Math.Round(known * LitresAnHour, 1))} L/h" : null;
        bool hasMoved = district is { Rank: { } rank, EarlierRank: { } earlier } && rank != earlier;
        return
        [
            Lines($"{district.Rank}", hasMoved ? $"was {district.EarlierRank}" : null),
            district.Health == DataHealth.Failed ? new(district.Name) : new("") { Links = [Link(district.Name, Page.FileName)] },
            new(""),
            Lines(Flow(district.LastNight?.Flow), district.BestNightFlow is { } best ? $"best {Litres(best)}" : null),
            Lines(Flow(district.Recoverable), district.Recoverable is > 0 and { } loss ? $"{Format.Number(loss * Day, 2)} m³/day" : null),
            Lines(Hourly(1000 * district.LossPerMetre)),
            Lines(Hourly(district.LossPerProperty)),
            Lines(
                district.RunningAlarms > 0 ? $"{district.RunningAlarms}" : "",
                district.RunningFlow > 0 ? Flow(district.RunningFlow) : null),
            new(Format.Word(district.Health)),
            new($"{FlagNames.Rewrite(district.Reason).ReplaceLineEndings(" ")} ")
            {
                Marks = district.Changes,
                Links = district is { HasPlaces: true, RunningAlarms: > 0 } ? [Link("Crew sheet", CrewPage.FileName)] : [],
            },
        ];
    }

    private static void WriteData(Utf8JsonWriter json, DistrictStatus district)
    {
        json.Text("name", district.Name);
        json.Optional("rank", district.Rank);
        json.Optional("night", 1000 * district.LastNight?.Flow);
        json.Optional("best", 1000 * district.BestNightFlow);
        json.Optional("recoverable", district.Recoverable);
        json.Optional("perKm", district.LossPerMetre);
        json.Optional("perProperty", district.LossPerProperty);
        json.Optional("alarms", district.RunningAlarms > 0 ? district.RunningFlow : null);
        json.WriteNumber("health", (int)district.Health);
        json.WriteBoolean("hasChanged", district.Changes.Count > 0);

        // A flow for every day from the first night to the last.
        DistrictNight[] nights = [.. district.Nights.Where(night => night.IsReliable)];
        float[] flows = new float[nights.Length == 0 ? 0 : nights[^1].Date.DayNumber - nights[0].Date.DayNumber + 1];
        Array.Fill(flows, float.NaN);
        Array.ForEach(nights, night => flows[night.Date.DayNumber - nights[0].Date.DayNumber] = (float)(1000 * night.Flow));
        json.WriteNumber("first", nights.Length == 0 ? 0 : (nights[0].Date.ToDateTime(default) - DateTime.UnixEpoch).TotalSeconds);
        json.Packed("flows", flows);
    }
}
