namespace LeakLoc.Studies.Field.Surprises;

/// <summary>People rise late, and the part of town where they work is empty.</summary>
internal sealed class Holiday() : Hardship("holiday")
{
    public override void Befall(FieldWorld world)
    {
        double[] offices = world.Patch();
        world.ScaleDemand((junction, time) =>
            world.Hour(time) switch { >= 6 and < 9 => 0.65, >= 9 and < 18 => 1.15 - (0.5 * offices[junction]), _ => 1 });
    }
}
