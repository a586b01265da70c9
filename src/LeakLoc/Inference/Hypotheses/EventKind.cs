using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>How far an event's linear signature can be trusted.</summary>
internal enum Linearity
{
    /// <summary>Its effect is in proportion to its size.</summary>
    Exact,

    /// <summary>It is good for small sizes, and the likeliest places are simulated.</summary>
    Approximate,

    /// <summary>The event has no size. Its signature only shows which are worth simulating, and no other is believed.</summary>
    ScreenOnly,
}

/// <summary>One kind of thing that may have happened. To add one, derive from this and list it in <see cref="All"/>. Keep no state.</summary>
internal abstract class EventKind
{
    public static ImmutableArray<EventKind> All { get; } =
        [LeakEvents.Instance, new ShutLinkEvents(), new OpenedLinkEvents(), new SettingEvents(), new SensorEvents()];

    public abstract Cause Cause { get; }

    /// <summary>How many such events a case holds on average, before its readings are seen.</summary>
    public abstract double ExpectedCount { get; }

    public abstract Linearity Linearity { get; }

    /// <summary>Every place where it may happen.</summary>
    public abstract IEnumerable<Hypothesis> Hypotheses(SearchContext context);

    /// <summary>The responses per unit of size that the hypotheses' columns index. The caller does not change them.</summary>
    public abstract Matrix Columns(ResponseSet responses);

    /// <summary>A scenario in which an event of this kind happens too, at a time in seconds.</summary>
    public abstract Scenario AddTo(SearchContext context, Scenario scenario, Event happened, long onset);
}

/// <summary>An event of one kind at one place.</summary>
/// <param name="kind">The kind.</param>
/// <param name="index">What it happens to, in the kind's own numbering.</param>
/// <param name="id">That thing's ID or name.</param>
/// <param name="columns">The kind's columns at the place's two ends. They are the same unless it is a pipe that leaks.</param>
/// <param name="sizes">How large it may be.</param>
internal sealed class Hypothesis(EventKind kind, int index, string id, (int Start, int End) columns, SizePrior sizes)
{
    public EventKind Kind => kind;

    public int Index => index;

    public string Id => id;

    public (int Start, int End) Columns => columns;

    public SizePrior Sizes => sizes;

    /// <summary>How likely it is beforehand, beside the others of its kind.</summary>
    public double Weight { get; init; } = 1;
}

/// <summary>A hypothesis with a size, and for a pipe's leak a share of the way along it.</summary>
internal sealed record Event(Hypothesis Hypothesis, double Size, double Position = 0.5)
{
    /// <summary>For a leak that is a hole, the mean root of the pressure that drives it; otherwise 0.</summary>
    public double RootPressure { get; init; }

    public Cause Cause => Hypothesis.Kind.Cause;

    public Scenario AddTo(SearchContext context, Scenario scenario, long onset) => Hypothesis.Kind.AddTo(context, scenario, this, onset);
}
