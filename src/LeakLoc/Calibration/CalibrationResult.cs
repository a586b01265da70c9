using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Calibration;

/// <summary>One sensor's mean absolute misfit, in SI. NaN stands for no readings.</summary>
/// <param name="Sensor">The sensor.</param>
/// <param name="Before">With the model as it was.</param>
/// <param name="After">With the calibrated model and sensors.</param>
/// <param name="LeftOut">The same, had this sensor been left out of the fit. It includes the sensor's own offset.</param>
/// <param name="LaterBefore">With the model as it was, on the last days alone.</param>
/// <param name="LaterAfter">On those days, with a model that was calibrated without them.</param>
public sealed record SensorValidation(Sensor Sensor, double Before, double After, double LeftOut, double LaterBefore, double LaterAfter);

/// <summary>A calibrated model, with what was changed in it and how well it does. Immutable.</summary>
public sealed class CalibrationResult
{
    internal CalibrationResult(EditedModel model, ReadingCheck before, ReadingCheck after) =>
        (Network, Inp, Sensors, Changes, Before, After) = (model.Network, [.. model.Inp], model.Sensors, model.Changes, before, after);

    /// <summary>The calibrated model.</summary>
    public Network Network { get; }

    /// <summary>The bytes of the user's file, with only the changed values replaced.</summary>
    public ImmutableArray<byte> Inp { get; }

    /// <summary>The sensors, with their fitted offsets and scales.</summary>
    public ImmutableArray<Sensor> Sensors { get; }

    /// <summary>Every changed value, the single faults first.</summary>
    public ImmutableArray<ModelChange> Changes { get; }

    /// <summary>The readings beside the model as it was.</summary>
    public ReadingCheck Before { get; }

    /// <summary>The corrected readings beside the calibrated model.</summary>
    public ReadingCheck After { get; }

    /// <summary>How each compared sensor fits, also when it or the last days are left out.</summary>
    public ImmutableArray<SensorValidation> Validation { get; internal init; } = [];

    /// <summary>The time from which readings were left out to test the fit; null if there are too few days for that.</summary>
    public TimeSpan? TestedFrom { get; internal init; }

    /// <summary>The IDs of the pipes of whose own roughness the sensors say nothing. They change only with their class.</summary>
    public ImmutableArray<string> UnseenPipes { get; internal init; } = [];

    /// <summary>What the user should know, the weightiest first.</summary>
    public ImmutableArray<Warning> Warnings { get; internal init; } = [];
}
