using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>The outcome of watching a record. Immutable.</summary>
public sealed record WatchResult
{
    internal WatchResult(Network network, ILeakDetector detector, ReadingSet watched, ReadingsSummary readings) =>
        (Network, Detector, Watched, Readings) = (network, detector, watched, readings);

    /// <summary>The network that was watched.</summary>
    public Network Network { get; }

    /// <summary>The detector, whether given or chosen.</summary>
    public ILeakDetector Detector { get; }

    /// <summary>Why that detector was chosen, as a clause; null if it was given.</summary>
    public string? Reason { get; internal init; }

    /// <summary>The inflow, whether given or worked out; null if there is none.</summary>
    public Inflow? Inflow { get; internal init; }

    /// <summary>What was made of the readings. Its step is their usual interval.</summary>
    public ReadingsSummary Readings { get; internal init; }

    /// <summary>What was made of the baseline; null if there was none.</summary>
    public ReadingsSummary? Baseline { get; internal init; }

    /// <summary>The alarms and the watched series of each case of the readings. Most readings are one case.</summary>
    public ImmutableArray<Detection> Detections { get; internal init; } = [];

    /// <summary>All alarms, case by case.</summary>
    public IReadOnlyList<Alarm> Alarms => [.. Detections.SelectMany(detection => detection.Alarms)];

    /// <summary>The answers of all alarms that were located.</summary>
    public IReadOnlyList<Answer> Answers => [.. Alarms.SelectMany(alarm => alarm.Answers)];

    /// <summary>Everything that the user should know: of the readings, the detector and the locators.</summary>
    public ImmutableArray<Warning> Warnings { get; internal init; } = [];

    /// <summary>What to go on from with later readings; null unless <see cref="LeakWatch.Update"/> made this.</summary>
    public WatchState? State { get; internal init; }

    /// <summary>The readings as they were given.</summary>
    internal ReadingSet Watched { get; }

    /// <summary>The same without those of dead or frozen loggers; null if the detector has screened them itself.</summary>
    internal ReadingSet? Screened { get; init; }

    /// <summary>The baseline as it was given.</summary>
    internal ReadingSet? LeakFree { get; init; }
}
