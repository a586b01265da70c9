using LeakLoc.Model;

namespace LeakLoc.Hydraulics;

/// <summary>The extremes of flow per head, in m²/s. They are EPANET's, so that its models behave as they did there.</summary>
internal static class Conductance
{
    private const double CfsPerFoot = Epanet.Cfs / Epanet.Foot;

    /// <summary>A shut link stays in the matrix with this, so that the heads behind it show whether it should reopen.</summary>
    public const double Closed = 1e-8 * CfsPerFoot;

    /// <summary>A valve that loses no head.</summary>
    public const double Open = 1e6 * CfsPerFoot;

    /// <summary>The cap where a power law's gradient goes to zero with its flow.</summary>
    public const double Stagnant = 1e7 * CfsPerFoot;

    /// <summary>A pressure breaker valve that is forcing its loss.</summary>
    public const double Forced = 1e8 * CfsPerFoot;

    /// <summary>From ground to a node whose head a valve holds. The factorization never subtracts, so this costs no digits.</summary>
    public const double Held = 1e16;
}
