using System.Globalization;
using LeakLoc.Districts;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Reports;

/// <summary>Writes the outcome of watching many districts as CSV, in L/s and m. The writers are left open.</summary>
public static class DistrictRankingCsv
{
    private const double LitresAnHour = 1000.0 * TimeOptions.Hour;

    private static Unit Flow => UnitSystem.Si.Flow;

    /// <summary>A row for each district, the first to visit first.</summary>
    public static void WriteRanking(TextWriter writer, DistrictRanking ranking)
    {
        ArgumentNullException.ThrowIfNull(ranking);
        using var csv = new CsvOutput(writer);
        csv.Row(
            "rank", "district", Header("night_flow"), Header("best_night_flow"), Header("excess"), Header("excess_over_night_use"),
            Header("recoverable"), "loss_per_km [L/h]", "loss_per_property [L/h]", "running_alarms", Header("running_flow"), "health",
            "night", "last_reading", "method", "earlier_rank", "changes", "reason");
        foreach (var district in ranking.Districts)
        {
            bool isWatched = district.Health != DataHealth.Failed;
            csv.Integer(district.Rank).Text(district.Name);
            foreach (double? flow in (double?[])[
                district.LastNight?.Flow, district.BestNightFlow, district.Excess, district.ExcessOverNightUse, district.Recoverable])
            {
                csv.Fixed(flow / Flow.Size, 6);
            }

            csv.Number(1000 * LitresAnHour * district.LossPerMetre, 4).Number(LitresAnHour * district.LossPerProperty, 4)
                .Integer(isWatched ? district.RunningAlarms : null).Number(isWatched ? district.RunningFlow / Flow.Size : null, 4)
                .Text(district.Health.ToString().ToLowerInvariant()).Text(Date(district.LastNight?.Date))
                .Text(district.LastReading is { } time ? CsvOutput.Date(time) : null).Text(district.Method).Integer(district.EarlierRank)
                .Text(string.Join(", ", district.Changes)).Text(district.Reason).EndRow();
        }
    }

    /// <summary>A row for each district and night.</summary>
    public static void WriteNights(TextWriter writer, DistrictRanking ranking)
    {
        using var csv = new CsvOutput(writer);
        csv.Row("district", "date", Header("night_flow"), "reliable");
        foreach (var district in ByName(ranking))
        {
            foreach (var night in district.Nights)
            {
                csv.Text(district.Name).Text(Date(night.Date)).Fixed(night.Flow / Flow.Size, 6).Flag(night.IsReliable).EndRow();
            }
        }
    }

    /// <summary>A row for each alarm, as <see cref="AlarmsCsv"/> has it, with its district last.</summary>
    public static void WriteAlarms(TextWriter writer, DistrictRanking ranking)
    {
        using var csv = new CsvOutput(writer);
        csv.Row([.. AlarmsCsv.Headers(UnitSystem.Si), "district"]);
        foreach (var district in ByName(ranking))
        {
            foreach (var alarm in district.Record.Alarms)
            {
                AlarmsCsv.Cells(csv, alarm, UnitSystem.Si).Text(district.Name).EndRow();
            }
        }
    }

    // The ranks change daily, and these files should only grow.
    private static IEnumerable<DistrictStatus> ByName(DistrictRanking ranking)
    {
        ArgumentNullException.ThrowIfNull(ranking);
        return ranking.Districts.OrderBy(district => district.Name, StringComparer.Ordinal);
    }

    private static string Header(string name) => CsvOutput.Header(name, Flow);

    private static string? Date(DateOnly? date) => date?.ToString("O", CultureInfo.InvariantCulture);
}
