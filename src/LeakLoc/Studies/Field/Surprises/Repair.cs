using LeakLoc.Model;

namespace LeakLoc.Studies.Field.Surprises;

/// <summary>An old leak has been mended.</summary>
internal sealed class Repair() : Hardship("repair")
{
    public override void Befall(FieldWorld world)
    {
        world.Lose(world.Junction(), world.Flow * world.Uniform(0.7, 1.5), until: world.Onset, Cause.Repair);
    }
}
