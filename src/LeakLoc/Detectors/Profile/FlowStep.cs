namespace LeakLoc.Detectors.Profile;

/// <summary>A lasting change in the inflow.</summary>
/// <param name="Onset">The index of its first hour.</param>
/// <param name="Found">The index of the hour with which it was found.</param>
/// <param name="Flow">Its rough size in m³/s. It is negative for a fall.</param>
internal sealed record FlowStep(int Onset, int Found, double Flow)
{
    /// <summary>Its size with those of the steps that continue it, as later hours improve it.</summary>
    public double Size { get; set; } = Flow;

    /// <summary>The first step of the same change, if this is a later one of a burst that is still opening.</summary>
    public FlowStep? Continues { get; init; }

    /// <summary>The index of the hour in which it was undone, if that came so soon that it was no lasting change after all.</summary>
    public int? Undone { get; set; }
}
