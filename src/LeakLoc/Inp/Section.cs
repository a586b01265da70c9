namespace LeakLoc.Inp;

/// <summary>The sections of an INP file, in the order of <see cref="SectionHeader"/>'s names.</summary>
internal enum Section
{
    Junctions,
    Reservoirs,
    Tanks,
    Pipes,
    Pumps,
    Valves,
    Controls,
    Rules,
    Demands,
    Emitters,
    Leakage,
    Patterns,
    Curves,
    Status,
    Times,
    Options,
    Coordinates,
    Vertices,
    Tags,
    Title,
    Roughness,
    End,

    /// <summary>Water quality, energy, reporting, labels and whatever is unknown.</summary>
    Skipped,

    /// <summary>What comes before the first header.</summary>
    Preamble,
}
