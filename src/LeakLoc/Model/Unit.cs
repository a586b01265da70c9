namespace LeakLoc.Model;

/// <summary>What a unit measures.</summary>
public enum Dimension
{
    /// <summary>A length, level or head; in SI, m. Pressures may be given this way too.</summary>
    Length,

    /// <summary>A pressure; in SI, m of head.</summary>
    Pressure,

    /// <summary>A flow; in SI, m³/s.</summary>
    Flow,

    /// <summary>A meter's running total; in SI, m³.</summary>
    Volume,

    /// <summary>A bare number, such as a pump's relative speed.</summary>
    Ratio,
}

/// <summary>A unit of measure, with EPANET's conversion factor.</summary>
public sealed partial record Unit
{
    private Unit(string symbol, Dimension dimension, double size) => (Symbol, Dimension, Size) = (symbol, dimension, size);

    /// <summary>The spelling used in output, such as <c>L/s</c>.</summary>
    public string Symbol { get; private init; }

    /// <summary>What the unit measures.</summary>
    public Dimension Dimension { get; }

    internal static Unit One { get; } = new("-", Dimension.Ratio, 1);
    internal static Unit Metre { get; } = new("m", Dimension.Length, 1);
    internal static Unit Foot { get; } = new("ft", Dimension.Length, Epanet.Foot);
    internal static Unit Psi { get; } = new("psi", Dimension.Pressure, Epanet.Foot / Epanet.PsiPerFoot);
    internal static Unit Kilopascal { get; } = new("kPa", Dimension.Pressure, Psi.Size / 6.895);
    internal static Unit Bar { get; } = new("bar", Dimension.Pressure, Psi.Size / 0.068948);
    internal static Unit Millibar { get; } = new("mbar", Dimension.Pressure, Bar.Size / 1000);
    internal static Unit Megapascal { get; } = new("MPa", Dimension.Pressure, Kilopascal.Size * 1000);
    internal static Unit Pascal { get; } = new("Pa", Dimension.Pressure, Kilopascal.Size / 1000);
    internal static Unit Cfs { get; } = Flow("cfs", 1);
    internal static Unit Gpm { get; } = Flow("gpm", 448.831);
    internal static Unit Mgd { get; } = Flow("MGD", 0.64632);
    internal static Unit Imgd { get; } = Flow("IMGD", 0.5382);
    internal static Unit Afd { get; } = Flow("AFD", 1.9837);
    internal static Unit Lps { get; } = new("L/s", Dimension.Flow, 0.001);
    internal static Unit Lpm { get; } = Flow("L/min", 1699.0);
    internal static Unit Mld { get; } = Flow("ML/d", 2.4466);
    internal static Unit Cmh { get; } = Flow("m3/h", 101.94);
    internal static Unit Cmd { get; } = Flow("m3/d", 2446.6);
    internal static Unit Cms { get; } = new("m3/s", Dimension.Flow, 1);

    /// <summary>One of this unit, in SI.</summary>
    internal double Size { get; private init; }

    /// <summary>Whether pressures in this unit count from a vacuum. The conversions leave the atmosphere's in them.</summary>
    internal bool IsAbsolute { get; private init; }

    /// <summary>Converts a value in this unit to SI.</summary>
    public double ToSi(double value) => value * Size;

    /// <summary>Converts a value in SI to this unit.</summary>
    public double FromSi(double value) => value / Size;

    /// <summary>The symbol.</summary>
    public override string ToString() => Symbol;

    /// <summary>This unit for a fluid of the given specific gravity. Only true pressures depend on it; heads do not.</summary>
    internal Unit For(double specificGravity) => Dimension == Dimension.Pressure ? this with { Size = Size / specificGravity } : this;

    /// <summary>A hundredth of some amount in SI.</summary>
    internal static Unit PercentOf(double whole, Dimension dimension) => new("%", dimension, whole / 100);

    private static Unit Flow(string symbol, double perCfs) => new(symbol, Dimension.Flow, Epanet.Cfs / perCfs);
}
