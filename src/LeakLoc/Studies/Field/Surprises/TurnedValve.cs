using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Field.Surprises;

/// <summary>A PRV has been turned, or a source's head has moved, by 0.5 to 2 m.</summary>
internal sealed class TurnedValve() : Hardship("setting")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int input in world.Pick([.. world.Inputs(link => link is Valve { Kind: ValveKind.PressureReducing }), .. world.Sources], 1))
        {
            world.Change(new Change(ChangeKind.Input, input, world.Signed(0.5, 2)), Cause.Setting);
        }
    }
}
