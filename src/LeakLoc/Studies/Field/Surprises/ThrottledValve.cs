using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Field.Surprises;

/// <summary>A valve on a main is nearly shut.</summary>
internal sealed class ThrottledValve() : Hardship("throttle")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int pipe in world.Mains(1))
        {
            world.Change(new Change(ChangeKind.Diameter, pipe, world.Uniform(0.35, 0.6)), Cause.ShutLink);
        }
    }
}
