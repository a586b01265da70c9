namespace LeakLoc.Studies.Field.Surprises;

/// <summary>Two loggers with much the same pressure have changed places.</summary>
internal sealed class SwappedLoggers() : Hardship("swap")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int one in world.Pick(world.Loggers, world.Loggers.Length > 1 ? 1 : 0))
        {
            int other = world.Loggers.Where(logger => logger != one).MinBy(logger => Math.Abs(world.Usual(logger) - world.Usual(one)));
            world.Misread(one, (_, time) => world.Reading(other, time));
            world.Misread(other, (_, time) => world.Reading(one, time));
        }
    }
}
