using System.Globalization;
using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Input;
using LeakLoc.Readings;

namespace LeakLoc.Districts;

/// <summary>Says why a district is where it is, and what has changed there.</summary>
internal static class DistrictWording
{
    // A night is unusual if it is this many standard deviations from the week before.
    private const double Unusual = 4;

    public static string Reason(DistrictStatus status) =>
        string.Join(' ', new[] { Health(status), NightLine(status), Alarms(status) }.OfType<string>());

    public static List<string> Changes(DistrictStatus status)
    {
        if (status.Record.Earlier is not { } earlier)
        {
            return [];
        }

        string[] running = [.. status.Running.Select(alarm => alarm.Name)];
        double[] before = [.. status.Reliable.Where(night => night.Date <= earlier.Night).TakeLast(7).Select(night => night.Flow)];
        var change = before.Length > 2 && status.LastNight is { } last && last.Date > earlier.Night
            ? NightChange.Between(before, [last.Flow], [before.Average()], 0, 0) with { Change = last.Flow - before[^1] }
            : null;
        bool isWatched = status.Health != DataHealth.Failed;
        string?[] changes =
        [
            isWatched && running.Except(earlier.Running).Any() ? "new alarm" : null,
            isWatched && earlier.Running.Except(running).Any() ? "alarm ended" : null,
            change is not null && Math.Abs(change.Change) > Unusual * change.Deviation
                ? $"night flow {(change.Change > 0 ? "up" : "down")} {Flow(Math.Abs(change.Change))}"
                : null,
            status.Health == earlier.Health ? null : status.Health == DataHealth.Good ? "data good again" : "data fault",
        ];
        return [.. changes.OfType<string>()];
    }

    private static string? Health(DistrictStatus status) => status.Health switch
    {
        DataHealth.Silent => $"No usable reading since {CsvOutput.Date(status.LastReading!.Value)}, so its figures are old.",
        DataHealth.Negative => "Its night flow is negative: check its meters and their signs.",
        DataHealth.Gaps => string.Create(
            CultureInfo.InvariantCulture, $"{100 * status.Record.MissingShare:0}% of its last day's readings are missing or faulty."),
        _ => null,
    };

    private static string NightLine(DistrictStatus status)
    {
        if (status.LastNight is not { } last)
        {
            return "It has no night flow, so only its alarms count.";
        }

        if (status.AboveAllowance > Math.Max(status.Excess ?? 0, 0))
        {
            string best = status.Excess is not { } over ? "" : over > status.AboveAllowance / 2 ? $", and {Flow(over)} above its best"
                : ", and even its best week was far above that";
            return $"The night flow is {Flow(status.ExcessOverNightUse!.Value)} above its customers' use{best}.";
        }

        if (status.Excess is not { } excess)
        {
            return $"It has only {Wording.Count(status.Reliable.Length, "night")}, too few to know its best.";
        }

        if (excess <= 0)
        {
            return "The night flow is as low as in its best week.";
        }

        int nights = status.Reliable.Reverse().TakeWhile(night => night.Flow > last.Flow - (excess / 2)).Count();
        string since = nights == 1 ? "for one night so far" : $"and has been up since {Date(status.Reliable[^nights].Date)}";
        return $"The night flow is {Flow(excess)} above its best, {since}.";
    }

    private static string? Alarms(DistrictStatus status)
    {
        int leaks = status.RunningLeaks.Count(), others = status.RunningAlarms - leaks;
        string? other = others == 0 ? null : $"{Wording.Count(others, "alarm")} of another cause {(others == 1 ? "is" : "are")} open.";
        if (status.RunningLeaks.MaxBy(alarm => alarm.LeakFlow) is not { } largest)
        {
            return other;
        }

        string size = largest.LeakFlow is { } flow ? $" of {Flow(flow)}" : "";
        string place = largest.Id is { } id ? $" near {(largest.Kind == PlaceKind.Pipe ? "pipe" : "junction")} {id}" : "";
        string course = $"{(largest.IsGradual ? "has grown since" : "began at")} {CsvOutput.TimeText(largest.Onset, largest.Start)}";
        string late = status.LastNight is not null && status.SinceNight > 0 ? $" {Flow(status.SinceNight)} is new since that night." : "";
        return $"{(leaks == 1 ? "A leak" : $"{leaks} leaks are running. The largest")}{size}{place} {course}.{late} {other}".TrimEnd();
    }

    private static string Date(DateOnly date) => date.ToString("O", CultureInfo.InvariantCulture);

    private static string Flow(double flow) =>
        $"{(1000 * flow).ToString(flow >= 0.01 ? "0" : flow >= 0.001 ? "0.#" : "0.##", CultureInfo.InvariantCulture)} L/s";
}
