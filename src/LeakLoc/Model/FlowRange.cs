namespace LeakLoc.Model;

/// <summary>The flows from one to another, both included. They are equal for a single flow.</summary>
/// <param name="Min">The smallest flow, in m³/s.</param>
/// <param name="Max">The largest flow, in m³/s.</param>
public readonly record struct FlowRange(double Min, double Max)
{
    /// <summary>The flow that lies a share of the way through the range, by its logarithm.</summary>
    internal double At(double share) => Min * Math.Pow(Max / Min, share);
}
