using System.Collections.Immutable;
using LeakLoc.Studies.Field.Faults;
using LeakLoc.Studies.Field.Surprises;

namespace LeakLoc.Studies.Field;

/// <summary>One way in which a real network or its loggers differ from the model. To add one, derive from this and list it.</summary>
/// <remarks>Its place in its list picks its random numbers, so a new one goes at the end. Keep no state.</remarks>
internal abstract class Hardship(string name)
{
    /// <summary>What has always been wrong with a model that nobody has calibrated.</summary>
    public static ImmutableArray<Hardship> ModelFaults { get; } =
    [
        new ForgottenValves(), new WrongDiameter(), new AgedPipes(), new OtherPattern(), new OtherSettings(), new BackgroundLeakage(),
        new MeterErrors(), new WrongElevation(), new UnknownCustomer(), new MisplacedDemand(), new WornPumps(), new OtherSourceHeads(),
        new LevelZeros(), new CoarseLoggers(), new Weekends(), new WarmLoggers(), new OldLeak(), new LostReadings(),
    ];

    /// <summary>What may happen after the baseline, and is no new leak.</summary>
    public static ImmutableArray<Hardship> Surprises { get; } =
    [
        new HotWeather(), new Holiday(), new Hydrant(), new WrongClocks(), new SwappedLoggers(), new MeterGain(), new Gaps(),
        new ThrottledValve(), new ShiftedLogger(), new NightShift(), new Tankers(), new MovedLogger(), new DriftingLogger(),
        new FrozenLogger(), new Lapse(), new NoisyLogger(), new ShutValve(), new TurnedValve(), new Repair(), new Visitors(),
    ];

    public string Name => name;

    /// <summary>Makes it so in a world. One that needs what the network lacks, such as a PRV, does nothing.</summary>
    public abstract void Befall(FieldWorld world);
}
