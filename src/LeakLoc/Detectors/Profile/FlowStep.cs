namespace LeakLoc.Detectors.Profile;

/// <summary>A lasting change in the inflow. Its times are indices of hours.</summary>
/// <param name="onset">Its first hour.</param>
/// <param name="found">The hour with which it was found.</param>
/// <param name="flow">Its size in m³/s. It is negative for a fall.</param>
internal sealed class FlowStep(int onset, int found, double flow)
{
    public int Onset { get; } = onset;

    public int Found { get; } = found;

    public bool IsRise { get; } = flow > 0;

    /// <summary>Its size in m³/s, as later hours improve it.</summary>
    public double Flow { get; set; } = flow;

    /// <summary>The first hour of its last part, if it came in several.</summary>
    public int? Opened { get; set; }
}
