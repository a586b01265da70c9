using LeakLoc.Hydraulics;
using LeakLoc.Model;

namespace LeakLoc.Detectors;

/// <summary>What a table says of an alarm, apart from its network. Times are in seconds since time zero, and the rest is in SI.</summary>
/// <param name="Name">As in <see cref="Alarm"/>, like the next seven.</param>
/// <param name="Time">When it was raised.</param>
/// <param name="Onset">When it began.</param>
/// <param name="Opened">When it had reached its size.</param>
/// <param name="End">When it ended.</param>
/// <param name="LeakFlow">Its size.</param>
/// <param name="IsGradual">Whether it grew slowly.</param>
/// <param name="Cause">What happened.</param>
/// <param name="Start">The date of time zero; null for none.</param>
/// <param name="Method">The detector's name.</param>
/// <param name="Kind">That of a leak's likeliest place.</param>
/// <param name="Id">That place.</param>
/// <param name="AreaCount">The number of places in its search area.</param>
/// <param name="AreaLength">The length of pipe in it.</param>
/// <param name="Element">The link or sensor of any other cause than a leak.</param>
internal sealed record AlarmRow(
    string Name, long Time, long Onset, long? Opened, long? End, double? LeakFlow, bool IsGradual, Cause Cause, DateTime? Start,
    string Method, PlaceKind? Kind, string? Id, int? AreaCount, double? AreaLength, string? Element)
{
    public static AlarmRow Of(Alarm alarm, WatchResult result)
    {
        var (best, area) = (alarm.Ranking?.Best, alarm.Ranking?.SearchArea is { Count: > 0 } some ? some : null);
        return new AlarmRow(
            alarm.Name, (long)alarm.Time.TotalSeconds, (long)alarm.Onset.TotalSeconds, (long?)alarm.Opened?.TotalSeconds,
            (long?)alarm.End?.TotalSeconds, alarm.LeakFlow, alarm.IsGradual, alarm.Cause, result.Readings.Start, result.Detector.Name,
            best?.Kind, best?.Id, area?.Count, area?.Length, alarm.Cause == Cause.Leak ? null : alarm.Finding?.Places[0].Id);
    }
}
