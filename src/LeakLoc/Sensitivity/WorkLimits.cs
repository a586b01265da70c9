using LeakLoc.Input;

namespace LeakLoc.Sensitivity;

/// <summary>Refuses at once the work that could not fit in memory.</summary>
internal static class WorkLimits
{
    /// <summary>Each instant keeps several matrices of sensors by sensors. A day of this many takes about 2 GB.</summary>
    public const int MostSensors = 1000;

    /// <exception cref="InputException">There are too many sensors to compare.</exception>
    public static void CheckSensors(InstrumentedNetwork context, string source)
    {
        if (context.Layout.Count > MostSensors)
        {
            throw new InputException(
                source, 0,
                $"The readings have {Wording.Count(context.Layout.Count, "sensor")}, and a search can hold {MostSensors} in memory.",
                "Keep the loggers of one district, or only the columns of real loggers if these are a simulation's.");
        }
    }
}
