namespace LeakLoc.Studies.Field.Faults;

/// <summary>A works that the model lacks draws water through the working day.</summary>
internal sealed class UnknownCustomer() : Hardship("unknown-customer")
{
    public override void Befall(FieldWorld world)
    {
        world.Draw(world.Junction(), world.Flow * world.Uniform(0.5, 1.5), time => world.Hour(time) is >= 7 and < 18);
    }
}
