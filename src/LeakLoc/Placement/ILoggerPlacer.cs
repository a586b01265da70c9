using LeakLoc.Input;
using LeakLoc.Readings;

namespace LeakLoc.Placement;

/// <summary>Chooses where pressure loggers go.</summary>
/// <remarks>A planner may call one instance from many threads, so keep no state between calls.</remarks>
public interface ILoggerPlacer
{
    /// <summary>The name used in reports and on the command line, such as <c>compromise</c>.</summary>
    string Name { get; }

    /// <summary>Picks the loggers to add.</summary>
    /// <param name="problem">The network, the sensors that it has, and the sites that can take one more.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns><see cref="PlacementProblem.Count"/> different members of <see cref="PlacementProblem.Sites"/>, the most useful
    /// first.</returns>
    /// <exception cref="InputException">The method cannot work on this problem.</exception>
    IReadOnlyList<Sensor> Place(PlacementProblem problem, IProgress<double>? progress = null, CancellationToken cancellation = default);
}
