namespace LeakLoc.Readings.Parsing;

/// <summary>A column of readings.</summary>
/// <param name="Column">Its place, from 0.</param>
/// <param name="Name">What names its sensor in a wide file; in a long file, its header.</param>
/// <param name="Kind">The kind that the header states apart from the name.</param>
/// <param name="Unit">The unit that it states apart from the name, as written; empty if none.</param>
internal sealed record ValueColumn(int Column, string Name, SensorKind? Kind, string Unit)
{
    /// <summary>The unit that the user's layout gives it, whatever the file says; empty if none.</summary>
    public string StatedUnit { get; init; } = "";

    /// <summary>The column that says whether each value is good; -1 if none.</summary>
    public int QualityColumn { get; init; } = -1;

    /// <summary>What the quality column holds for a good reading, if it is a yes or a no; null if it holds codes.</summary>
    public bool? GoodFlag { get; init; }

    /// <summary>The column that gives each value's unit; -1 if none.</summary>
    public int UnitColumn { get; init; } = -1;
}
