using LeakLoc.Readings;

namespace LeakLoc.Studies.Field.Faults;

/// <summary>Each tank's gauge has its zero up to 10 cm off.</summary>
internal sealed class LevelZeros() : Hardship("level-zeros")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int gauge in world.SensorsOf(SensorKind.Level))
        {
            double offset = world.Uniform(-0.1, 0.1);
            world.Misread(gauge, (value, _) => value + offset);
        }
    }
}
