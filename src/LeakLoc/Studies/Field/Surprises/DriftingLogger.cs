using LeakLoc.Model;

namespace LeakLoc.Studies.Field.Surprises;

/// <summary>One logger's zero creeps by 0.2 to 1 m a day.</summary>
internal sealed class DriftingLogger() : Hardship("drift")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int logger in world.Pick(world.Loggers, 1))
        {
            double perSecond = world.Signed(0.2, 1) / TimeOptions.Day;
            world.Misread(logger, (value, time) => value + (perSecond * (time - world.Onset)));
        }
    }
}
