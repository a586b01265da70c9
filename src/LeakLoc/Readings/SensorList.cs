using System.Collections;
using System.Collections.Immutable;
using LeakLoc.Input;

namespace LeakLoc.Readings;

/// <summary>The sensors of a sensor file, in its order. Immutable.</summary>
public sealed class SensorList : IReadOnlyList<Sensor>
{
    private readonly IReadOnlyList<Sensor> _sensors;

    internal SensorList(IEnumerable<Sensor> sensors, IEnumerable<Warning> warnings, IEnumerable<string> notes) =>
        (_sensors, Warnings, Notes) = ([.. sensors], [.. warnings], [.. notes]);

    /// <summary>What was irregular in the file.</summary>
    public ImmutableArray<Warning> Warnings { get; }

    /// <summary>For each sensor that was placed by its coordinates: the element that it was put on, and how far away that is.</summary>
    public ImmutableArray<string> Notes { get; }

    /// <inheritdoc/>
    public int Count => _sensors.Count;

    /// <inheritdoc/>
    public Sensor this[int index] => _sensors[index];

    /// <inheritdoc/>
    public IEnumerator<Sensor> GetEnumerator() => _sensors.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
