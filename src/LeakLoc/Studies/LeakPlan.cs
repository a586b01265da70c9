using LeakLoc.Hydraulics;
using LeakLoc.Model;

namespace LeakLoc.Studies;

/// <summary>The times from one to another, both included. They are equal for a single time.</summary>
/// <param name="From">The earliest.</param>
/// <param name="To">The latest.</param>
public readonly record struct TimeRange(TimeSpan From, TimeSpan To);

/// <summary>The real leaks of a study.</summary>
public sealed record LeakPlan
{
    /// <summary>Whether they are at junctions or on pipes, each as likely as any other. Null for the kind that is searched.</summary>
    public PlaceKind? Places { get; init; }

    /// <summary>How far along its pipe a leak lies, from 0 to 1; null for anywhere.</summary>
    public double? Position
    {
        get;
        init => field = value is null or (>= 0 and <= 1)
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must lie from 0 to 1.");
    }

    /// <summary>The flows to choose from. Within a range, the logarithm is uniform. Empty for the range that is searched.</summary>
    public IReadOnlyList<FlowRange> Flows
    {
        get;
        init => field = value.All(range => range.Min > 0 && range.Max >= range.Min && double.IsFinite(range.Max))
            ? [.. value]
            : throw new ArgumentOutOfRangeException(nameof(value), "The flows must be above zero, the smaller one first.");
    } = [];

    /// <summary>The share by which the real flow may differ from the chosen one, evenly either way. Below 1.</summary>
    public double FlowTolerance
    {
        get;
        init => field = value is >= 0 and < 1
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "It must lie from 0 to below 1.");
    }

    /// <summary>The starts to choose from. Within a range, every second is as likely. Empty for time zero.</summary>
    public IReadOnlyList<TimeRange> Starts
    {
        get;
        init => field = value.All(range => range.From >= TimeSpan.Zero && range.To >= range.From)
            ? [.. value]
            : throw new ArgumentOutOfRangeException(nameof(value), "The times must not be negative, and the earlier one comes first.");
    } = [];

    /// <summary>
    /// Whether places, then flows, then starts are taken in turn, so that every combination comes up. If not, they are chosen at random.
    /// </summary>
    public bool Exhaustive { get; init; }
}
