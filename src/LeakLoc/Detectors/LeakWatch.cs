using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Detectors;

/// <summary>
/// Finds when leaks begin in a long record of one network, and then where they are. It can be used often, and from many threads.
/// </summary>
public sealed class LeakWatch
{
    private readonly PreparedNetwork _prepared;
    private readonly SearchOptions _options;

    private LeakWatch(Network network, SearchOptions options) => (_prepared, _options) = (new PreparedNetwork(network), options);

    /// <summary>Prepares a watch over a network.</summary>
    public static LeakWatch For(Network network, SearchOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(network);
        return new LeakWatch(network, options ?? new SearchOptions());
    }

    /// <summary>Goes through each case of the readings, and raises an alarm for each leak.</summary>
    /// <param name="readings">Measurements or residuals.</param>
    /// <param name="baseline">A leak-free record of the same kind from the same sensors.</param>
    /// <param name="detector">The method; null for the best that the readings allow.</param>
    /// <param name="inflow">The meters that give the inflow; null to work it out from the network.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The readings do not fit the network, or the method cannot work with them.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public WatchResult Detect(
        ReadingSet readings, ReadingSet? baseline = null, ILeakDetector? detector = null, Inflow? inflow = null,
        IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(readings);
        return new WatchRun(_prepared, _options, readings, baseline, inflow).Detect(detector, progress, cancellation);
    }

    /// <summary>
    /// Goes on from a state with the readings that are later than it has seen. The result covers the whole history, as one
    /// <see cref="Detect"/> of all the readings would, and has the next <see cref="WatchResult.State"/>.
    /// </summary>
    /// <param name="state">What the last update gave; null to begin.</param>
    /// <param name="readings">One case. It may overlap the earlier ones, or follow a gap.</param>
    /// <param name="baseline">A leak-free record. The state remembers the first that it is given.</param>
    /// <param name="detector">The method; null for the state's, or <c>track</c> where there are pressures.</param>
    /// <param name="inflow">The meters that give the inflow; null to work it out from the network.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The state was made with another model or method, or the readings do not fit.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public WatchResult Update(
        WatchState? state, ReadingSet readings, ReadingSet? baseline = null, ILeakDetector? detector = null, Inflow? inflow = null,
        IProgress<double>? progress = null, CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(readings);
        var made = state?.Content.Origin;
        string? conflict = made is null ? null
            : made.Fingerprint != StateOrigin.FingerprintOf(_prepared.Network)
            ? $"with another model{(made.Model.Length > 0 ? $" ({made.Model})" : "")}, or before this one was changed"
            : made.Candidates != _options.Candidates ? "with other SearchOptions.Candidates"
            : detector is not null && detector.Name != made.Method ? $"by the method '{made.Method}'"
            : null;
        if (conflict is not null)
        {
            throw new InputException(
                state!.Source, 0, $"The state was made {conflict}.", "It was left as it is. Give the same again, or begin a new state.");
        }

        detector ??= made is { IsMethodChosen: false } ? LeakDetectors.All.FirstOrDefault(each => each.Name == made.Method) : null;
        var history = History.Of(state, readings, baseline);
        return new WatchRun(_prepared, _options, history.Readings, history.Baseline, inflow)
            .Update(history, state?.Content, detector, progress, cancellation);
    }

    /// <summary>Locates each alarm from the readings after its onset, with the days before it as the baseline.</summary>
    /// <param name="result">What <see cref="Detect"/> gave.</param>
    /// <param name="locators">
    /// The methods; null for <see cref="BayesLocator"/>, after <see cref="RatioLocator"/> for the alarms of <c>cusum</c>. The alarms
    /// of <c>track</c> then keep the places that it found.
    /// </param>
    /// <param name="progress">Told the share of the alarms that are done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <returns>The same result with each alarm's answers. An alarm that cannot be located has none, and a warning says why.</returns>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public WatchResult Locate(
        WatchResult result, IReadOnlyList<ILeakLocator>? locators = null, IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(result);
        ArgumentOutOfRangeException.ThrowIfZero(locators?.Count ?? 1, nameof(locators));
        if (result.Network.IsMetersOnly)
        {
            throw new InputException("", 0, "An inflow alone cannot say where a leak is.", "Give the network's model and its pressures.");
        }

        return new AlarmSearch(result, _options, locators, cancellation).Run(progress);
    }
}
