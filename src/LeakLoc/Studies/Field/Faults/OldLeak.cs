using LeakLoc.Model;

namespace LeakLoc.Studies.Field.Faults;

/// <summary>A leak has run since before the first reading.</summary>
internal sealed class OldLeak() : Hardship("old-leak")
{
    public override void Befall(FieldWorld world)
    {
        world.Lose(world.Junction(), world.Flow * world.Uniform(0.3, 1), until: long.MaxValue, Cause.Leak);
    }
}
