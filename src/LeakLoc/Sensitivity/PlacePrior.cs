using System.Collections.Immutable;
using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Sensitivity;

/// <summary>How likely a leak is at each place before the readings are seen. Immutable.</summary>
public sealed record PlacePrior
{
    // A model from GIS has stubs by the thousand, which must not count as whole pipes. A skeleton's long pipes are trunk mains, which
    // leak less for their length. So by default length counts up to this many metres.
    private const double FullLength = 100;

    // No place is ruled out for being short.
    private const double LeastLength = 0.1;

    /// <summary>Whether a place counts by the length of pipe that it stands for. If not, all count alike.</summary>
    /// <remarks>By default, null, pipes count by their length up to 100 m, and junctions alike.</remarks>
    public bool? ByLength { get; init; }

    /// <summary>A further factor for some places: more for old or brittle pipes, and 0 for those that were searched in vain.</summary>
    /// <remarks>The IDs are of the kind in <see cref="SearchOptions.Candidates"/>. No method ranks a place whose factor is 0.</remarks>
    public ImmutableDictionary<string, double> Weights
    {
        get;
        init => field = value.Values.All(weight => weight >= 0 && double.IsFinite(weight))
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), "No weight may be negative.");
    } = ImmutableDictionary<string, double>.Empty;

    /// <summary>The factor for the places that <see cref="Weights"/> does not name.</summary>
    public double OtherWeight { get; init => field = Require.NotNegative(value); } = 1;

    /// <summary>The same weights for some places, and none for any other.</summary>
    public PlacePrior Within(IEnumerable<string> ids) =>
        this with { Weights = ids.Distinct().ToImmutableDictionary(id => id, FactorOf), OtherWeight = 0 };

    /// <summary>The same without some places.</summary>
    public PlacePrior Excluding(IEnumerable<string> ids) =>
        this with { Weights = Weights.SetItems(ids.Select(id => KeyValuePair.Create(id, 0.0))) };

    /// <exception cref="InputException">An ID is not that of a place, or no place is left.</exception>
    internal double[] WeightsOf(Places places)
    {
        string[] unknown = Weights.IsEmpty ? [] : [.. Weights.Keys.Except(places.Ids).Order(StringComparer.Ordinal)];
        if (unknown.Length > 0)
        {
            string noun = places.Kind == PlaceKind.Pipe ? "pipe" : "junction";
            throw new InputException(
                places.Network.Source, 0, $"The network has no {noun} {Wording.List(unknown)}.",
                "Weigh only places of the kind in SearchOptions.Candidates.");
        }

        double[] weights = [.. places.Ids.Select((id, place) => FactorOf(id) * LengthFactor(places, place))];
        return weights.Any(weight => weight > 0) ? weights : throw new InputException(
            places.Network.Source, 0, "No place is left to search.", "Search a wider zone, or exclude less.");
    }

    /// <summary>Whether each place may hold the leak; null if all may.</summary>
    /// <param name="places">The places that a method ranks.</param>
    /// <param name="named">The kind that the IDs are of. A place of the other kind stays if one that it touches does.</param>
    internal bool[]? Allowed(Places places, PlaceKind named)
    {
        var network = places.Network;
        return OtherWeight > 0 && !Weights.ContainsValue(0) ? null : [.. places.Indices.Select((index, place) =>
            places.Kind == named ? FactorOf(places.Ids[place]) > 0
            : named == PlaceKind.Pipe
                ? network.Incidence[index].ToArray().Any(link => network.Links[link] is Pipe pipe && FactorOf(pipe.Id) > 0)
                : new[] { network.From[index], network.To[index] }
                    .Any(node => network.Nodes[node] is Junction end && FactorOf(end.Id) > 0))];
    }

    private double FactorOf(string id) => Weights.GetValueOrDefault(id, OtherWeight);

    private double LengthFactor(Places places, int place) => ByLength switch
    {
        true => Math.Max(places.Length(place), LeastLength),
        null when places.Kind == PlaceKind.Pipe => Math.Clamp(places.Length(place), LeastLength, FullLength),
        _ => 1,
    };
}
