using System.Text.RegularExpressions;

namespace LeakLoc.Cli.Output;

/// <summary>The library's messages name its own options, as in <c>ReadingOptions.DateFormat</c>. The tool has flags for them.</summary>
internal static partial class FlagNames
{
    /// <summary>What the tool's user types for each member of a library type: a flag, a flag with its value, or a command.</summary>
    public static IReadOnlyDictionary<string, string> ByMember { get; } = new Dictionary<string, string>
    {
        ["ReadingOptions.Sensors"] = "--sensors",
        ["ReadingOptions.CoordinateSystem"] = "--crs",
        ["ReadingOptions.Units"] = "--units",
        ["ReadingOptions.AreResiduals"] = "--residuals",
        ["ReadingOptions.Start"] = "--start",
        ["ReadingOptions.From"] = "--from",
        ["ReadingOptions.To"] = "--to",
        ["ReadingOptions.DateFormat"] = "--date-format",
        ["ReadingOptions.TimeZone"] = "--time-zone",
        ["ReadingOptions.TimeZoneId"] = "--time-zone",
        ["ReadingOptions.Atmosphere"] = "--atmosphere",
        ["ReadingOptions.Encoding"] = "--encoding",
        ["SearchOptions.Candidates"] = "--candidates",
        ["SearchOptions.Confidence"] = "--confidence",
        ["SearchOptions.LeakFlow"] = "--leak-flow",
        ["SearchOptions.LeakType"] = "--leak-type",
        ["SearchOptions.Signatures"] = "--by",
        ["SearchOptions.Step"] = "--step",
        ["SearchOptions.Threads"] = "--threads",
        ["SignatureMethod.Analytic"] = "--by analytic",
        ["SignatureMethod.Perturbation"] = "--by perturbation",
        ["ErrorModel.DemandBias"] = "--demand-bias",
        ["ErrorModel.DemandDistribution"] = "--demand-distribution",
        ["ErrorModel.DemandDrift"] = "--demand-drift",
        ["ErrorModel.DemandNoise"] = "--demand-noise",
        ["ErrorModel.FlowNoise"] = "--flow-noise",
        ["ErrorModel.LevelNoise"] = "--level-noise",
        ["ErrorModel.PatternNoise"] = "--pattern-noise",
        ["ErrorModel.ResidualNoise"] = "--residual-noise",
        ["ErrorModel.RoughnessBias"] = "--roughness-bias",
        ["ErrorModel.SensorNoise"] = "--sensor-noise",
        ["ErrorModel.RelativeNoise"] = "--sensor-noise",
        ["ErrorModel.SensorOffset"] = "--sensor-offset",
        ["ErrorModel.SensorResolution"] = "--sensor-resolution",
        ["Georeference.System"] = "--crs",
        ["Network.Duration"] = "--duration",
        ["BinarizationLocator.ResidualThreshold"] = "--residual-threshold",
        ["BinarizationLocator.SignatureThreshold"] = "--signature-threshold",
        ["ClassifierLocator.FilterOrder"] = "--filter-order",
        ["ClassifierLocator.Precision"] = "--class-precision",
        ["LeakWatch.Detect"] = "leakloc detect",
        ["Inflow.Parse"] = "--inflow",
        ["ProfileDetector.Threshold"] = "--deviations",
        ["CusumDetector.Averaging"] = "--averaging",
        ["CusumDetector.Drift"] = "--drift",
        ["CusumDetector.Forgetting"] = "--forgetting",
        ["ScanDetector.FalseAlarmRate"] = "--false-alarm-rate",
        ["ScanDetector.LeakSizes"] = "--leak-sizes",
        ["ScanDetector.Samples"] = "--samples",
        ["ScanDetector.Split"] = "--split",
        ["ScanDetector.Window"] = "--window",
        ["ThresholdDetector.Threshold"] = "--threshold",
        ["ThresholdDetector.Window"] = "--window",
        ["PlacementRequest.Among"] = "--among",
        ["PlacementRequest.Baseline"] = "--baseline-duration",
        ["PlacementRequest.BlindDistance"] = "--blind-distance",
        ["PlacementRequest.Count"] = "--count",
        ["PlacementRequest.Keep"] = "--keep",
        ["CompromisePlacer.RatioTolerance"] = "--ratio-tolerance",
        ["CompromisePlacer.SensitivityWeight"] = "--sensitivity-weight",
        ["LeakPlan.Exhaustive"] = "--exhaustive",
        ["LeakPlan.FlowTolerance"] = "--flow-tolerance",
        ["LeakPlan.Flows"] = "--true-flow",
        ["LeakPlan.Places"] = "--leak-at",
        ["LeakPlan.Position"] = "--leak-position",
        ["LeakPlan.Starts"] = "--leak-start",
        ["LocatingStudy.Baseline"] = "--baseline-duration",
        ["LocatingStudy.KnownFlowOffset"] = "--known-flow-offset",
        ["LocatingStudy.LeakCount"] = "--leaks",
        ["LocatingStudy.ShutPipes"] = "--shut-pipes",
        ["LocatingStudy.NearDistance"] = "--within-distance",
        ["LocatingStudy.NearHops"] = "--within-hops",
        ["LocatingStudy.Seed"] = "--seed",
        ["LocatingStudy.Trials"] = "--trials",
        ["LocatingStudy.Window"] = "--window",
        ["DetectionStudy.Baseline"] = "--baseline-duration",
        ["DetectionStudy.Inflow"] = "--inflow",
        ["DetectionStudy.Seed"] = "--seed",
        ["DetectionStudy.Trials"] = "--trials",
        ["DetectionStudy.Windows"] = "--window",
        ["StudyStorage.Folder"] = "--out",
        ["StudyStorage.Shard"] = "--shard",
        ["StoredTrials.Overwrite"] = "--overwrite",
        ["StoredTrials.Resume"] = "--resume",
    };

    /// <summary>A message with each option that has a flag named by that flag.</summary>
    public static string Rewrite(string message) =>
        Member().Replace(message, match => ByMember.GetValueOrDefault(match.Value, match.Value));

    // Names from a user's files are quoted, and paths have separators or an extension.
    [GeneratedRegex(@"(?<![\w'/\\.])[A-Z][A-Za-z]+\.[A-Z][A-Za-z]+(?![\w'/\\]|\.\w)")]
    private static partial Regex Member();
}
