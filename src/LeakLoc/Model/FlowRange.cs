namespace LeakLoc.Model;

/// <summary>The flows from one to another, both included. They are equal for a single flow.</summary>
/// <param name="Min">The smallest flow, in m³/s.</param>
/// <param name="Max">The largest flow, in m³/s.</param>
public readonly record struct FlowRange(double Min, double Max);
