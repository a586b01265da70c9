using System.Collections.Immutable;
using LeakLoc.Model;
using LeakLoc.Numerics;
using LeakLoc.Readings;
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

/// <summary>One kind of thing that may have happened. To add one, derive from this and list it in <see cref="EventRates.All"/>.</summary>
/// <remarks>Keep no state.</remarks>
internal abstract class EventKind
{
    public abstract Cause Cause { get; }

    public abstract Linearity Linearity { get; }

    /// <summary>How many such events a case holds on average, before its readings are seen.</summary>
    public double Rate { get; init; }

    /// <summary>The part of a model in which it is a fault, and how many such a model that nobody has checked holds on average.</summary>
    public (ModelParts Part, double Count) AsFault { get; init; }

    /// <summary>Whether it means anything only against a baseline.</summary>
    public virtual bool NeedsBaseline => false;

    /// <summary>When its events hold.</summary>
    public virtual Course Course => Course.Always;

    /// <summary>Whether its events begin or end within the readings.</summary>
    public bool IsTimed => Course != Course.Always;

    /// <summary>Whether one of its events counts only once it has been simulated. Its size is then a share of that effect.</summary>
    public bool NeedsSimulation => Linearity == Linearity.ScreenOnly;

    /// <summary>How many are expected in a search or a calibration.</summary>
    public virtual double ExpectedIn(SearchContext context) =>
        context.Calibrated is not { } parts ? Rate : (parts & AsFault.Part) == ModelParts.None ? 0 : AsFault.Count;

    /// <summary>Every place where it may happen. A catalog makes them its own, and of this kind.</summary>
    public abstract IEnumerable<Hypothesis> Hypotheses(SearchContext context);

    /// <summary>The derivatives of what <see cref="AddTo"/> does, which the hypotheses' columns index. No caller changes them.</summary>
    public abstract Matrix Columns(ResponseSet responses);

    /// <summary>-1 for one of those columns that an event's effect runs against, and otherwise 1.</summary>
    public virtual double SignOf(SearchContext context, int column) => 1;

    /// <summary>A scenario in which an event of this kind holds too, through a course.</summary>
    public abstract Scenario AddTo(SearchContext context, Scenario scenario, Event happened, Course course);

    /// <summary>A phrase such as <c>a leak of 2.6 L/s near pipe P200</c>, given the size without its sign in the user's unit.</summary>
    public abstract string Describe(SearchContext context, Event happened, string size);

    /// <summary>The check that shows whether it has happened, such as <c>Checking the valves at P7</c>.</summary>
    public abstract string CheckFor(Event happened);

    /// <summary>An event in one of the solved network's links, which is as likely as one in any of the user's that it is made of.</summary>
    protected Hypothesis InLink(SearchContext context, int link, SizePrior sizes, double degree = 0)
    {
        ImmutableArray<string> series =
            [.. context.Skeleton.Members(link).Where(member => context.Calibrated is null || member is Pipe).Select(member => member.Id)];
        return new Hypothesis(this, link, context.Network.Links[link].Id, (link, link), sizes)
        {
            Series = series,
            Weight = series.Length,
            Degree = degree,
        };
    }
}

/// <summary>What an event happens to. These are the library's kinds of element, in their order.</summary>
internal enum Subject
{
    Pipe,
    Node,
    Link,
    Sensor,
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

    public Cause Cause { get; } = kind.Cause;

    public int Index => index;

    public string Id => id;

    public (int Start, int End) Columns => columns;

    public SizePrior Sizes => sizes;

    /// <summary>The shares of the way from the one column to the other at which the place starts and ends.</summary>
    public (double From, double To) Extent { get; init; } = (0, 1);

    /// <summary>The IDs of all the links in series for which it stands, its own among them; none if it stands only for itself.</summary>
    public ImmutableArray<string> Series { get; init; } = [];

    public Subject Subject { get; init; } = Subject.Link;

    /// <summary>The kind of reading whose unit its size has; null for a bare number.</summary>
    public SensorKind? SizeKind { get; init; }

    /// <summary>How likely it is beforehand, beside the others of its kind.</summary>
    public double Weight { get; init; } = 1;

    /// <summary>For an event that has no size but several degrees, which of them it is.</summary>
    public double Degree { get; init; }

    /// <summary>Its place in its catalog.</summary>
    public int Number { get; private init; }

    public bool Names(string place) => place == id || Series.Contains(place);

    /// <summary>The share of the way from the one column to the other, at a share of the way along the place.</summary>
    public double ShareAt(double position) => double.Lerp(Extent.From, Extent.To, position);

    /// <summary>The same as one of a kind, at a place in a catalog, and with its own weight or another.</summary>
    public Hypothesis As(EventKind other, int number, double? weight = null) => new(other, index, id, columns, sizes)
    {
        Extent = Extent,
        Series = Series,
        Subject = Subject,
        SizeKind = SizeKind,
        Weight = weight ?? Weight,
        Degree = Degree,
        Number = number,
    };
}

/// <summary>A leak's share at one junction, in m³/s.</summary>
internal readonly record struct JunctionOutflow(int Junction, double Flow);

/// <summary>A hypothesis with a size, and for a pipe's leak a share of the way along it.</summary>
internal sealed record Event(Hypothesis Hypothesis, double Size, double Position = 0.5)
{
    /// <summary>For a leak that is a hole, the mean root of the pressure that drives it; otherwise 0.</summary>
    public double RootPressure { get; init; }

    /// <summary>For a link that is only partly shut, the m of the further loss m·q² that gives it its size; otherwise 0.</summary>
    public double Throttle { get; init; }

    public Cause Cause => Hypothesis.Cause;

    /// <summary>A leak's flow, shared between the junctions at its ends. An end at a tank has none.</summary>
    public IEnumerable<JunctionOutflow> Outflows(LeakColumns columns)
    {
        var (start, end) = Hypothesis.Columns;
        double share = Hypothesis.ShareAt(Position);
        JunctionOutflow[] ends = [new(columns.Junction(start), (1 - share) * Size), new(columns.Junction(end), share * Size)];
        return ends.Where(each => each.Junction >= 0);
    }

    public Scenario AddTo(SearchContext context, Scenario scenario) =>
        Hypothesis.Kind.AddTo(context, scenario, this, Hypothesis.Kind.Course);
}
