using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Locators.Bayes;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>Turns a ledger into alarms and charts.</summary>
/// <param name="context">The network and options.</param>
/// <param name="start">The date of the model's time zero, if it has one.</param>
internal sealed class LedgerReport(SearchContext context, DateTime? start)
{
    // A leak is gradual if it has grown to this many times its first size, and open once it has this share of its greatest.
    private const double GradualGrowth = 1.5;
    private const double OpenShare = 0.9;

    public Detection Of(Ledger ledger)
    {
        var alarms = ledger.Events.Where(each => each.Number > 0).OrderBy(each => each.Number).ToList();
        var repairs = alarms.Select(each => each.Cause switch { Cause.Leak => each.End, Cause.Repair => each.Onset, _ => null });
        return new Detection([.. alarms.Select(each => AlarmOf(each, ledger.Done))])
        {
            Repairs = [.. repairs.OfType<long>().Order().Select(time => TimeSpan.FromSeconds(time))],
            Warnings = [.. ledger.Events.Where(each => each is { Number: 0, IsKnown: false }).Select(Unproven)],
            Series =
            [
                .. ledger.Days.SelectMany(day => day.NightFlows.Keys).Distinct().Select(zone => SeriesOf(
                    $"night flow of {zone}", SensorKind.Flow, day => day.NightFlows.GetValueOrDefault(zone, double.NaN), double.NaN)),
                SeriesOf("sudden change in standard deviations", null, day => day.Score, Math.Sqrt(2 * AlarmRules.SureGain)),
            ],
        };

        WatchedSeries SeriesOf(string name, SensorKind? kind, Func<DayFigures, double> value, double threshold) => new(
            name, kind,
            [
                .. ledger.Days.Select(day => new WatchedPoint(TimeSpan.FromSeconds(day.Midnight), value(day), Threshold: threshold))
                    .Where(point => double.IsFinite(point.Value)),
            ]);
    }

    private Warning Unproven(TrackedEvent happened) => new(
        $"The readings since {CsvOutput.TimeText(happened.Onset, start)} hint at " +
        $"{(happened.Now?.In(context, happened.Cause) is { } sign ? EventText.Describe(context, sign) : "a change")}, " +
        "which has not yet held long enough for an alarm. Run this again with a few more days.")
    {
        Weight = WarningWeight.Answer,
    };

    private Alarm AlarmOf(TrackedEvent happened, long done)
    {
        long? end = happened.Dismissed is null ? happened.End : Math.Min(happened.Dismissed.Value, happened.End ?? Interval.Far);
        var days = happened.Sizes.Where(day => day.Midnight < (end ?? done)).DefaultIfEmpty(happened.Sizes[0]).ToList();
        double peak = days.Max(day => day.Flow);
        bool isLeak = happened.Cause == Cause.Leak, isGradual = isLeak && peak > GradualGrowth * days[0].Flow;
        var finding = isLeak && happened.Odds is { } odds
            ? FindingBuilder.Of(context, Cause.Leak, happened.Chance, odds.Fits(context, isGradual ? peak : days.Average(day => day.Flow)))
            : new Finding(happened.Cause, happened.Chance, [.. happened.Places.Select(place => place.ToPlace())]);
        return new Alarm(
            TimeSpan.FromSeconds(happened.Raised), TimeSpan.FromSeconds(Math.Min(happened.Onset, happened.Raised)),
            finding.Ranking?.Best.LeakFlow)
        {
            Cause = happened.Cause,
            Finding = finding with { Description = happened.Description },
            IsGradual = isGradual,
            Opened = isGradual ? TimeSpan.FromSeconds(days.First(day => day.Flow >= OpenShare * peak).Midnight) : null,
            End = end is { } time ? TimeSpan.FromSeconds(Math.Max(time, happened.Raised)) : null,
            Losses = isLeak
                ? [.. days.Select(day => new WatchedPoint(TimeSpan.FromSeconds(day.Midnight), day.Flow * ShareOf(day.Midnight)))] : [],
        };

        double ShareOf(long midnight) =>
            Math.Max(Math.Min(midnight + TimeOptions.Day, end ?? Interval.Far) - Math.Max(midnight, happened.Onset),
                0) / (double)TimeOptions.Day;
    }
}
