using LeakLoc.Model;

namespace LeakLoc.Placement;

/// <summary>What a crew has for one night, and the limits that it must keep.</summary>
public sealed record NightRequest
{
    /// <summary>How many pressure loggers it can move.</summary>
    public int Loggers { get; init => field = (int)Require.NotNegative(value); }

    /// <summary>The junctions at which a logger may stand; null for any.</summary>
    public IReadOnlyCollection<string>? Among { get; init; }

    /// <summary>The most valves that it shuts, each once.</summary>
    public int Closures { get; init => field = (int)Require.NotNegative(value); }

    /// <summary>The links that it can shut.</summary>
    public IReadOnlyCollection<string> Valves { get; init; } = [];

    /// <summary>The junctions that must never be without water.</summary>
    public IReadOnlyCollection<string> Protected { get; init; } = [];

    /// <summary>The longest that anyone is without water in the night, all closures together.</summary>
    public TimeSpan LongestOutage { get; init; } = TimeSpan.FromMinutes(30);

    /// <summary>The time of day from which valves may be shut.</summary>
    public TimeSpan From { get; init; } = TimeSpan.FromHours(1);

    /// <summary>The time of day by which all are open again.</summary>
    public TimeSpan To { get; init; } = TimeSpan.FromHours(5);
}
