namespace LeakLoc.Studies.Field.Surprises;

/// <summary>The largest meter reads 4 to 8% more or less than it did.</summary>
internal sealed class MeterGain() : Hardship("meter")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int meter in world.Meters.OrderByDescending(meter => Math.Abs(world.Usual(meter))).Take(1))
        {
            double gain = 1 + world.Signed(0.04, 0.08);
            world.Misread(meter, (value, _) => gain * value);
        }
    }
}
