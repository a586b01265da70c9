using System.Collections.Immutable;
using LeakLoc.Readings;

namespace LeakLoc.Sensitivity;

/// <summary>A measured value beside the model's, both in SI.</summary>
/// <param name="Case">The case's name; empty where the readings have none.</param>
/// <param name="Time">Since the model's start. For a reading that is a mean, the middle of its step.</param>
/// <param name="Measured">What was measured.</param>
/// <param name="Modelled">What the model gives.</param>
public readonly record struct ComparedValue(string Case, TimeSpan Time, double Measured, double Modelled);

/// <summary>How far one sensor's readings are from the model, in SI.</summary>
public sealed class SensorMisfit
{
    internal SensorMisfit(Sensor sensor, ImmutableArray<ComparedValue> values)
    {
        (Sensor, Values) = (sensor, values);
        Mean = values.Sum(value => value.Measured - value.Modelled) / values.Length;
        MeanAbsolute = values.Sum(value => Math.Abs(value.Measured - value.Modelled)) / values.Length;
    }

    /// <summary>The sensor.</summary>
    public Sensor Sensor { get; }

    /// <summary>Each reading that could be compared, case by case.</summary>
    public ImmutableArray<ComparedValue> Values { get; }

    /// <summary>The mean of measured minus model; NaN with no readings.</summary>
    public double Mean { get; }

    /// <summary>The mean size of that difference, whatever its sign; NaN with no readings.</summary>
    public double MeanAbsolute { get; }
}
