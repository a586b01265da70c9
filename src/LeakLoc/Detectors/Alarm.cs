using System.Collections.Immutable;
using LeakLoc.Locators;
using LeakLoc.Model;

namespace LeakLoc.Detectors;

/// <summary>One leak that a detector noticed. Times count from the model's time zero.</summary>
/// <param name="Time">The time of the reading with which the alarm could first be raised.</param>
/// <param name="Onset">When the leak is thought to have begun.</param>
/// <param name="LeakFlow">Its size in m³/s; null if the detector cannot say.</param>
public sealed record Alarm(TimeSpan Time, TimeSpan Onset, double? LeakFlow)
{
    /// <summary>When it had reached its size; null if the detector cannot tell that from the onset.</summary>
    public TimeSpan? Opened { get; init; }

    /// <summary>When it seems to have been mended; null if it was not.</summary>
    public TimeSpan? End { get; init; }

    /// <summary>Whether it grew over days or weeks.</summary>
    public bool IsGradual { get; init; }

    /// <summary>What happened. Only <see cref="TrackDetector"/> tells other causes from leaks.</summary>
    public Cause Cause { get; internal init; } = Cause.Leak;

    /// <summary>Its places and sizes, where the detector itself has found them.</summary>
    public Finding? Finding { get; internal init; }

    /// <summary>A leak's mean flow on each day since its onset, at that day's midnight. Empty unless the detector follows it.</summary>
    public ImmutableArray<WatchedPoint> Losses { get; internal init; } = [];

    /// <summary>What a <see cref="LeakWatch"/> calls it, such as <c>alarm 2</c>. It is also the case of its answers.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>Where it is, by each locator. Empty until <see cref="LeakWatch.Locate"/> has found it.</summary>
    public ImmutableArray<Answer> Answers { get; internal init; } = [];

    /// <summary>The ranking to act on: the first that has a search area, or else the first. Null if it was not located.</summary>
    public LeakRanking? Ranking =>
        Answers.Select(answer => answer.Ranking).OrderBy(ranking => ranking.SearchArea.Count == 0).FirstOrDefault()
        ?? Finding?.Ranking;

    /// <summary>
    /// The time before its onset and after its opening over which readings are steady; null unless both are known to the reading.
    /// </summary>
    internal TimeSpan? Averaging { get; init; }
}
