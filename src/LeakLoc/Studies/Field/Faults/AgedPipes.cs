using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Field.Faults;

/// <summary>The pipes of one part of town lose up to twice the head that the model gives them.</summary>
internal sealed class AgedPipes() : Hardship("aged-pipes")
{
    public override void Befall(FieldWorld world)
    {
        double[] age = world.Patch();
        double narrowing = world.Uniform(0.05, 0.13);
        foreach (int pipe in world.Pipes)
        {
            world.Change(new Change(ChangeKind.Diameter, pipe, 1 - (narrowing * age[world.Network.From[pipe]])));
        }
    }
}
