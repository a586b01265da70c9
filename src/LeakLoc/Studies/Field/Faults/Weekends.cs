using LeakLoc.Model;

namespace LeakLoc.Studies.Field.Faults;

/// <summary>On two days of the seven people rise later and use more by day, which the model does not know.</summary>
internal sealed class Weekends() : Hardship("weekends")
{
    public override void Befall(FieldWorld world)
    {
        int saturday = world.Count(0, 6);
        double rise = world.Uniform(0.05, 0.2);
        world.ScaleDemand((_, time) => ((time / TimeOptions.Day) + 7 - saturday) % 7 >= 2 ? 1
            : world.Hour(time) switch { >= 6 and < 9 => 1 - (2 * rise), >= 9 and < 18 => 1 + rise, _ => 1 });
    }
}
