namespace LeakLoc.Studies.Field.Faults;

/// <summary>One part of town has grown or emptied since the demands were allocated.</summary>
internal sealed class MisplacedDemand() : Hardship("misplaced-demand")
{
    public override void Befall(FieldWorld world)
    {
        double[] share = world.Patch();
        double growth = world.Signed(0.15, 0.4);
        world.ScaleDemand((junction, _) => 1 + (growth * share[junction]));
    }
}
