namespace LeakLoc.Cli.Html;

/// <summary>A link to another page, or to a place in this one.</summary>
internal sealed record Anchor(string Text, string Address);

/// <summary>What a table's cell holds. A line break in its text starts the small print.</summary>
internal sealed record Cell(string Text)
{
    public IReadOnlyList<Anchor> Links { get; init; } = [];

    /// <summary>A few words each, which stand out before the text.</summary>
    public IReadOnlyList<string> Marks { get; init; } = [];

    /// <summary>For a box to tick, what a screen reader calls it.</summary>
    public string? Box { get; init; }

    public bool IsEmpty => Text.Length == 0 && Links.Count == 0 && Box is null;
}
