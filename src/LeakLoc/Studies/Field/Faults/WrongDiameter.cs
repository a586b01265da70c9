using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Field.Faults;

/// <summary>One main is a size or two narrower than the records say.</summary>
internal sealed class WrongDiameter() : Hardship("wrong-diameter")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int pipe in world.Mains(1))
        {
            world.Change(new Change(ChangeKind.Diameter, pipe, world.Uniform(0.65, 0.85)), Cause.ShutLink);
        }
    }
}
