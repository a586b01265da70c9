namespace LeakLoc.Model;

/// <summary>
/// EPANET's rounded constants, in SI. A model was calibrated with these, so exact ones would move its results.
/// </summary>
internal static class Epanet
{
    /// <summary>The longest ID that it reads.</summary>
    public const int MaxIdBytes = 31;

    /// <summary>One foot, in m.</summary>
    public const double Foot = 0.3048;

    /// <summary>One cubic foot per second, in m³/s. Every other flow unit is defined against it.</summary>
    public const double Cfs = 0.028317;

    /// <summary>One cubic foot, in m³. Volumes use the exact factor although flows do not.</summary>
    public const double CubicFoot = Foot * Foot * Foot;

    /// <summary>One horsepower, in W.</summary>
    public const double Horsepower = 745.7;

    /// <summary>The pressure under a foot of water, in psi.</summary>
    public const double PsiPerFoot = 0.4333;

    /// <summary>Kinematic viscosity of water at 20 °C, in m²/s.</summary>
    public const double Viscosity = 1.1e-5 * Foot * Foot;
}
