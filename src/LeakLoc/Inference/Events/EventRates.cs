using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>
/// What may happen in a network, and how often, before any reading is seen. The sizes of errors are in <see cref="ErrorSources"/>.
/// </summary>
/// <remarks>
/// A rate is the mean number in one case. Nobody publishes such figures, so they are judgements, each with its reason. A finding that
/// is listed has usually gained odds of many thousands, and a rate that is off by a factor of three changes few answers.
/// </remarks>
internal static class EventRates
{
    /// <summary>The odds of two leaks against one. Most come alone, but frost and surges break several pipes at once.</summary>
    public const double OddsOfSecond = 0.15;

    // Three cases in four have no new leak. At even odds, readings that show nothing would favour a leak half the time.
    private const double OddsOfLeak = 1.0 / 3;

    // The odds of one more against just two or more.
    private const double OddsOfMore = 0.35;

    // The chance that a spell begins at a given instant, which is once in two days of hours; and that a running one ends there.
    private const double Begins = 0.02;
    private const double Ends = 0.1;

    public static EventKind Leaks { get; } = new LeakEvents
    {
        Rate = OddsOfLeak / (1 + (OddsOfSecond / (1 - OddsOfMore))),
        AsFault = (ModelParts.Leakage, 0.5),
    };

    /// <summary>
    /// A hydrant, a tanker or a flush comes to most districts every few days. It takes a leak's place in a passing course.
    /// </summary>
    public static EventKind Draws { get; } = new DrawEvents { Rate = 0.5 };

    /// <summary>Leaks are mended as often as they begin, but whoever searches mostly knows of a repair.</summary>
    public static EventKind Repairs { get; } = new RepairEvents { Rate = 0.03 };

    /// <summary>Every kind of event. A model that nobody has checked holds about one fault of each kind that it can have.</summary>
    public static ImmutableArray<EventKind> All { get; } =
    [
        Leaks,

        // Valves are worked every few weeks, and shut more often than they are opened.
        new ShutLinkEvents { Rate = 0.08, AsFault = (ModelParts.Statuses, 1) },
        new ThrottleEvents { AsFault = (ModelParts.Statuses, 0.2) },
        new OpenedLinkEvents { Rate = 0.02 },
        new SettingEvents { Rate = 0.05, AsFault = (ModelParts.Settings, 0.5) },

        // A dozen sensors, each of which goes wrong about once a year.
        new SensorEvents { Rate = 0.08, AsFault = (ModelParts.Sensors, 1) },
        new MeterGainEvents { Rate = 0.03 },

        Repairs,

        // Records more often miss a liner or an older main than a renewal.
        new DiameterEvents(0.55, 0.75) { AsFault = (ModelParts.Diameters, 0.5) },
        new DiameterEvents(1.33) { AsFault = (ModelParts.Diameters, 0.1) },
    ];

    /// <summary>The chance that an event which has run for some seconds ends on the next day.</summary>
    /// <remarks>Bursts are mended within days, and what has run for months is likely to run for months more.</remarks>
    public static double DailyEnding(long age) => 1 / (5 + (Math.Max(age, 0.0) / TimeOptions.Day));

    /// <summary>The chance of an event's having a given course, against its running throughout. A daily shift counts once.</summary>
    public static double ChanceOf(Course course) =>
        Math.Pow(Begins, course.Spells.Where(spell => spell.From > 0).DistinctBy(spell => spell.From % TimeOptions.Day).Count())
        * Math.Pow(Ends, course.Spells.Where(spell => spell.To < Course.Open).DistinctBy(spell => spell.To % TimeOptions.Day).Count());

    /// <summary>The logarithm of the factor by which some leaks make one more likelier at any place than the first was.</summary>
    /// <remarks>With independent places their number would be Poisson, and one more than k would be k + 1 times rarer.</remarks>
    public static double LogContagion(int leaks) =>
        leaks == 0 ? 0 : Math.Log((leaks + 1) * (leaks == 1 ? OddsOfSecond : OddsOfMore) / Leaks.Rate);
}
