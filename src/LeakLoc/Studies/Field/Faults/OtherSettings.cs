using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Field.Faults;

/// <summary>Each PRV holds up to 2 m more or less than the model's.</summary>
internal sealed class OtherSettings() : Hardship("other-settings")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int input in world.Inputs(link => link is Valve { Kind: ValveKind.PressureReducing }))
        {
            world.Change(new Change(ChangeKind.Input, input, world.Uniform(-2, 2)), Cause.Setting);
        }
    }
}
