namespace LeakLoc.Studies.Field.Surprises;

/// <summary>A hydrant runs for one to three hours.</summary>
internal sealed class Hydrant() : Hardship("hydrant")
{
    public override void Befall(FieldWorld world)
    {
        var (from, to) = world.Spell(1, 3);
        world.Draw(world.Junction(), world.Flow * world.Uniform(1.5, 4), time => time >= from && time < to);
    }
}
