namespace LeakLoc.Studies.Field.Surprises;

/// <summary>Air in one logger's hose makes it scatter by 0.2 to 0.6 m.</summary>
internal sealed class NoisyLogger() : Hardship("noisy")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int logger in world.Pick(world.Loggers, 1))
        {
            double noise = world.Uniform(0.2, 0.6);
            world.Misread(logger, (value, _) => value + (noise * world.Normal()));
        }
    }
}
