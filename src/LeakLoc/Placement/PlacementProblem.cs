using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Placement;

/// <summary>What a placement method is asked. All in SI; safe to share between threads.</summary>
public sealed class PlacementProblem
{
    internal PlacementProblem(DesignPeriod period, PlacementRequest request, ImmutableArray<Sensor> sites) =>
        (DesignPeriod, Count, Kept, Sites) = (period, request.Count, [.. request.Keep], sites);

    /// <summary>The network. Its period is the record from which a leak will be located.</summary>
    public Network Network => DesignPeriod.Context.Network;

    /// <summary>What will be looked for. Neither the leak's flows nor any error's size is null.</summary>
    public SearchOptions Options => DesignPeriod.Context.Options;

    /// <summary>The number of loggers to add.</summary>
    public int Count { get; }

    /// <summary>The sensors that the network has already.</summary>
    public ImmutableArray<Sensor> Kept { get; }

    /// <summary>The loggers to choose from: at least <see cref="Count"/>, each at a junction of its own that has none yet.</summary>
    public ImmutableArray<Sensor> Sites { get; }

    /// <summary>The length of the leak-free record that a search will have; null for none.</summary>
    public TimeSpan? Baseline => DesignPeriod.Baseline;

    internal DesignPeriod DesignPeriod { get; }
}
