namespace LeakLoc.Studies.Field.Faults;

/// <summary>Each logger's zero follows the day's warmth by some centimetres.</summary>
internal sealed class WarmLoggers() : Hardship("warm-loggers")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int logger in world.Loggers)
        {
            double swing = 0.03 * world.Normal();
            world.Misread(logger, (value, time) => value + (swing * double.CosPi((world.Hour(time) - 15) / 12)));
        }
    }
}
