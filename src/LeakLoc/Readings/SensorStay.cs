namespace LeakLoc.Readings;

/// <summary>A time that a sensor spent at one element.</summary>
/// <param name="Element">The ID of the node or link.</param>
/// <param name="From">When it came; null for before any reading.</param>
/// <param name="To">The first moment at which it was no longer there; null if it still is.</param>
public sealed record SensorStay(string Element, ReadingTime? From, ReadingTime? To)
{
    /// <inheritdoc cref="Sensor.Elevation"/>
    public double? Elevation { get; init; }

    internal Interval During(DateTime? start) => Interval.Of(From, To, start);
}
