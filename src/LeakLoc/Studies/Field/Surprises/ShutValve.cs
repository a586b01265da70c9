using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Field.Surprises;

/// <summary>A main has been shut.</summary>
internal sealed class ShutValve() : Hardship("shut")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int pipe in world.Mains(1))
        {
            world.Change(new Change(ChangeKind.ShutLink, pipe), Cause.ShutLink);
        }
    }
}
