using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Field.Faults;

/// <summary>Each source stands up to a metre above or below the model's.</summary>
internal sealed class OtherSourceHeads() : Hardship("other-source-heads")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int input in world.Sources)
        {
            world.Change(new Change(ChangeKind.Input, input, world.Uniform(-1, 1)), Cause.Setting);
        }
    }
}
