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

    // Any other must have this chance, or this gain, over two days. A watch asks 365 times a year, so it must be surer than one search.
    private const double SureChance = 0.99;
    private const double SlowGain = 15;
    private const long Proof = 2 * TimeOptions.Day;

    // A valve or a logger that is disturbed for less than this is being worked on.
    private const long ShortestFault = 9 * TimeOptions.Hour;

    // What has not proved itself after this long is forgotten, until it shows again.
    private const long LongestDoubt = 3 * TimeOptions.Day;

    /// <summary>The ledger after a review.</summary>
    /// <param name="ledger">The ledger before it.</param>
    /// <param name="review">The review.</param>
    /// <param name="context">The network and sensors.</param>
    /// <param name="until">The time up to which it has seen readings.</param>
    /// <param name="raisedAt">The time at which an event's alarm could first be raised.</param>
    public static Ledger Enter(Ledger ledger, Review review, SearchContext context, long until, Func<TrackedEvent, long> raisedAt)
    {
        var events = review.Events.Where(each => !IsPending(each)).ToList();
        var (pending, sightings) = (review.Events.Where(IsPending).ToList(), review.Sightings.ToList());

        // A sighting carries on what was near it, or else an alarm that it now explains otherwise.
        var seen = new List<TrackedEvent>();
        Pair((earlier, later) => earlier.Cause == later.Cause && Sighting.IsNear(context, earlier, later));
        Pair((earlier, later) => Sighting.IsNear(context, earlier, later));
        Pair((earlier, later) => earlier.Number > 0 && later.Onset <= earlier.Raised);
        events.AddRange(pending.Where(each => each.Number > 0).Select(each => Withdrawn(each, ledger.Done)));
        foreach (var later in sightings)
        {
            var passed = events.Find(each => !each.IsKnown && Sighting.IsLoss(each) && Sighting.GoesOn(context, each, later));
            seen.Add(passed is not null && events.Remove(passed) ? Sighting.Again(passed, later) : later);
        }

        int alarms = review.Events.Count(each => each.Number > 0);
        long changed = review.HasOverruled ? ledger.Done : ledger.Changed;
        foreach (var each in seen.Select(
            each => each.Number == 0 && IsSure(each, until) ? each with { Raised = raisedAt(each), Number = -1 } : each)
            .OrderBy(each => each.Raised))
        {
            long age = (each.End ?? until) - each.Onset;
            bool isPlacedLeak = each is { Cause: Cause.Leak or Cause.Repair, Gain: > 0 };
            // What a mended leak had lost before it was known is saved with the rest, and is no news.
            bool isNews = each.Cause != Cause.Repair || !events.Exists(
                leak => leak.Cause == Cause.Leak && leak.End > ledger.Reference?.From && Sighting.IsNear(context, leak, each));
            var entered = each with
            {
                Number = each.Number >= 0 ? each.Number : isNews ? ++alarms : 0,
                IsKnown = each.Number != 0 && each.End is null && age >= (isPlacedLeak ? TimeOptions.Day : Proof),
            };
            changed = entered.IsKnown && !isPlacedLeak ? Math.Max(changed, Math.Max(each.Onset, until - Proof)) : changed;
            events.AddRange(entered.Number > 0 || entered.IsKnown || (each.End is null && age < LongestDoubt) ? [entered] : []);
        }

        // The hour of an onset holds some of both states, so the next look begins after it.
        return ledger with
        {
            Events = [.. events],
            Changed = changed,
            Settled = events.Where(IsPending).Select(each =>
                Math.Clamp(each.Onset + (each.IsOnsetSeen ? TimeOptions.Hour : 0), until - LongestDoubt, until)).Append(until).Min(),
        };

        void Pair(Func<TrackedEvent, TrackedEvent, bool> areOne)
        {
            foreach (var earlier in pending.ToList())
            {
                if (sightings.Find(later => areOne(earlier, later)) is { } later)
                {
                    seen.Add(Sighting.Again(earlier, later));
                    pending.Remove(earlier);
                    sightings.Remove(later);
                }
            }
        }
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
        context.Options.Candidates == PlaceKind.Pipe ? pipe : context.Network.FindLink(pipe)?.From ?? pipe, false, 1, 0.5, 0, 0);

    private static bool IsSure(TrackedEvent happened, long until)
    {
        long age = (happened.End ?? until) - happened.Onset;
        return Sighting.IsLoss(happened) ? happened.Gain >= SureGain
            || (age >= Proof && (happened.Chance >= SureChance || happened.Gain >= SlowGain))
            : happened.Gain > 0 ? happened.Gain >= 2 * SureGain && age >= ShortestFault
            : happened.Chance >= SureChance && age >= (happened.Lead is null ? Proof : ShortestFault);
    }

    // An alarm cannot be taken back, but it is no leak if the next day's readings do not bear it out.
    private static TrackedEvent Withdrawn(TrackedEvent alarm, long end) => alarm with
    {
        Cause = alarm.Cause == Cause.Leak ? Cause.Unexplained : alarm.Cause,
        End = Math.Max(end, alarm.Raised),
        Odds = null,
        Description = "The next day's readings did not bear it out.",
    };
}
