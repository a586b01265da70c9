using System.Collections.Immutable;

namespace LeakLoc.Detectors;

/// <summary>The detectors that come with the library.</summary>
public static class LeakDetectors
{
    /// <summary>Each of them with its default settings.</summary>
    public static ImmutableArray<ILeakDetector> All { get; } =
        [new ProfileDetector(), new CusumDetector(), new ScanDetector(), new ThresholdDetector(), new TrackDetector()];
}
