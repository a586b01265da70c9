using LeakLoc.Model;

namespace LeakLoc.Studies.Field.Surprises;

/// <summary>A third of the loggers' clocks are an hour fast or slow.</summary>
internal sealed class WrongClocks() : Hardship("clock")
{
    public override void Befall(FieldWorld world)
    {
        long error = world.Signed(1, 1) > 0 ? TimeOptions.Hour : -TimeOptions.Hour;
        foreach (int logger in world.Pick(world.Loggers, (world.Loggers.Length + 2) / 3))
        {
            world.Misread(logger, (_, time) => world.Reading(logger, time + error));
        }
    }
}
