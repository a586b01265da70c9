using LeakLoc.Input;

namespace LeakLoc.Detectors;

/// <summary>Watches a record, and says when leaks begin.</summary>
/// <remarks>
/// An alarm's time must depend on no later reading; its onset, size and end may. Raise one alarm for one event.
/// Studies call one instance from many threads, so keep no state between calls.
/// </remarks>
public interface ILeakDetector
{
    /// <summary>The name used in reports and on the command line, such as <c>cusum</c>.</summary>
    string Name { get; }

    /// <summary>Goes through one record from its first reading to its last.</summary>
    /// <param name="problem">The readings, the inflow and the pressure residuals, with those of any baseline.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The method cannot work with these sensors.</exception>
    Detection Detect(DetectionProblem problem, CancellationToken cancellation = default);
}
