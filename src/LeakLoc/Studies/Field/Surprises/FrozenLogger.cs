namespace LeakLoc.Studies.Field.Surprises;

/// <summary>One logger repeats its last reading for 6 to 18 hours.</summary>
internal sealed class FrozenLogger() : Hardship("frozen")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int logger in world.Pick(world.Loggers, 1))
        {
            var (from, to) = world.Spell(6, 18);
            world.Misread(logger, (value, time) => time >= from && time < to ? world.Reading(logger, from) : value);
        }
    }
}
