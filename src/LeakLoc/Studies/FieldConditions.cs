using LeakLoc.Studies.Field;

namespace LeakLoc.Studies;

/// <summary>What a study's real networks have that no method is told of. Their readings are screened as a user's would be.</summary>
public sealed record FieldConditions
{
    /// <summary>The names of all kinds of surprise, such as <c>hydrant</c>.</summary>
    public static IReadOnlyList<string> SurpriseNames { get; } = [.. Hardship.Surprises.Select(kind => kind.Name)];

    /// <summary>Whether each real network has the faults of a model that nobody has calibrated, each kind at even odds.</summary>
    public bool ModelFaults { get; init; } = true;

    /// <summary>Things that are no new leak, from <see cref="SurpriseNames"/>. Trials take them in turn, one each.</summary>
    public IReadOnlyList<string> Surprises
    {
        get;
        init => field = value.Except(SurpriseNames).Any()
            ? throw new ArgumentException($"The surprises are {string.Join(", ", SurpriseNames)}.", nameof(value))
            : [.. value.Distinct()];
    } = [];
}
