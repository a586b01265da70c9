using System.Collections.Immutable;

namespace LeakLoc.Placement;

/// <summary>The placement methods that come with the library.</summary>
public static class LoggerPlacers
{
    /// <summary>Each of them with its default settings, the default method first.</summary>
    public static ImmutableArray<ILoggerPlacer> All { get; } = [new InformationPlacer(), new CompromisePlacer()];
}
