namespace LeakLoc.Studies.Field.Surprises;

/// <summary>A works has begun a night shift, and draws from 22:00 to 05:00.</summary>
internal sealed class NightShift() : Hardship("night-shift")
{
    public override void Befall(FieldWorld world)
    {
        world.Draw(world.Junction(), world.Flow * world.Uniform(0.7, 1.5), time => world.Hour(time) is >= 22 or < 5);
    }
}
