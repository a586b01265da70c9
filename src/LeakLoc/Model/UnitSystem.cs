namespace LeakLoc.Model;

/// <summary>The units in which bare numbers are read and results are written.</summary>
public sealed record UnitSystem
{
    internal UnitSystem(Unit flow, Unit pressure, Unit length, double specificGravity = 1) =>
        (Flow, Pressure, Length, SpecificGravity) = (flow, pressure.For(specificGravity), length, specificGravity);

    /// <summary>Metres and litres per second.</summary>
    public static UnitSystem Si { get; } = new(Unit.Lps, Unit.Metre, Unit.Metre);

    /// <summary>The unit of flows and demands.</summary>
    public Unit Flow { get; }

    /// <summary>The unit of pressures.</summary>
    public Unit Pressure { get; }

    /// <summary>The unit of lengths, heads and levels.</summary>
    public Unit Length { get; }

    /// <summary>The fluid's density against water's, which turns psi, kPa and bar into head.</summary>
    internal double SpecificGravity { get; init; }
}
