namespace LeakLoc.Studies.Field.Surprises;

/// <summary>One logger now stands at another junction, a few streets away.</summary>
internal sealed class MovedLogger() : Hardship("moved")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int logger in world.Pick(world.Loggers, 1))
        {
            int there = world.LoggerNear(logger);
            world.Misread(logger, (_, time) => world.Reading(there, time));
        }
    }
}
