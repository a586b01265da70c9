using LeakLoc.Inference;
using LeakLoc.Input;
using LeakLoc.Locators.Bayes;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors.Track;

/// <summary>Keeps a figure a day of what a tracker sees, and turns its events into alarms.</summary>
internal sealed class TrackHistory(SearchContext context, Tracker tracker)
{
    // The night flow is the least hourly inflow before this hour.
    private const int Dawn = 6;

    // A leak is gradual if it had less than this share of its greatest size on its second day.
    private const double GradualShare = 0.5;

    // An event has reached its size when it has this share of its greatest.
    private const double OpenShare = 0.9;

    private readonly SortedDictionary<int, Day> _days = [];

    public void Add(TrackedStep step, double score)
    {
        int number = (int)Math.Floor(tracker.MomentOf(step.Time));
        var day = _days.GetValueOrDefault(number) ?? new Day([.. step.Inflows.Select(_ => double.NaN)], double.NaN, tracker.Model.Roots);
        for (int zone = 0; zone < step.Inflows.Length && context.Network.Times.HourOf(step.Time) < Dawn; zone++)
        {
            day.NightFlows[zone] = double.MinNumber(day.NightFlows[zone], step.Inflows[zone]);
        }

        _days[number] = day with { Score = double.MaxNumber(day.Score, score) };
    }

    /// <param name="first">The time of the record's first reading.</param>
    public Detection ToDetection(long first)
    {
        var events = tracker.Ledger.All;
        var zones = Enumerable.Range(0, context.Zones.Count).Where(zone => context.Zones.IsClosed[zone]);
        var repairs = events.Where(each => tracker.Points.CauseOf(each.Point) == Cause.Leak && (each.IsRepair || each.Raised is not null))
            .Select(each => each.IsRepair ? each.Onset : each.End).Where(double.IsFinite);
        var alarms = events.Where(each => each.Raised is not null).OrderBy(each => each.Raised).Select(each => AlarmOf(each, first));
        return new Detection([.. alarms])
        {
            Warnings = [.. events.Where(each => each.IsPending && each.LogOdds > EventLedger.NewEventOdds).Select(Unproven)],
            Repairs = [.. repairs.Order().Select(TimeOf)],
            Series =
            [
                .. zones.Select(zone =>
                    SeriesOf($"night flow of {NameOf(zone)}", SensorKind.Flow, day => day.NightFlows[zone], double.NaN)),
                SeriesOf("sudden change in standard deviations", null, day => day.Score, BurstMonitor.Threshold),
            ],
        };
    }

    private Warning Unproven(TrackedEvent happened)
    {
        var sign = new Event(tracker.Points.Hypotheses[happened.Point], happened.SizeAhead(tracker.Today), 0.5);
        return new Warning($"The last days hint at {EventText.Describe(context, sign)}, which has not yet held long enough for an alarm. "
            + "Run this again with a few more days.")
        {
            Weight = WarningWeight.Answer,
        };
    }

    private WatchedSeries SeriesOf(string name, SensorKind? kind, Func<Day, double> value, double threshold) => new(
        name,
        kind,
        [.. _days.Select(day => new WatchedPoint(TimeOf(day.Key), value(day.Value), Threshold: threshold))
            .Where(point => double.IsFinite(point.Value))]);

    private string NameOf(int zone) => string.Concat(context.Zones.Meters[zone].Select(
        (term, i) => (term.Sign < 0 ? " - " : i == 0 ? "" : " + ") + context.Layout.All[term.Sensor].Name)).TrimStart();

    private TimeSpan TimeOf(double moment) => TimeSpan.FromSeconds(Math.Round(moment * TimeOptions.Day) - context.Network.Times.StartClock);

    private TimeSpan TimeOf(int day) => TimeOf((double)day);

    private Alarm AlarmOf(TrackedEvent happened, long first)
    {
        var cause = tracker.Points.CauseOf(happened.Point);
        int onset = (int)Math.Floor(happened.Onset);
        int[] days = [.. Enumerable.Range(onset, Math.Max((int)Math.Min(happened.End, tracker.Today) - onset + 1, 1))];
        double peak = days.Append(onset + 1).Max(day => Math.Abs(happened.UnendedSizeOn(day)));
        bool isGradual = Math.Abs(happened.UnendedSizeOn(onset + 1)) < GradualShare * peak;

        PlaceFit[] places =
            [.. happened.Places.Fits().Select(fit => fit with { Size = peak * fit.Size, SizeVariance = peak * peak * fit.SizeVariance })];
        var best = places.MaxBy(fit => fit.LogWeight);
        var finding = FindingBuilder.Of(context, best.Hypothesis.Cause, happened.Places.Chance, places);
        long raised = happened.Raised ?? 0;
        double began = Math.Clamp(TimeOf(happened.Onset).TotalSeconds, first, raised);
        return new Alarm(TimeSpan.FromSeconds(raised), TimeSpan.FromSeconds(began), finding.Ranking?.Best.LeakFlow)
        {
            Cause = cause,
            Finding = finding,
            IsGradual = isGradual,
            Opened = isGradual ? TimeOf(days.FirstOrDefault(day => Math.Abs(happened.UnendedSizeOn(day)) >= OpenShare * peak, days[^1]))
                : null,
            End = double.IsFinite(happened.End) ? TimeOf(happened.End) : null,
            Losses = cause != Cause.Leak ? [] : [.. days.Select(day => new WatchedPoint(TimeOf(day), FlowOn(day)))],
        };

        double FlowOn(int day) => Math.Max(happened.SizeOn(day), 0) * (_days.GetValueOrDefault(day)?.Roots is not { } roots ? 1
            : tracker.Points.Blend(happened.Point, junction => roots[junction] / tracker.Model.UsualRoots[junction], context.Columns));
    }

    private sealed record Day(double[] NightFlows, double Score, double[] Roots);
}
