using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>Turns the findings of an update into events, and tells when two are the same.</summary>
internal static class Sighting
{
    // Hydrants and tankers draw for a few hours. What runs for this long in one spell was a burst, although it has been stopped.
    private const long ShortestBurst = 5 * TimeOptions.Hour;

    // On a holiday or a hot day, one street's extra demand looks like a burst from morning to evening. Only a far plainer one counts.
    private const double DaytimeGain = 3 * AlarmRules.SureGain;

    // Spells that fill this share of their span are one, with some hours in which the readings could not show it.
    private const double UnbrokenShare = 0.75;

    // In m along the pipes. A crew that searches for one leak finds another within this.
    private const double Nearby = 300;

    public static TrackedEvent Of(Finding finding, FitPass pass, Interval window)
    {
        var times = pass.Linearization.Context.Network.Times;
        var best = finding.Fits.Length == 0 ? null : finding.Fits.MaxBy(fit => fit.LogWeight).Event;
        var spells = (best?.Hypothesis.Kind.Course ?? Course.Always).Spells;
        long earliest = finding.Cause == Cause.Unexplained ? times.MidnightOf(window.To - 1) : spells[0].From;
        long onset = StepStart(Math.Max(earliest, pass.Linearization.Groups.TimeOf(0)), pass);
        long last = Math.Min(spells[^1].To, window.To);
        bool isOneSpell = spells.Sum(spell => Math.Min(spell.To, last) - Math.Max(spell.From, onset)) >= UnbrokenShare * (last - onset);
        long? end = spells[^1].To < Course.Open ? StepStart(last, pass) : isOneSpell || finding.Cause != Cause.Draw ? null : last;
        onset = isOneSpell || finding.Cause == Cause.Draw ? onset : StepStart(spells[^1].From, pass);
        bool reachesNight = times.HourOf(onset) < NightFlow.EndHour || times.MidnightOf(onset) + TimeOptions.Day <= (end ?? window.To);
        bool isBurst = isOneSpell && !(end - onset < ShortestBurst) && (reachesNight || finding.Gain >= DaytimeGain);
        var cause = finding.Cause == Cause.Draw && isBurst ? Cause.Leak : finding.Cause;
        double days = (double)((end ?? window.To) - onset) / TimeOptions.Day;
        return new TrackedEvent(
            cause, onset, spells[0].From > 0, finding.Chance, finding.Gain, [.. finding.Places.Select(NamedPlace.Of)], [])
        {
            End = end,
            Now = best is null ? null : NamedEvent.Of(pass.Signatures.Realized(best)),
            Lead = finding.Mixup?.Lead,
            Trend = cause == Cause.Leak && best is not null ? Trend.First((onset + window.To) / 2, best.Size, isBurst: spells[0].From > 0)
                : null,
            Odds = finding.Cause is Cause.Leak or Cause.Draw ? PlaceOdds.Of(finding.Fits, days) : null,
            Description = cause == finding.Cause ? finding.Description : null,
        }.Sized(times.MidnightOf(onset), end ?? window.To, best?.Size ?? 0, best?.Size ?? 0);
    }

    /// <summary>An instant stands for the step that it is in.</summary>
    public static long StepStart(long time, FitPass pass) => time - (time % pass.Linearization.Groups.Records[0].Step);

    public static bool IsLoss(TrackedEvent happened) => happened.Cause is Cause.Leak or Cause.Draw;

    /// <summary>Whether two events may be at one place.</summary>
    public static bool IsNear(SearchContext context, TrackedEvent one, TrackedEvent other) =>
        Holds(one, other) || Holds(other, one)
        || (Junction(context, one) is >= 0 and int from && Junction(context, other) is >= 0 and int to
            && context.Memo.Get(typeof(PipeDistances), () => new PipeDistances(context.Skeleton.Whole)).FromNode(from)[to] <= Nearby);

    /// <summary>Whether a sighting takes up an event at about the time when that was thought to have ended.</summary>
    public static bool GoesOn(SearchContext context, TrackedEvent ended, TrackedEvent later) =>
        later.Onset - ended.End <= (later.IsOnsetSeen ? ShortestBurst : TimeOptions.Day) && !(later.End <= ended.End)
        && (ended.Cause == later.Cause || (IsLoss(ended) && IsLoss(later))) && IsNear(context, ended, later);

    /// <summary>Lets each sighting carry on the event that it is.</summary>
    /// <param name="events">The events so far.</param>
    /// <param name="sightings">What an update has seen beyond the known ones.</param>
    /// <param name="context">The network and sensors.</param>
    /// <param name="done">The time up to which earlier updates had looked.</param>
    /// <returns>The events that no sighting carries on, and the sightings with what was known of them.</returns>
    public static (List<TrackedEvent> Others, List<TrackedEvent> Seen) Match(
        ImmutableArray<TrackedEvent> events, ImmutableArray<TrackedEvent> sightings, SearchContext context, long done)
    {
        List<TrackedEvent> others = [.. events], left = [.. sightings], seen = [];

        // It is what was near it; or an alarm that it now explains otherwise; or a loss that only seemed to have passed.
        Pair(AlarmRules.IsPending, (earlier, later) =>
            earlier.Cause == later.Cause && (later.Cause == Cause.Unexplained || IsNear(context, earlier, later)));
        Pair(AlarmRules.IsPending, (earlier, later) => earlier.Cause != Cause.Unexplained && IsNear(context, earlier, later));
        Pair(AlarmRules.IsPending, (earlier, later) => earlier.Number > 0 && later.Onset <= earlier.Raised);
        Pair(each => !each.IsKnown && IsLoss(each), (earlier, later) => GoesOn(context, earlier, later));
        others.RemoveAll(each => AlarmRules.IsPending(each) && each.Number == 0);
        return (others.ConvertAll(each => AlarmRules.IsPending(each) ? Withdrawn(each, done) : each), [.. seen, .. left]);

        void Pair(Predicate<TrackedEvent> mayGoOn, Func<TrackedEvent, TrackedEvent, bool> areOne)
        {
            foreach (var earlier in others.FindAll(mayGoOn))
            {
                if (left.Find(later => areOne(earlier, later)) is { } later)
                {
                    seen.Add(Again(earlier, later));
                    others.Remove(earlier);
                    left.Remove(later);
                }
            }
        }
    }

    // An alarm cannot be taken back, but it is no leak if the next day's readings do not bear it out.
    private static TrackedEvent Withdrawn(TrackedEvent alarm, long end) => alarm with
    {
        Cause = alarm.Cause == Cause.Leak ? Cause.Unexplained : alarm.Cause,
        End = Math.Max(end, alarm.Raised),
        Odds = null,
        Description = "The next day's readings did not bear it out.",
    };

    // An event as a later update sees it, which may have begun to look only at its onset.
    private static TrackedEvent Again(TrackedEvent earlier, TrackedEvent later)
    {
        bool keepsOnset = !later.IsOnsetSeen || earlier.End is not null || (earlier.Number > 0 && later.Onset > earlier.Raised);
        long onset = keepsOnset ? Math.Min(earlier.Onset, later.Onset) : later.Onset;
        bool hasLasted = later is { Cause: Cause.Draw, IsOnsetSeen: false } && later.End - onset >= ShortestBurst && later.Onset > onset;
        return later with
        {
            Cause = hasLasted ? Cause.Leak : later.Cause,
            Onset = onset,
            IsOnsetSeen = earlier.IsOnsetSeen || later.IsOnsetSeen,
            Trend = earlier.IsOnsetSeen && later.Trend is { } trend ? trend.Steady() : later.Trend,
            Number = earlier.Number,
            Raised = earlier.Raised,
            Dismissed = earlier.Dismissed,
            Description = hasLasted ? null : later.Description,
            Sizes = [.. earlier.Sizes.Where(day => day.Midnight < later.Sizes[0].Midnight && day.Midnight + TimeOptions.Day > onset),
                .. later.Sizes],
        };
    }

    private static bool Holds(TrackedEvent one, TrackedEvent other) =>
        one.Places.Any(place => place.Id == (other.Now?.Id ?? other.Places.FirstOrDefault()?.Id));

    // In the user's own network.
    private static int Junction(SearchContext context, TrackedEvent happened)
    {
        var network = context.Skeleton.Whole;
        return happened is { Cause: Cause.Leak or Cause.Draw or Cause.Repair, Now.Id: var id }
            ? network.NodeIndex(context.Options.Candidates == PlaceKind.Node ? id : network.FindLink(id)?.From ?? "")
            : -1;
    }
}
