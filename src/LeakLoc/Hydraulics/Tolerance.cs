namespace LeakLoc.Hydraulics;

/// <summary>The error that a solve may leave in any link.</summary>
/// <param name="Head">In its head loss, in m.</param>
/// <param name="Flow">In its flow, in m³/s.</param>
internal readonly record struct Tolerance(double Head, double Flow)
{
    /// <summary>Fine enough for the differences between runs, of which signatures are made.</summary>
    public static Tolerance Fine { get; } = new(1e-7, 1e-7);

    /// <summary>For a network whose demands are drawn afresh at every step, each off by about this share.</summary>
    /// <remarks>Such noise moves heads thousands of times further than this, and the last iteration would only refine the noise.</remarks>
    public static Tolerance UnderNoise(double share) =>
        new(Math.Clamp(1e-4 * share, Fine.Head, 1e-5), Math.Clamp(1e-5 * share, Fine.Flow, 1e-6));
}
