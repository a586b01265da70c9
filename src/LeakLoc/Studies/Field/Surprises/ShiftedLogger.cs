namespace LeakLoc.Studies.Field.Surprises;

/// <summary>One logger's zero has jumped by 0.3 to 1.5 m.</summary>
internal sealed class ShiftedLogger() : Hardship("shift")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int logger in world.Pick(world.Loggers, 1))
        {
            double shift = world.Signed(0.3, 1.5);
            world.Misread(logger, (value, _) => value + shift);
        }
    }
}
