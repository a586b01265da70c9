using LeakLoc.Input;
using LeakLoc.Sensitivity;

namespace LeakLoc.Locators;

/// <summary>Ranks candidate places by how well a leak there explains the readings.</summary>
/// <remarks>Searches and studies call one instance from many threads, so keep no state between calls.</remarks>
public interface ILeakLocator
{
    /// <summary>The name used in reports and on the command line, such as <c>correlation</c>.</summary>
    string Name { get; }

    /// <summary>Scores every place for one case.</summary>
    /// <param name="problem">Residuals (measured minus model) and signatures at every instant, with the sensors and their errors.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The method cannot work with these sensors.</exception>
    LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default);
}
