using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Placement;

/// <summary>Plans one day of a search: where the loggers go, and which valves are shut in the night.</summary>
public static class NightPlanner
{
    /// <summary>Chooses what is expected to shorten the search most, for the day after the last reading.</summary>
    /// <param name="search">The network, and what is looked for.</param>
    /// <param name="readings">All measurements so far, as one case, with their operations.</param>
    /// <param name="request">What the crew has.</param>
    /// <param name="baseline">A record from before the leak; null for none.</param>
    /// <param name="progress">Told the share that is done.</param>
    /// <param name="cancellation">Stops the work.</param>
    /// <exception cref="InputException">The readings or the request do not fit the network.</exception>
    /// <exception cref="HydraulicException">An instant does not converge, and the model does not say to continue.</exception>
    public static NightPlan Plan(
        LeakSearch search, ReadingSet readings, NightRequest request, ReadingSet? baseline = null, IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentNullException.ThrowIfNull(search);
        ArgumentNullException.ThrowIfNull(readings);
        ArgumentNullException.ThrowIfNull(request);
        Check(search.Prepared.Network, readings, request);
        BayesFit? fit = null;
        var result = search.Locate(readings, baseline, [new BayesLocator { Keep = kept => fit = kept }], progress: null, cancellation);
        progress?.Report(0.5);
        var plan = new NightDesign(result, fit!, readings, request, cancellation).Plan();
        progress?.Report(1);
        return plan;
    }

    private static void Check(Network network, ReadingSet readings, NightRequest request)
    {
        if (readings.AreResiduals || readings.Cases.Length != 1)
        {
            throw new InputException(
                readings.Source, 0, "A plan goes on from one record of measurements.", "Give measurements with no case column.");
        }

        if (request.From < TimeSpan.Zero || request.To <= request.From || request.To > TimeSpan.FromDays(1))
        {
            throw new InputException(
                "", 0, "The hours for closures must lie within one day.", "Give NightRequest.From and a later NightRequest.To.");
        }

        var unknown = request.Valves.Where(id => network.FindLink(id) is null).Select(id => $"link '{id}'")
            .Concat(request.Protected.Concat(request.Among ?? []).Where(id => network.FindNode(id) is not Junction)
                .Select(id => $"junction '{id}'"));
        if (unknown.FirstOrDefault() is { } missing)
        {
            throw new InputException(network.Source, 0, $"The network has no {missing}.", "Correct the ID, or take it out.");
        }
    }
}
