using System.Collections.Immutable;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>What was made of a set of readings.</summary>
/// <param name="Sensors">The sensors, with the units in which they were read.</param>
/// <param name="Imposed">Those whose readings replaced a level, a head, a setting, a demand or a status in the model.</param>
/// <param name="Cases">The number of independent events.</param>
/// <param name="Start">The date and time of the model's time zero, for dated readings.</param>
/// <param name="From">The time of the first reading.</param>
/// <param name="To">The time of the last reading.</param>
/// <param name="Step">The time over which readings were averaged.</param>
/// <param name="Used">The number of readings that were used.</param>
/// <param name="Dropped">The number that were missing, faulty, or had nothing in the model to be compared with.</param>
public sealed record ReadingsSummary(
    ImmutableArray<Sensor> Sensors, ImmutableArray<Sensor> Imposed, int Cases, DateTime? Start, TimeSpan From, TimeSpan To,
    TimeSpan Step, long Used, long Dropped)
{
    /// <summary>
    /// The levels, states and settings that nobody logged, as they were inferred from the other readings; null if none was.
    /// </summary>
    public ReadingSet? Inferred { get; internal init; }
}

