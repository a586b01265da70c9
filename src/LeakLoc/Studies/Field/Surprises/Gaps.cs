namespace LeakLoc.Studies.Field.Surprises;

/// <summary>Half of the loggers miss 12 to 24 hours.</summary>
internal sealed class Gaps() : Hardship("gaps")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int logger in world.Pick(world.Loggers, world.Loggers.Length / 2))
        {
            var (from, to) = world.Spell(12, 24);
            world.Misread(logger, (value, time) => time >= from && time < to ? double.NaN : value, isFault: false);
        }
    }
}
