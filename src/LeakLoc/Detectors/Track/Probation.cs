using LeakLoc.Model;

namespace LeakLoc.Detectors.Track;

/// <summary>Decides when an event in the model raises its alarm.</summary>
/// <remarks>
/// What the model misses of one event often looks like another for a few days, until the first has been placed and sized. An alarm
/// cannot be taken back, so only a sudden change in a quiet time raises one at once.
/// </remarks>
internal static class Probation
{
    // A time is quiet after this many days with no sudden change.
    private const double QuietDays = 3;

    // The days that an event must hold. No other cause is as urgent as a leak.
    private const int LeakDays = 2;
    private const int OtherDays = 4;

    // The logarithm of the odds that it must have then, which is a little more than it needed to be entered.
    private const double AlarmOdds = EventLedger.NewEventOdds + 3;

    /// <summary>Weighs an event that has just begun or ended within some hours. </summary>
    /// <param name="happened">The event.</param>
    /// <param name="quietDays">The days between the sudden change before and this one.</param>
    /// <param name="time">The time of the latest reading.</param>
    public static void WeighSudden(TrackedEvent happened, double quietDays, long time)
    {
        if (happened.IsPending && quietDays > QuietDays)
        {
            happened.Raised = time;
        }
    }

    /// <summary>Raises the alarms that are due at the end of a day. An event may take over an alarm that it explains better.</summary>
    public static void Review(EventLedger ledger, DayWindow window, EventPoints points, int today, long time)
    {
        foreach (var proven in ledger.Shown.FindAll(each => each.IsPending && each.LogOdds > AlarmOdds
            && today - each.Entered >= (points.CauseOf(each.Point) == Cause.Leak ? LeakDays : OtherDays)))
        {
            var earlier = ledger.All.Find(each => each.Raised is not null && each.Onset > ledger.FreeFrom && HasFailed(each)
                && (Math.Abs(proven.Onset - each.Onset) < EventLedger.SameOnsetDays || window.AreAlike(proven.Point, each.Point)));
            proven.Raised = earlier?.Raised ?? time;
            if (earlier is not null)
            {
                ledger.Remove(earlier);
            }
        }
    }

    private static bool HasFailed(TrackedEvent happened) =>
        happened.HasPassed || (happened.IsRunning && happened.LogOdds < EventLedger.ChangeOdds);
}
