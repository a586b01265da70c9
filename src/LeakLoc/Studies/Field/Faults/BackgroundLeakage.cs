namespace LeakLoc.Studies.Field.Faults;

/// <summary>Up to a fifth of the demand is really small leaks, which follow the pressure.</summary>
internal sealed class BackgroundLeakage() : Hardship("background-leakage")
{
    public override void Befall(FieldWorld world)
    {
        world.BackgroundLeakage = Math.Max(world.BackgroundLeakage, world.Uniform(0.05, 0.2));
    }
}
