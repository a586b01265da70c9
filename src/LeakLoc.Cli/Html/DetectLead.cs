using LeakLoc.Cli.Output;
using LeakLoc.Detectors;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Cli.Html;

/// <summary>What the report of <c>detect</c> says first: how many leaks there were, what they cost, and which alarms were none.</summary>
internal static class DetectLead
{
    public static Lead Of(WatchResult result, LossText losses, UnitSystem units)
    {
        var readings = result.Readings;
        string Time(TimeSpan time) => Format.Time(time, readings.Start);
        string cases = readings.Cases > 1 ? $" in {Wording.Count(readings.Cases, "case")}" : "";
        List<string> told =
            [$"The {result.Detector.Name} method watched the readings from {Time(readings.From)} to {Time(readings.To)}{cases}."];
        if (result.Alarms.Count == 0)
        {
            return new Lead("No alarm", [.. told, "A leak that was already running, or is too small to stand out, raises none."], []);
        }

        Alarm[] leaks = [.. result.Alarms.Where(alarm => alarm.Cause == Cause.Leak)];
        if (leaks.MaxBy(alarm => alarm.Time) is { } latest)
        {
            string size = latest.LeakFlow is { } flow ? $", of {Format.In(units.Flow, flow)}," : "";
            told.Add($"The {(leaks.Length > 1 ? "latest " : "")}leak{size} began at about {Time(latest.Onset)}, "
                + $"and raised its alarm at {Time(latest.Time)}.");
        }

        int others = result.Alarms.Count - leaks.Length;
        if (others > 0)
        {
            var causes = result.Alarms.Where(alarm => alarm.Cause != Cause.Leak).CountBy(alarm => alarm.Cause)
                .Select(same => AlarmText.Noun(same.Key) + (same.Value > 1 && same.Value < others ? $" ({same.Value})" : ""));
            told.Add($"{Wording.Count(others, "alarm")} had another cause: {string.Join(", ", causes)}.");
        }

        string headline = leaks.Length == 0 ? $"No leak, but {Wording.Count(others, "other alarm")}"
            : $"{Wording.Count(leaks.Length, "leak")} detected";
        return new Lead(headline, told, leaks.Length == 0 ? [] : Tiles(leaks, result, losses, units));
    }

    private static IEnumerable<Tile> Tiles(Alarm[] leaks, WatchResult result, LossText losses, UnitSystem units)
    {
        Alarm[] open = [.. leaks.Where(alarm => alarm.End is null)];
        yield return new("Leaks", $"{leaks.Length}", open.Length == leaks.Length ? "" : $"{leaks.Length - open.Length} of them stopped");
        if (leaks.MaxBy(alarm => alarm.LeakFlow) is { LeakFlow: { } flow } largest)
        {
            yield return new("Largest leak", Format.In(units.Flow, flow), $"from {Format.Time(largest.Onset, result.Readings.Start)}");
        }

        // Several cases are several records, whose losses do not add up.
        if (result.Readings.Cases == 1 && losses.Losses.Count > 0)
        {
            yield return new("Water lost", losses.Volume(losses.Losses.Sum(loss => loss.Volume)), "by these leaks, within the record");
        }

        double running = losses.Losses.Count > 0 ? losses.Running.Sum(loss => loss.Flow) : open.Sum(alarm => alarm.LeakFlow ?? 0);
        if (result.Readings.Cases == 1 && running > 0)
        {
            string from = $"from {Wording.Count(open.Length, "leak")}, when the record ends";
            yield return new("Still leaking", Format.In(units.Flow, running), from);
        }
    }
}
