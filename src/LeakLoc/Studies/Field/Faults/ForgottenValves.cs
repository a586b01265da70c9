using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Studies.Field.Faults;

/// <summary>One or two pipes are shut that the model has open.</summary>
internal sealed class ForgottenValves() : Hardship("forgotten-valves")
{
    public override void Befall(FieldWorld world)
    {
        foreach (int pipe in world.LoopedPipes(world.Count(1, 2)))
        {
            world.Change(new Change(ChangeKind.ShutLink, pipe), Cause.ShutLink);
        }
    }
}
