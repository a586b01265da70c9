namespace LeakLoc.Studies.Field.Surprises;

/// <summary>Gardens are watered in the morning and the evening, most in one part of town.</summary>
internal sealed class HotWeather() : Hardship("hot")
{
    public override void Befall(FieldWorld world)
    {
        double[] gardens = world.Patch();
        double rise = world.Uniform(0.2, 0.6);
        world.ScaleDemand((junction, time) =>
            world.Hour(time) is (>= 5 and < 9) or (>= 17 and < 22) ? 1 + (rise * (0.3 + gardens[junction])) : 1);
    }
}
