namespace LeakLoc.Studies.Field.Faults;

/// <summary>The day's peaks are higher or lower than the model's, and come at other hours.</summary>
internal sealed class OtherPattern() : Hardship("other-pattern")
{
    public override void Befall(FieldWorld world)
    {
        var (daily, twiceDaily, phase) = (world.Uniform(-0.2, 0.2), world.Uniform(-0.15, 0.15), world.Uniform(0, 24));
        world.ScaleDemand((_, time) =>
            1 + (daily * double.CosPi((world.Hour(time) - phase) / 12)) + (twiceDaily * double.SinPi((world.Hour(time) - phase) / 6)));
    }
}
