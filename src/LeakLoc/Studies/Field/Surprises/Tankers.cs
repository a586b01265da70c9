using LeakLoc.Model;

namespace LeakLoc.Studies.Field.Surprises;

/// <summary>Tankers fill at one standpipe, in about one hour of three through the working day.</summary>
internal sealed class Tankers() : Hardship("tankers")
{
    public override void Befall(FieldWorld world)
    {
        bool[] filling = [.. Enumerable.Range(0, 48).Select(hour => hour % 24 is >= 7 and < 18 && world.Uniform(0, 3) < 1)];
        world.Draw(world.Junction(), world.Flow * world.Uniform(1, 3), time => filling[world.Clock(time) / TimeOptions.Hour % 48]);
    }
}
