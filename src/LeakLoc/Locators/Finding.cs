using System.Collections.Immutable;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Readings;

namespace LeakLoc.Locators;

/// <summary>What kind of thing a finding's place is.</summary>
public enum ElementKind
{
    /// <summary>A pipe that leaks.</summary>
    Pipe,

    /// <summary>A junction that leaks, or a reservoir whose head has changed.</summary>
    Node,

    /// <summary>A pipe, valve or pump that has been shut, opened or set.</summary>
    Link,

    /// <summary>A sensor.</summary>
    Sensor,
}

/// <summary>One place where a finding may be.</summary>
/// <param name="Kind">What it is.</param>
/// <param name="Id">Its ID, or a sensor's name.</param>
/// <param name="Probability">That the finding is here, given that it is real.</param>
public sealed record FindingPlace(ElementKind Kind, string Id, double Probability)
{
    /// <summary>A leak's flow, or the change in a setting or a sensor's reading, in SI; null for a link that was shut or opened.</summary>
    public double? Size { get; internal init; }

    /// <summary>The lower end of the range that holds the size with the search's confidence.</summary>
    public double? SizeLow { get; internal init; }

    /// <summary>The upper end of that range.</summary>
    public double? SizeHigh { get; internal init; }

    /// <summary>The kind of reading whose unit the size has; null for a bare number, such as a pump's speed.</summary>
    public SensorKind? SizeKind { get; internal init; }
}

/// <summary>Something that the readings show to have happened.</summary>
public sealed record Finding
{
    internal Finding(Cause cause, double chance, ImmutableArray<FindingPlace> places) => (Cause, Chance, Places) = (cause, chance, places);

    /// <summary>What it is.</summary>
    public Cause Cause { get; }

    /// <summary>The probability that it is real, and has this cause.</summary>
    public double Chance { get; }

    /// <summary>Its search area: the fewest places that hold it with the search's confidence, likeliest first.</summary>
    public ImmutableArray<FindingPlace> Places { get; }

    /// <summary>For a leak, every place ranked; null for any other cause.</summary>
    public LeakRanking? Ranking { get; internal init; }

    /// <summary>A sentence on what its cause and places leave unsaid, such as a sensor's fault or a draw's hours; null for none.</summary>
    public string? Description { get; internal init; }

    /// <summary>Another cause that would explain the same readings, and what would settle it; null if there is none worth naming.</summary>
    public string? Alternative { get; internal init; }

    /// <summary>Every place with its size; none if it is no event of the model.</summary>
    internal PlaceFit[] Fits { get; init; } = [];

    /// <summary>The log-likelihood that it adds to the other findings; 0 if it is not the model that shows it.</summary>
    internal double Gain { get; init; }

    /// <summary>The mix-up that it is; otherwise null.</summary>
    internal Mixup? Mixup { get; init; }
}
