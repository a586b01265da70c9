namespace LeakLoc.Studies.Field.Faults;

/// <summary>One logger stands 1 to 5 m above or below its junction.</summary>
internal sealed class WrongElevation() : Hardship("wrong-elevation")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int logger in world.Pick(world.Loggers, 1))
        {
            double offset = world.Signed(1, 5);
            world.Misread(logger, (value, _) => value + offset);
        }
    }
}
