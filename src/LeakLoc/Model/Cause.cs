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
}
