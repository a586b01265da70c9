namespace LeakLoc.Studies.Field.Faults;

/// <summary>One reading in twenty never arrives.</summary>
internal sealed class LostReadings() : Hardship("lost-readings")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int sensor in world.Loggers.Concat(world.Meters))
        {
            world.Misread(sensor, (value, _) => world.Uniform(0, 1) < 0.05 ? double.NaN : value, isFault: false);
        }
    }
}
