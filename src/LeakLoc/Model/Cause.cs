namespace LeakLoc.Model;

/// <summary>What may have happened in a network.</summary>
public enum Cause
{
    /// <summary>Water is lost from a pipe or a junction.</summary>
    Leak,

    /// <summary>A pipe or valve that the model has open is shut.</summary>
    ShutLink,

    /// <summary>A pipe or valve that the model has shut is open.</summary>
    OpenedLink,

    /// <summary>A valve's setting, a pump's speed or a source's head has changed.</summary>
    Setting,

    /// <summary>A sensor reads too high or too low.</summary>
    Sensor,

    /// <summary>Water is taken at one place, but not day and night as a leak takes it: a hydrant, a tanker, a shift.</summary>
    Draw,

    /// <summary>Less water is lost at a place than in the baseline.</summary>
    Repair,

    /// <summary>Something has changed that no known cause fits. Its places are the sensors that show it.</summary>
    Unexplained,
}
