namespace LeakLoc.Model;

/// <summary>The law of friction in pipes.</summary>
public enum HeadLossFormula
{
    /// <summary>Roughness is the C factor.</summary>
    HazenWilliams,

    /// <summary>Roughness is a height.</summary>
    DarcyWeisbach,

    /// <summary>Roughness is Manning's n.</summary>
    ChezyManning,
}

/// <summary>Demand that falls with pressure, between two limits in m of head.</summary>
internal sealed record PressureDrivenDemand(double MinimumPressure, double RequiredPressure, double Exponent);

/// <summary>The [OPTIONS] that bear on the equations, in SI. ACCURACY is not among them: the solver always converges tightly.</summary>
internal sealed record HydraulicOptions
{
    public HeadLossFormula HeadLoss { get; init; }

    /// <summary>In m²/s.</summary>
    public double Viscosity { get; init; } = Epanet.Viscosity;

    public double DemandMultiplier { get; init; } = 1;

    /// <summary>Null where demands are met whatever the pressure.</summary>
    public PressureDrivenDemand? PressureDriven { get; init; }

    public double EmitterExponent { get; init; } = 0.5;

    public bool EmitterBackflow { get; init; } = true;

    public int Trials { get; init; } = 200;

    /// <summary>Whether a step that does not converge is a warning instead of an error.</summary>
    public bool ContinueUnbalanced { get; init; }

    /// <summary>CHECKFREQ: the trials between status checks.</summary>
    public int CheckFrequency { get; init; } = 2;

    /// <summary>MAXCHECK: the trial after which statuses are checked only on convergence.</summary>
    public int MaxCheck { get; init; } = 10;

    /// <summary>DAMPLIMIT: the relative flow change below which valves are checked and steps damped; 0 for always and never.</summary>
    public double DampLimit { get; init; }

    /// <summary>HTOL, in m: the margin by which a head must cross a limit to change a status.</summary>
    public double HeadTolerance { get; init; } = 0.0005 * Epanet.Foot;

    /// <summary>QTOL, in m³/s: the same for a flow.</summary>
    public double FlowTolerance { get; init; } = 0.0001 * Epanet.Cfs;
}
