using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>Cuts out the readings before and after each alarm, and hands them to the locators.</summary>
internal sealed class AlarmSearch(
    WatchResult result, SearchOptions options, IReadOnlyList<ILeakLocator>? locators, CancellationToken cancellation)
{
    // Longer records add little: the model's lasting errors set the limit, and other leaks come to grow in them.
    private static readonly TimeSpan LongestLeak = TimeSpan.FromDays(3);
    private static readonly TimeSpan LongestBaseline = TimeSpan.FromDays(4);
    private static readonly TimeSpan LongestMargin = TimeSpan.FromHours(6);
    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    public WatchResult Run(IProgress<double>? progress)
    {
        var (detections, warnings) = (new List<Detection>(), new List<(string Alarm, Warning Warning)>());
        int done = 0, count = result.Alarms.Count;
        foreach (var (index, detection) in result.Detections.Index())
        {
            var located = new List<Alarm>();
            foreach (var alarm in detection.Alarms)
            {
                var (answers, doubts) = alarm.Finding is { } finding && (locators is null || finding.Ranking is null)
                    ? (OwnAnswer(alarm, finding), [])
                    : Locate(index, alarm, located);
                located.Add(alarm with { Answers = [.. answers] });
                warnings.AddRange(doubts.Except(result.Warnings).Select(warning => (alarm.Name, warning)));
                progress?.Report((double)++done / count);
            }

            detections.Add(detection with { Alarms = [.. located] });
        }

        // The same warning from twenty alarms is said once.
        var gathered = warnings.GroupBy(each => each.Warning, each => each.Alarm)
            .Select(same => same.Key with { Message = $"{string.Join(", ", same)}: {same.Key.Message}" });
        return result with { Detections = [.. detections], Warnings = [.. result.Warnings, .. gathered] };
    }

    // A change may have come a little before its estimated onset: the more so, the longer it took to show.
    private static TimeSpan SurelyBefore(Alarm alarm) => alarm.Onset - Min(alarm.Time - alarm.Onset, LongestMargin);

    private static TimeSpan Min(TimeSpan one, TimeSpan other) => one < other ? one : other;

    // A detector that places its alarms has seen far more days than a locator would be given.
    private List<Answer> OwnAnswer(Alarm alarm, Finding finding) => finding.Ranking is not { } ranking ? [] :
    [
        new Answer(alarm.Name, result.Detector.Name,
            new LeakRanking(ranking) { Findings = [finding], NoLeakProbability = 1 - finding.Chance }, [], [])
        {
            Start = result.Readings.Start,
        },
    ];

    private (List<Answer> Answers, List<Warning> Warnings) Locate(int index, Alarm alarm, List<Alarm> earlier)
    {
        Candidate[] running =
        [
            .. earlier.Where(other => other.Time < alarm.Onset && !(other.End < alarm.Onset)).Select(other => other.Ranking)
                .OfType<LeakRanking>()
                .Where(ranking => !(ranking.NoLeakProbability > 0.5)).Select(ranking => ranking.Best),
        ];
        var search =
            LeakSearch.For(result.Watched.AreResiduals ? result.Network : KnownLeaks.Add(result.Network, running, cancellation), options);
        var (answers, warnings) = (new List<Answer>(), new List<Warning>());
        IReadOnlyList<ILeakLocator> chosen = locators
            ?? (alarm.Averaging is null ? [new BayesLocator()] : [new RatioLocator(), new BayesLocator()]);
        foreach (var some in chosen.GroupBy(locator => locator is IOpeningLocator && alarm.Averaging is not null))
        {
            var (before, after, isFirst) = some.Key ? AroundOpening(alarm) : AroundOnset(result.Detections[index], alarm);
            var baseline = isFirst && before.To - result.Readings.From < TimeSpan.FromDays(1) ? result.LeakFree : null;
            try
            {
                var readings = Cut(index, after, alarm.Name) ?? throw new InputException("", 0, "No readings follow its onset.", "");
                var found = search.Locate(readings, baseline ?? Cut(index, before, ""), [.. some], progress: null, cancellation);
                answers.AddRange(found.Answers);
                warnings.AddRange(found.Warnings);
            }
            catch (InputException refusal)
            {
                warnings.Add(new Warning($"{refusal.Errors[0].Problem} It gives no place."));
            }
        }

        return (answers, warnings);
    }

    // Misiunas et al. 2006, eq. 5: the pressures just before the burst against those just after it has opened.
    private static (Period Before, Period After, bool IsFirst) AroundOpening(Alarm alarm)
    {
        var (span, opened) = (alarm.Averaging ?? TimeSpan.Zero, alarm.Opened ?? alarm.Time);
        return (new Period(alarm.Onset - span, alarm.Onset), new Period(opened, opened + span), false);
    }

    private (Period Before, Period After, bool IsFirst) AroundOnset(Detection detection, Alarm alarm)
    {
        // The step in which a change came holds some of both states.
        var settling = alarm.Averaging is not null ? result.Readings.Step : TimeSpan.FromHours(1);
        ImmutableArray<Period> changes =
        [
            .. detection.Alarms.Where(other => other.Name != alarm.Name && !other.IsGradual)
                .Select(other => new Period(SurelyBefore(other), other.Opened ?? other.Onset)),
            .. detection.Repairs.Union(detection.Alarms.Select(each => each.End).OfType<TimeSpan>())
                .Select(repair => new Period(repair - settling, repair)),
        ];
        var from = alarm.IsGradual
            ? alarm.Time
            : Min((alarm.Opened ?? alarm.Onset) + settling, alarm.Opened > alarm.Time ? alarm.Opened.Value : alarm.Time);
        var to = changes.Where(change => change.To > from).Select(change => change.From - Second).Append(from + LongestLeak).Min();
        var until = SurelyBefore(alarm) - Second;
        var calm = changes.Where(change => change.To < alarm.Onset).Select(change => change.To + settling).ToList();
        return (new Period(calm.Append(until - LongestBaseline).Max(), until),
            new Period(from, to > from ? to : from + settling), calm.Count == 0);
    }

    private ReadingSet? Cut(int index, Period period, string name)
    {
        var record = new ReadingCase(name, [.. result.Watched.Cases[index].Series.Select(series =>
            series.Within(new Interval((long)Math.Ceiling(period.From.TotalSeconds), (long)Math.Floor(period.To.TotalSeconds) + 1)))]);
        return record.Series.Any(series => series.Count > 0)
            ? result.Watched.WithCases([record]) with { Warnings = [], Dropped = 0 }
            : null;
    }

    // Both ends belong to it.
    private readonly record struct Period(TimeSpan From, TimeSpan To);
}
