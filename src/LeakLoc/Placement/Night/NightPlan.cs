using System.Collections.Immutable;
using LeakLoc.Input;
using LeakLoc.Locators;
using LeakLoc.Readings;

namespace LeakLoc.Placement;

/// <summary>One valve's part in a night. Times count from the model's time zero.</summary>
public sealed record ValveClosure
{
    internal ValveClosure(string link, TimeSpan from, TimeSpan to, ImmutableArray<string> withoutWater) =>
        (Link, From, To, WithoutWater) = (link, from, to, withoutWater);

    /// <summary>The ID of the link.</summary>
    public string Link { get; }

    /// <summary>When it is shut.</summary>
    public TimeSpan From { get; }

    /// <summary>When it is opened again.</summary>
    public TimeSpan To { get; }

    /// <summary>The junctions that are without water for some of that time.</summary>
    public ImmutableArray<string> WithoutWater { get; }
}

/// <summary>Where the loggers go for a day, and which valves are shut in its night. Immutable.</summary>
public sealed record NightPlan
{
    internal NightPlan(SearchResult search, TimeSpan day) => (Search, Day) = (search, day);

    /// <summary>What the readings so far show. The plan is for its largest leak, or for where one would be.</summary>
    public SearchResult Search { get; }

    /// <summary>The midnight at which the planned day begins, since the model's time zero.</summary>
    public TimeSpan Day { get; }

    /// <summary>The loggers at their new places, the most useful first.</summary>
    public ImmutableArray<Sensor> Loggers { get; internal init; } = [];

    /// <summary>In the order in which they are shut.</summary>
    public ImmutableArray<ValveClosure> Closures { get; internal init; } = [];

    /// <summary>The length of pipe that is expected to be left to search afterwards, in m.</summary>
    public double ExpectedLength { get; internal init; }

    /// <summary>All sensors, with the loggers' new stays, for reading the next export.</summary>
    public ImmutableArray<Sensor> Sensors { get; internal init; } = [];

    /// <summary>All operations, with the night's closures.</summary>
    public ImmutableArray<Operation> Operations { get; internal init; } = [];

    /// <summary>Where pressure will fall low or flow will reverse, and why the plan does less than was allowed.</summary>
    public ImmutableArray<Warning> Warnings { get; internal init; } = [];
}
