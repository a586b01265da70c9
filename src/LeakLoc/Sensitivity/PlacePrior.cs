using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Sensitivity;

/// <summary>How likely a leak is at each place before the readings are seen. Immutable.</summary>
public sealed record PlacePrior
{
    /// <summary>Whether a place counts by the length of pipe that it stands for. If not, all count alike.</summary>
    public bool ByLength { get; init; }

    /// <summary>A further factor for some places, by ID: more for old or brittle pipes, and 0 for those that were searched in vain.</summary>
    public ImmutableDictionary<string, double> Weights
    {
        get;
        init => field = value.Values.All(weight => weight >= 0 && double.IsFinite(weight))
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), "No weight may be negative.");
    } = ImmutableDictionary<string, double>.Empty;

    /// <summary>The factor for the places that <see cref="Weights"/> does not name.</summary>
    public double OtherWeight { get; init => field = Require.NotNegative(value); } = 1;

    /// <exception cref="InputException">No place is left.</exception>
    internal double[] WeightsOf(Places places)
    {
        double[] weights = [.. places.Ids.Select((id, place) => Weights.GetValueOrDefault(id, OtherWeight) * (ByLength ? Math.Max(places.Length(place), 0.1) : 1))];
        return weights.Any(weight => weight > 0) ? weights : throw new InputException(
            places.Network.Source, 0, "No place is left to search.", "Search a wider zone, or exclude less.");
    }
}
