using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>Where loggers go, what each one buys, and what stays out of their sight. Immutable.</summary>
/// <remarks>An expected distance is the mean distance along the pipes, in m, from a leak to the place that a search names first.</remarks>
public sealed class LoggerPlan
{
    internal LoggerPlan(PlacementProblem problem, string method) =>
        (Network, Options, Baseline, Kept, SiteCount, Method) =
            (problem.Network, problem.Options, problem.Baseline, problem.Kept, problem.Sites.Length, method);

    /// <summary>The network.</summary>
    public Network Network { get; }

    /// <summary>The leaks and errors that were planned for. Neither the flows nor any error's size is null.</summary>
    public SearchOptions Options { get; }

    /// <summary>The length of the leak-free record that was counted on; null for none.</summary>
    public TimeSpan? Baseline { get; }

    /// <summary>The name of the method that chose the loggers.</summary>
    public string Method { get; }

    /// <summary>The number of junctions that there were to choose from.</summary>
    public int SiteCount { get; }

    /// <summary>The sensors that the network had already.</summary>
    public ImmutableArray<Sensor> Kept { get; }

    /// <summary>The new loggers, the most useful first.</summary>
    public ImmutableArray<AddedLogger> Added { get; internal init; }

    /// <summary>The kept sensors and then the new loggers: the rows of a sensor file.</summary>
    public ImmutableArray<Sensor> Sensors => [.. Kept, .. Added.Select(logger => logger.Sensor)];

    /// <summary>
    /// The expected distance with the kept sensors alone. Where none of them could show a leak, it is that of a random guess.
    /// </summary>
    public double ExpectedDistanceBefore { get; internal init; }

    /// <summary>The expected distance with all sensors.</summary>
    public double ExpectedDistance => Added.IsEmpty ? ExpectedDistanceBefore : Added[^1].ExpectedDistance;

    /// <summary>How well all sensors cover each pipe or junction, in the network's order.</summary>
    public ImmutableArray<PlaceCoverage> Places { get; internal init; }

    /// <summary>The expected distance beyond which a place is blind.</summary>
    public double BlindDistance { get; internal init; }

    /// <summary>The blind places in connected groups, the one that adds most to the expected distance first.</summary>
    public ImmutableArray<BlindArea> BlindAreas { get; internal init; }

    /// <summary>What the user should know, such as sites that were left out.</summary>
    public ImmutableArray<Warning> Warnings { get; internal init; }
}

/// <summary>A new logger, and what it buys.</summary>
public sealed record AddedLogger
{
    internal AddedLogger(Sensor sensor, double expectedDistance, double gain) =>
        (Sensor, ExpectedDistance, Gain) = (sensor, expectedDistance, gain);

    /// <summary>The logger.</summary>
    public Sensor Sensor { get; }

    /// <summary>The expected distance with it, the loggers before it and the kept sensors, in m.</summary>
    public double ExpectedDistance { get; }

    /// <summary>By how much it shortens the expected distance, in m.</summary>
    /// <remarks>
    /// It can be below zero: a leak that stays unseen is put where the sensors see least, and a logger may move that place.
    /// </remarks>
    public double Gain { get; }
}

/// <summary>How well a leak at one pipe or junction would be found.</summary>
public sealed record PlaceCoverage
{
    internal PlaceCoverage(string id, double expectedDistance, double smallestLeak, bool isBlind) =>
        (Id, ExpectedDistance, SmallestLeak, IsBlind) = (id, expectedDistance, smallestLeak, isBlind);

    /// <summary>The pipe's or junction's ID.</summary>
    public string Id { get; }

    /// <summary>The expected distance for a leak here, in m.</summary>
    public double ExpectedDistance { get; }

    /// <summary>The flow that stands three standard deviations clear of the errors, in m³/s. Infinite if no sensor responds.</summary>
    public double SmallestLeak { get; }

    /// <summary>
    /// Whether the expected distance is beyond the plan's limit, or even the largest leak sought is below <see cref="SmallestLeak"/>.
    /// </summary>
    public bool IsBlind { get; }
}

/// <summary>Blind places that touch each other.</summary>
public sealed class BlindArea
{
    internal BlindArea(IEnumerable<PlaceCoverage> places, double length) =>
        (Places, Length) = ([.. places.OrderByDescending(place => place.ExpectedDistance)], length);

    /// <summary>Its pipes or junctions, the worst first.</summary>
    public ImmutableArray<PlaceCoverage> Places { get; }

    /// <summary>Its length of pipe, in m. A junction stands for half of each pipe that meets there.</summary>
    public double Length { get; }

    /// <summary>The expected distance for a leak in it, in m.</summary>
    public double ExpectedDistance => Places.Average(place => place.ExpectedDistance);
}
