using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Field.Faults;

/// <summary>Every pump gives up to 6% less head than its curve.</summary>
internal sealed class WornPumps() : Hardship("worn-pumps")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int input in world.Inputs(link => link is Pump))
        {
            world.Change(new Change(ChangeKind.Input, input, -world.Uniform(0, 0.03)), Cause.Setting);
        }
    }
}
