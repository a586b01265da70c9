using System.Globalization;
using System.Text.Json.Nodes;
using LeakLoc.Cli.Commands;
using LeakLoc.Cli.Html;
using LeakLoc.Districts;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Reports;

namespace LeakLoc.Cli.Output;

/// <summary>The results of <c>watch</c>, from one run or from its shards.</summary>
internal static class RankingText
{
    private const int Listed = 20;

    public static string[] Files => ["ranking.csv", "nights.csv", "alarms.csv", Page.FileName];

    private static Unit Flow => UnitSystem.Si.Flow;

    public static Summary Write(Job job, DistrictRanking ranking, string name)
    {
        job.Terminal.Warn(ranking.Warnings);
        job.Files.Write("ranking.csv", writer => WriteRanking(writer, ranking));
        job.Files.Write("nights.csv", writer => DistrictRankingCsv.WriteNights(writer, ranking));
        job.Files.Write("alarms.csv", writer => DistrictRankingCsv.WriteAlarms(writer, ranking));
        var failed = ranking.Districts.Where(district => district.Health == DataHealth.Failed).ToList();
        foreach (var alike in failed.GroupBy(district => district.Reason, district => district.Name))
        {
            job.Terminal.WriteError($"{Wording.Named("District", [.. alike], 5)}: {alike.Key}");
        }

        var methods = ranking.Districts.Except(failed).CountBy(district => district.Method).Select(each => $"{each.Value} by {each.Key}");
        var code = failed.Count > 0 ? ExitCode.SomeDistricts : ExitCode.Done;
        var summary = new Summary(UnitSystem.Si, () => Json(ranking)) { ExitCode = code }
            .Fact("Districts", string.Join(", ", methods.Concat(failed.Count > 0 ? [$"{failed.Count} not watched"] : [])))
            .Fact("Readings", ranking.Time is { } time ? $"up to {Time(time)}" : "none");
        if (ranking.EarlierDate is { } earlier)
        {
            summary.Fact("Changes", $"since {Date(earlier)}");
        }

        WatchPage.Write(job, ranking, name, summary);
        string[] headings = [">Rank", "District", $">Night [{Flow}]", ">Best", ">Recoverable", ">Alarms", "Data", "Changed"];
        List<string[]> rows = [.. ranking.Districts.Take(Listed).Select(Row)];
        int columns = rows.Exists(row => row[^1].Length > 0) ? headings.Length : headings.Length - 1;
        summary.Line().Table(headings[..columns], rows.Select(row => row[..columns]));
        if (ranking.Districts.Length > Listed)
        {
            summary.Line($"  and {ranking.Districts.Length - Listed} more; ranking.csv under --out lists all.");
        }

        return ranking.Districts is [{ Recoverable: > 0 } first, ..]
            ? summary.Line().Line($"Visit {first.Name} first. {first.Reason}")
            : summary;
    }

    /// <summary>A flow in L/s, to no more than a meter can tell; empty for none.</summary>
    public static string Litres(double? flow) => flow is { } known ? Format.Number(Math.Round(Flow.FromSi(known), 2)) : "";

    public static string Date(DateOnly date) => date.ToString("O", CultureInfo.InvariantCulture);

    public static string Time(DateTime time) => Format.Time(TimeSpan.Zero, time);

    private static string[] Row(DistrictStatus district) =>
    [
        $"{district.Rank}", district.Name, Litres(district.LastNight?.Flow), Litres(district.BestNightFlow), Litres(district.Recoverable),
        district.RunningAlarms > 0 ? $"{district.RunningAlarms}" : "", Format.Word(district.Health), string.Join(", ", district.Changes),
    ];

    // Its last column holds the library's errors.
    private static void WriteRanking(TextWriter writer, DistrictRanking ranking)
    {
        using var text = new StringWriter();
        DistrictRankingCsv.WriteRanking(text, ranking);
        writer.Write(FlagNames.Rewrite(text.ToString()));
    }

    private static JsonObject Json(DistrictRanking ranking) => new()
    {
        ["time"] = ranking.Time is { } time ? Time(time) : null,
        ["earlier_date"] = ranking.EarlierDate is { } earlier ? Date(earlier) : null,
        ["districts"] = Summary.List(ranking.Districts, district => new JsonObject
        {
            ["rank"] = district.Rank,
            ["district"] = district.Name,
            ["night_flow"] = Summary.Number(district.LastNight?.Flow / Flow.ToSi(1)),
            ["best_night_flow"] = Summary.Number(district.BestNightFlow / Flow.ToSi(1)),
            ["excess"] = Summary.Number(district.Excess / Flow.ToSi(1)),
            ["recoverable"] = Summary.Number(district.Recoverable / Flow.ToSi(1)),
            ["running_alarms"] = district.RunningAlarms,
            ["health"] = Format.Word(district.Health),
            ["earlier_rank"] = district.EarlierRank,
            ["changes"] = Summary.List(district.Changes, change => change),
            ["reason"] = FlagNames.Rewrite(district.Reason),
        }),
    };
}
