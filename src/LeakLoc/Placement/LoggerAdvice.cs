using System.Collections.Immutable;
using LeakLoc.Readings;

namespace LeakLoc.Placement;

/// <summary>A junction to which a logger could be moved.</summary>
public sealed class LoggerMove
{
    internal LoggerMove(string junction, double expectedLength) => (Junction, ExpectedLength) = (junction, expectedLength);

    /// <summary>The junction's ID.</summary>
    public string Junction { get; }

    /// <summary>The length of pipe that should be left to search with this logger and those listed before it, in m.</summary>
    /// <remarks>It takes a leak's effect to be just as the linearised model has it, so a real search usually leaves more.</remarks>
    public double ExpectedLength { get; }
}

/// <summary>Where to log next, so that one leak's search area shrinks.</summary>
public sealed class LoggerAdvice
{
    internal LoggerAdvice(ImmutableArray<LoggerMove> moves, Sensor? leastUseful) => (Moves, LeastUseful) = (moves, leastUseful);

    /// <summary>The best junction and, if a second logger would help as well, the best one to go with it.</summary>
    public ImmutableArray<LoggerMove> Moves { get; }

    /// <summary>The present logger that does least to place this leak; null unless there are two to choose from.</summary>
    public Sensor? LeastUseful { get; }
}
