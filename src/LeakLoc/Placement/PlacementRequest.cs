using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Placement;

/// <summary>How many loggers to add, to what, and where they may go.</summary>
/// <param name="Count">The number of loggers to add. With 0, the kept sensors are only assessed.</param>
public sealed record PlacementRequest(int Count)
{
    /// <summary>The sensors that the network has already, of any kind.</summary>
    public IReadOnlyList<Sensor> Keep { get; init; } = [];

    /// <summary>
    /// The loggers to choose from, each with the name, unit and noise that it would have. Null for one at every junction.
    /// </summary>
    public IReadOnlyList<Sensor>? Among { get; init; }

    /// <summary>The length of the leak-free record that a search will have from these sensors; null for none.</summary>
    public TimeSpan? Baseline
    {
        get;
        init =>
            field = value < TimeSpan.Zero ? throw new ArgumentOutOfRangeException(nameof(value), value, "It must not be negative.") : value;
    }

    /// <summary>The expected distance beyond which a place is blind, in m. Null for twice the network's mean, and at least 300 m.</summary>
    public double? BlindDistance { get; init => field = value is { } distance ? Require.NotNegative(distance, nameof(value)) : null; }
}
