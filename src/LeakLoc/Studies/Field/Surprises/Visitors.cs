namespace LeakLoc.Studies.Field.Surprises;

/// <summary>One part of town is full of visitors, who use up to half as much again at every hour.</summary>
internal sealed class Visitors() : Hardship("visitors")
{
    public override void Befall(FieldWorld world)
    {
        double[] hotels = world.Patch();
        double rise = world.Uniform(0.2, 0.5);
        world.ScaleDemand((junction, _) => 1 + (rise * hotels[junction]));
    }
}
