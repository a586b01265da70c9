namespace LeakLoc.Sensitivity;

/// <summary>The parts of a model and its sensors that a calibration may change.</summary>
[Flags]
public enum ModelParts
{
    /// <summary>Nothing.</summary>
    None = 0,

    /// <summary>Roughness, by class and by pipe.</summary>
    Roughness = 1,

    /// <summary>Demands, by zone, district and junction.</summary>
    Demands = 2,

    /// <summary>Each metered zone's daily pattern.</summary>
    Patterns = 4,

    /// <summary>Background leakage, and single large losses.</summary>
    Leakage = 8,

    /// <summary>Valve settings, pump speeds and source heads.</summary>
    Settings = 16,

    /// <summary>Loggers' offsets and meters' gains.</summary>
    Sensors = 32,

    /// <summary>Pipes that are shut.</summary>
    Statuses = 64,

    /// <summary>Pipes whose diameter is wrong.</summary>
    Diameters = 128,

    /// <summary>All of them.</summary>
    All = Roughness | Demands | Patterns | Leakage | Settings | Sensors | Statuses | Diameters,
}
