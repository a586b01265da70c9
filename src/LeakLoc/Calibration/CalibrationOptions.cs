using System.Collections.Immutable;
using LeakLoc.Sensitivity;

namespace LeakLoc.Calibration;

/// <summary>What a calibration may change, and what is known beforehand.</summary>
public sealed record CalibrationOptions
{
    /// <summary>The parts that may change. The others are taken to be right.</summary>
    public ModelParts Fit { get; init; } = ModelParts.All;

    /// <summary>
    /// A class, such as a material, for some pipes by their IDs. The others go by their tags, or else by their roughness.
    /// </summary>
    public ImmutableDictionary<string, string> PipeClasses { get; init; } = ImmutableDictionary<string, string>.Empty;

    /// <inheritdoc cref="SearchOptions.Errors"/>
    public ErrorModel Errors { get; init; } = new();

    /// <inheritdoc cref="SearchOptions.Step"/>
    public TimeSpan? Step { get; init; }

    /// <inheritdoc cref="SearchOptions.Threads"/>
    public int Threads { get; init; }
}
