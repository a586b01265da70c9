using LeakLoc.Readings;

namespace LeakLoc.Studies.Field.Surprises;

/// <summary>A meter or a tank's gauge writes 0 for three to eight hours.</summary>
internal sealed class Lapse() : Hardship("lapse")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int sensor in world.Pick([.. world.Meters, .. world.SensorsOf(SensorKind.Level)], 1))
        {
            var (from, to) = world.Spell(3, 8);
            world.Misread(sensor, (value, time) => time >= from && time < to ? 0 : value);
        }
    }
}
