using LeakLoc.Detectors;
using LeakLoc.Model;

namespace LeakLoc.Cli.Output;

/// <summary>What one leak has cost.</summary>
/// <param name="Alarm">The leak.</param>
/// <param name="Volume">What it lost within the record, in m³.</param>
/// <param name="Flow">What it loses when the record ends, in m³/s; zero if it has stopped.</param>
internal sealed record Loss(Alarm Alarm, double Volume, double Flow);

/// <summary>Adds up the leaks that a detector followed day by day.</summary>
internal sealed class LossText(WatchResult result, UnitSystem units)
{
    private const double GallonsInCubicMetre = 264.172;

    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    public IReadOnlyList<Loss> Losses { get; } =
        [.. result.Alarms.Where(alarm => !alarm.Losses.IsEmpty).Select(alarm => LossOf(alarm, result.Readings.To + result.Readings.Step))];

    /// <summary>The leaks that run when the record ends, the largest first.</summary>
    public IReadOnlyList<Loss> Running => [.. Losses.Where(loss => loss.Alarm.End is null).OrderByDescending(loss => loss.Flow)];

    public string VolumeUnit => units.Length.Symbol == "m" ? "m³" : "gal";

    public double InVolumeUnit(double volume) => units.Length.Symbol == "m" ? volume : volume * GallonsInCubicMetre;

    public string Volume(double volume) => $"{Format.Number(Rounded(InVolumeUnit(volume)))} {VolumeUnit}";

    /// <summary>Null if no leak was followed, or if the readings are several records, whose losses do not add up.</summary>
    public string? Sentence()
    {
        if (Losses.Count == 0 || result.Readings.Cases > 1)
        {
            return null;
        }

        string lost = $"The {(Losses.Count == 1 ? "leak" : "leaks")} lost about {Volume(Losses.Sum(loss => loss.Volume))}.";
        string flow = Format.In(units.Flow, Running.Sum(loss => loss.Flow));
        return Running.Count == 0 ? $"{lost} None is running when the record ends."
            : $"{lost} When the record ends, {(Running.Count == 1 ? "one is" : $"{Running.Count} are")} still losing {flow}.";
    }

    // Three digits are more than a leak's flow is known to.
    private static double Rounded(double value) => double.Parse(value.ToString("G3", null), null);

    // A day's flow is its mean over all 24 hours, also where the leak began or ended in it, or the record did.
    private static Loss LossOf(Alarm alarm, TimeSpan end)
    {
        double volume = 0, flow = 0;
        foreach (var day in alarm.Losses)
        {
            var from = alarm.Onset > day.Time ? alarm.Onset : day.Time;
            var to = alarm.End < day.Time + Day ? alarm.End.Value : day.Time + Day;
            if (to > from && end > from)
            {
                flow = day.Value * (Day / (to - from));
                volume += flow * ((end < to ? end : to) - from).TotalSeconds;
            }
        }

        return new Loss(alarm, volume, alarm.End is null ? flow : 0);
    }
}
