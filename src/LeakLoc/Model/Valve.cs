namespace LeakLoc.Model;

/// <summary>What a valve controls.</summary>
public enum ValveKind
{
    /// <summary>A PRV: it caps the pressure at its end node.</summary>
    PressureReducing,

    /// <summary>A PSV: it holds up the pressure at its start node.</summary>
    PressureSustaining,

    /// <summary>A PBV: it forces a loss of head.</summary>
    PressureBreaker,

    /// <summary>An FCV: it caps its flow.</summary>
    FlowControl,

    /// <summary>A TCV: its setting is a loss coefficient.</summary>
    ThrottleControl,

    /// <summary>A GPV: a curve gives its loss.</summary>
    GeneralPurpose,

    /// <summary>A PCV: its setting is how far it is open.</summary>
    PositionalControl,
}

/// <summary>A control valve.</summary>
public sealed record Valve : Link
{
    internal Valve(string id, string from, string to, ValveKind kind, double diameter)
        : base(id, from, to)
    {
        (Kind, Diameter) = (kind, Require.Positive(diameter));
    }

    /// <summary>What the valve controls.</summary>
    public ValveKind Kind { get; }

    /// <summary>In m.</summary>
    public double Diameter { get; }

    /// <summary>
    /// At time zero: m of head for a PRV, PSV or PBV; m³/s for an FCV; a loss coefficient for a TCV; per cent open for a PCV.
    /// Null for a GPV, and for a valve that is fixed open or shut.
    /// </summary>
    internal double? Setting { get; init; }

    /// <summary>Whether this FCV stands for a meter: it passes the measured flow either way, and is open where there is none.</summary>
    internal bool IsMetered { get; init; }

    /// <summary>Whether it stands for a pump that a reading rules, and so may add any head.</summary>
    internal bool CanLift { get; init; }

    /// <summary>The minor loss coefficient K when fully open.</summary>
    internal double MinorLoss { get; init; }

    /// <summary>A GPV's loss (m) against flow (m³/s), or a PCV's per cent of capacity against per cent open.</summary>
    internal Curve? Curve { get; init; }
}
