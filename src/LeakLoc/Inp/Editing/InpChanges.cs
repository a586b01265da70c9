using LeakLoc.Model;

namespace LeakLoc.Inp.Editing;

/// <summary>Values to put into a model's file, by ID and in SI. Their order does not matter.</summary>
internal sealed class InpChanges
{
    /// <summary>Pipes' new <see cref="Pipe.Roughness"/>.</summary>
    public Dictionary<string, double> Roughness { get; } = [];

    /// <summary>Pipes' new diameters, in m.</summary>
    public Dictionary<string, double> Diameters { get; } = [];

    /// <summary>Each pipe's minor loss coefficient.</summary>
    public Dictionary<string, double> MinorLosses { get; } = [];

    /// <summary>Pipes that are to be shut at time zero. One with a check valve loses it. Controls and rules stay as they are.</summary>
    public HashSet<string> ShutPipes { get; } = [];

    /// <summary>Valves' new <see cref="Valve.Setting"/>.</summary>
    /// <remarks>
    /// The settings that controls and rules give the valve, or test for, move with it: a pressure by as much, and any other in proportion.
    /// A valve that was fixed open or shut regulates from time zero, and its controls and rules stay as they are.
    /// </remarks>
    public Dictionary<string, double> Settings { get; } = [];

    /// <summary>Pumps' new <see cref="Pump.Speed"/>, above 0. One that starts shut still does, and its old speed counts as 1.</summary>
    /// <remarks>It is written into the pump's curve or power, so every speed that the pump is given acts in proportion.</remarks>
    public Dictionary<string, double> Speeds { get; } = [];

    /// <summary>Reservoirs' new heads before any pattern, in m.</summary>
    public Dictionary<string, double> Heads { get; } = [];

    /// <summary>Junctions' new <see cref="Junction.EmitterCoefficient"/>.</summary>
    public Dictionary<string, double> Emitters { get; } = [];

    /// <summary>Factors on all the demands that junctions have in the file. <see cref="AddedDemands"/> are not scaled.</summary>
    public Dictionary<string, double> DemandFactors { get; } = [];

    /// <summary>The pattern that a demand is to follow, by its junction and its place in <see cref="Junction.Demands"/>.</summary>
    public Dictionary<(string Junction, int Category), string> DemandPatterns { get; } = [];

    /// <summary>Demand categories to follow those that their junctions have.</summary>
    public List<AddedDemand> AddedDemands { get; } = [];

    /// <summary>All the multipliers of patterns, as many as need be. An ID that the file lacks adds a pattern.</summary>
    /// <remarks>A new ID that EPANET could not read is shortened or respelt, wherever these changes use it.</remarks>
    public Dictionary<string, IReadOnlyList<double>> Patterns { get; } = [];
}

/// <summary>A new category of a junction's demand.</summary>
/// <param name="Junction">The junction's ID.</param>
/// <param name="BaseFlow">In m³/s, before the pattern and the model's demand multiplier.</param>
/// <param name="Pattern">The ID of a pattern in the file or in <see cref="InpChanges.Patterns"/>.</param>
/// <param name="Category">The name that EPANET shows for it, if any.</param>
internal sealed record AddedDemand(string Junction, double BaseFlow, string Pattern, string? Category = null);
