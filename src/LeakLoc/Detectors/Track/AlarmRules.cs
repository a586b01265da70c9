using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>Decides which sightings raise an alarm, and when they go into the model.</summary>
internal static class AlarmRules
{
    /// <summary>An event that gains this log-likelihood needs no second look. That is 7 standard deviations.</summary>
    public const double SureGain = 25;

    // Any other must have this chance, or this gain, over two days or over all of a leak that has been mended.
    // A watch asks 365 times a year, so it must be surer than one search.
    private const double SureChance = 0.99;
    private const double SlowGain = 15;
    private const long Proof = 2 * TimeOptions.Day;

    // A valve or a logger that is disturbed for less than this is being worked on.
    private const long ShortestFault = 9 * TimeOptions.Hour;

    /// <summary>What has not proved itself after this long is forgotten, until it shows again.</summary>
    public const long LongestDoubt = 3 * TimeOptions.Day;

    /// <summary>The ledger after a review.</summary>
    /// <param name="ledger">The ledger before it.</param>
    /// <param name="review">The review.</param>
    /// <param name="context">The network and sensors.</param>
    /// <param name="until">The time up to which it has seen readings.</param>
    /// <param name="raisedAt">When an event's alarm could first be raised; null if it must wait for the day's end.</param>
    public static Ledger Enter(Ledger ledger, Review review, SearchContext context, long until, Func<TrackedEvent, long?> raisedAt)
    {
        var (events, seen) = Sighting.Match(review.Events, review.Sightings, context, ledger.Done);
        int alarms = review.Events.Count(each => each.Number > 0);
        long changed = review.HasOverruled ? ledger.Done : ledger.Changed;
        var judged = seen.Select(each => (Event: each, Raised: each.Number == 0 && IsSure(each, until) ? raisedAt(each) : null));
        foreach (var (each, raised) in judged.OrderBy(each => each.Raised))
        {
            long age = (each.End ?? until) - each.Onset;
            bool isPlaced = each is { Cause: Cause.Leak or Cause.Repair, Gain: > 0 };
            var entered = each with
            {
                Number = raised is not null && IsNews(each, events, ledger, context) ? ++alarms : each.Number,
                Raised = raised ?? each.Raised,
                IsKnown = (each.Number > 0 || raised is not null) && each.End is null && age >= (isPlaced ? TimeOptions.Day : Proof),
            };

            // Any other cause but a mix-up may be only near the truth, so the model is calibrated anew to the days that hold it.
            bool isInexact = entered.IsKnown && !isPlaced && each.Lead is null;
            changed = isInexact ? Math.Max(changed, Math.Max(each.Onset, until - Proof)) : changed;
            events.AddRange(entered.Number > 0 || entered.IsKnown || (each.End is null && age < LongestDoubt) ? [entered] : []);
        }

        // The hour of an onset holds some of both states, so the next look begins after it.
        var onsets = events.Where(each => IsPending(each) && each.Cause != Cause.Unexplained)
            .Select(each => Math.Max(each.Onset + (each.IsOnsetSeen ? TimeOptions.Hour : 0), until - LongestDoubt));
        return ledger with { Events = [.. events], Changed = changed, Settled = onsets.Append(until).Min() };
    }

    /// <summary>Whether an event is still sought afresh each day.</summary>
    public static bool IsPending(TrackedEvent happened) => happened is { IsKnown: false, End: null };

    /// <summary>
    /// A ledger in which the leaks that people mended before some time have ended, and the alarms that they closed are closed.
    /// </summary>
    public static Ledger Obey(Ledger ledger, ReadingSet readings, SearchContext context, long until)
    {
        TrackedEvent[] events = [.. ledger.Events];
        foreach (var done in readings.Operations.Where(
            each => each.Kind >= OperationKind.Mended && each.During(readings.Start).From < until))
        {
            long time = done.During(readings.Start).From;
            var mended = new TrackedEvent(Cause.Leak, time, true, 1, 0, [], []) { Now = PlaceOf(done.Id, context) };
            int index = Operation.NamesAlarm(done.Id)
                ? Array.FindIndex(events, each => done.Id.Equals($"alarm {each.Number}", StringComparison.OrdinalIgnoreCase))
                : done.Kind == OperationKind.Ignore ? -1
                : Enumerable.Range(0, events.Length)
                    .Where(i => events[i] is { Cause: Cause.Leak, Number: > 0 } each && each.Onset < time
                        && !(each.End < time - TimeOptions.Day) && Sighting.IsNear(context, mended, each))
                    .OrderBy(i => events[i].Now?.Id != mended.Now?.Id).FirstOrDefault(-1);
            if (index >= 0)
            {
                long end = Math.Max(time, events[index].Raised);
                events[index] = done.Kind == OperationKind.Ignore ? events[index] with { Dismissed = end }
                    : events[index] with { End = end };
            }
        }

        return ledger with { Events = [.. events] };
    }

    private static NamedEvent PlaceOf(string pipe, SearchContext context) => new(
        context.Options.Candidates == PlaceKind.Pipe ? pipe : context.Skeleton.Whole.FindLink(pipe)?.From ?? pipe, false, 1, 0.5, 0, 0);

    private static bool IsSure(TrackedEvent happened, long until)
    {
        long age = (happened.End ?? until) - happened.Onset;
        return Sighting.IsLoss(happened) ? happened.Gain >= SureGain
            || (happened.Gain >= SlowGain && (age >= Proof || happened is { Cause: Cause.Leak, End: not null }))
            || (happened.Chance >= SureChance && age >= Proof)
            : happened.Gain > 0 ? happened.Gain >= 2 * SureGain && age >= ShortestFault
            : happened.Chance >= SureChance && age >= (happened.Lead is null ? Proof : ShortestFault);
    }

    // What a mended leak had lost before it was known is saved with the rest, and a logger that drifts on has had its alarm.
    private static bool IsNews(TrackedEvent happened, List<TrackedEvent> earlier, Ledger ledger, SearchContext context) =>
        happened.Cause == Cause.Repair
            ? !earlier.Exists(
                leak => leak.Cause == Cause.Leak && leak.End > ledger.Reference?.From && Sighting.IsNear(context, leak, happened))
            : Sighting.IsLoss(happened) || !earlier.Exists(each =>
                each is { Number: > 0, End: null, Dismissed: null, Now.Id: var id } && each.Cause == happened.Cause
                    && id == happened.Now?.Id);
}
