using System.Collections.Immutable;
using LeakLoc.Detectors.Pressures;
using LeakLoc.Input;
using LeakLoc.Readings;

namespace LeakLoc.Detectors;

/// <summary>Measured minus model at the pressure loggers, step by step. Immutable.</summary>
/// <remarks>
/// The model has followed the measured levels, source heads and pump states. A step's residual is the median of its readings'.
/// </remarks>
public sealed class PressureResiduals
{
    internal PressureResiduals(ImmutableArray<Sensor> sensors, ImmutableArray<ResidualStep> steps, ImmutableArray<Warning> warnings) =>
        (Sensors, Steps, Warnings, Times) = (sensors, steps, warnings, [.. steps.Select(step => TimeSpan.FromSeconds(step.Known))]);

    /// <summary>The loggers.</summary>
    public ImmutableArray<Sensor> Sensors { get; }

    /// <summary>For each step that has readings, the time at which they were all in.</summary>
    public ImmutableArray<TimeSpan> Times { get; }

    /// <summary>What went wrong in the model's run.</summary>
    public ImmutableArray<Warning> Warnings { get; }

    internal ImmutableArray<ResidualStep> Steps { get; }

    /// <summary>Each logger's residual in a step, in m; NaN where it has no reading.</summary>
    public ReadOnlySpan<double> Of(int step) => Steps[step].Values;
}
