namespace LeakLoc.Studies.Field.Faults;

/// <summary>Every meter reads about 2% too much or too little.</summary>
internal sealed class MeterErrors() : Hardship("meter-errors")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int meter in world.Meters)
        {
            double gain = 1 + (0.02 * world.Normal());
            world.Misread(meter, (value, _) => gain * value);
        }
    }
}
