namespace LeakLoc.Studies.Field.Faults;

/// <summary>A third of the loggers round to 10 cm.</summary>
internal sealed class CoarseLoggers() : Hardship("coarse-loggers")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int logger in world.Pick(world.Loggers, world.Loggers.Length / 3))
        {
            world.Misread(logger, (value, _) => Math.Round(value, 1));
        }
    }
}
