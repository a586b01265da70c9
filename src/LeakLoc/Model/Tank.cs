namespace LeakLoc.Model;

/// <summary>A store whose level follows its net inflow. Levels are in m above <see cref="Node.Elevation"/>.</summary>
public sealed record Tank : Node
{
    internal Tank(string id, double elevation, double initialLevel, double minLevel, double maxLevel, double diameter)
        : base(id, elevation)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(initialLevel, minLevel);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(initialLevel, maxLevel);
        (InitialLevel, MinLevel, MaxLevel, Diameter) = (initialLevel, minLevel, maxLevel, Require.Positive(diameter));
    }

    /// <summary>The level at time zero.</summary>
    public double InitialLevel { get; }

    /// <summary>The level below which the tank gives no water.</summary>
    public double MinLevel { get; }

    /// <summary>The level above which the tank takes no water, or spills it.</summary>
    public double MaxLevel { get; }

    /// <summary>In m. Unused if there is a volume curve.</summary>
    internal double Diameter { get; }

    /// <summary>Volume (m³) against level (m), both rising; null for a cylinder.</summary>
    internal Curve? VolumeCurve { get; init; }

    internal bool CanOverflow { get; init; }

    private double CylinderArea => Math.PI * Diameter * Diameter / 4;

    /// <summary>The volume at a level, in m³. Only differences matter, so a cylinder's dead volume is left out.</summary>
    internal double VolumeAt(double level) => VolumeCurve?.At(level) ?? CylinderArea * level;

    internal double LevelAt(double volume) => VolumeCurve?.Inverse(volume) ?? volume / CylinderArea;

    /// <summary>The water surface at a level, in m².</summary>
    internal double AreaAt(double level) => VolumeCurve?.Segment(level).Slope ?? CylinderArea;
}
