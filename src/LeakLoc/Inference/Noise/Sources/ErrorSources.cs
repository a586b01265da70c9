using System.Collections.Immutable;
using LeakLoc.Sensitivity;

namespace LeakLoc.Inference;

/// <summary>Every error that the readings are allowed to have. Locating, calibrating and placing all work from this one table.</summary>
/// <remarks>Sizes are standard deviations: metres for loggers and heads, and shares for the rest.</remarks>
internal static class ErrorSources
{
    private static readonly Func<ErrorModel, double?> Noise = errors => errors.DemandNoise;
    private static readonly Func<ErrorModel, double?> Drift = errors => errors.DemandDrift;
    private static readonly Func<ErrorModel, double?> Bias = errors => errors.DemandBias;
    private static readonly Func<ErrorModel, double?> Roughness = errors => errors.RoughnessBias;
    private static readonly Func<ErrorModel, double?> Offset = errors => errors.SensorOffset;

    // Loggers are seldom finer than a centimetre or meters than 0.3%, and no model is truer.
    public static ErrorSource SensorNoise { get; } =
        Stated("logger noise", SensorShape.LoggerNoise, Persistence.Instant, errors => errors.SensorNoise) with { Least = 0.01 };

    public static ErrorSource FlowNoise { get; } =
        Stated("meter noise", SensorShape.MeterNoise, Persistence.Instant, errors => errors.FlowNoise) with { Least = 0.003, Most = 0.2 };

    public static ErrorSource DemandNoise { get; } = Stated(
        "demand noise", DemandShape.Junctions, Persistence.Instant, Noise) with
    { Most = 1.5 };

    public static ErrorSource PatternNoise { get; } =
        new("pattern noise", DemandShape.All, Persistence.Instant, 0.003) { Option = errors => errors.PatternNoise, Most = 1 };

    public static ErrorSource DemandDrift { get; } = Stated("demand drift", DemandShape.All, Persistence.Day, Drift) with { Most = 0.5 };

    public static ErrorSource SensorOffset { get; } =
        Stated("logger offsets", SensorShape.LoggerOffset, Persistence.Permanent, Offset) with { SignatureShare = 0.08 };

    // Nobody surveys the hydrant on which a logger spends one night.
    public static ErrorSource SiteElevation { get; } =
        new("elevations of portable loggers", SiteShape.Instance, Persistence.Permanent, 0.3) { Akin = Offset };

    public static ErrorSource DemandBias { get; } = Stated(
        "junction demands", DemandShape.Junctions, Persistence.Permanent, Bias) with
    { Most = 0.6, SignatureShare = 0.15 };

    public static ErrorSource RoughnessBias { get; } =
        Stated("pipe roughness", RoughnessShape.Pipes, Persistence.Permanent, Roughness) with { Most = 0.3, SignatureShare = 0.4 };

    // A pattern that is further off is reached over several passes. In one, its harmonics would mimic any misfit of a few hours.
    public static ErrorSource DailyPatterns { get; } =
        new("daily patterns", PatternShape.Instance, Persistence.Permanent, 0.03) { Akin = Bias, Most = 0.15 };

    public static ErrorSource BackgroundLeakage { get; } =
        new("background leakage", BackgroundLeakageShape.Zones, Persistence.Permanent, 0.08) { Akin = Bias, Most = 0.5 };

    public static ImmutableArray<ErrorSource> All { get; } =
    [
        new("stated noise", SensorShape.StatedNoise, Persistence.Instant, 1) { IsKnown = true },
        new("noise of ruling readings", InputShape.Noise, Persistence.Instant, 1) { IsKnown = true },
        SensorNoise,
        FlowNoise,
        DemandNoise,
        PatternNoise,
        new("zone demand noise", DemandShape.Zones, Persistence.Instant, 0.003) { Akin = Noise, Most = 1 },
        new("daytime demand", DaytimeShape.All, Persistence.Instant, 0.005) { Akin = Noise, Most = 1 },
        new("daytime demand by zone", DaytimeShape.Zones, Persistence.Instant, 0.005) { Akin = Noise, Most = 1 },
        new("unexplained noise", LatentFactorShape.Instance, Persistence.Instant, 0.8) { Most = 3 },

        new("junction demands, for hours", DemandShape.Junctions, Persistence.Hours, 0.01) { Akin = Noise, Most = 1.5 },
        new("zone demands, for hours", DemandShape.Zones, Persistence.Hours, 0.003) { Akin = Noise, Most = 0.5 },
        new("daytime demand, for hours", DaytimeShape.All, Persistence.Hours, 0.005) { Akin = Noise, Most = 1 },
        new("daytime demand by district, for hours", DaytimeShape.Districts, Persistence.Hours, 0.005) { Akin = Noise, Most = 1 },
        new("loggers, for hours", SensorShape.LoggerOffset, Persistence.Hours, 0.001) { Akin = Noise },
        new("unexplained noise, for hours", LatentFactorShape.Instance, Persistence.Hours, 0.5) { Most = 3 },

        DemandDrift,
        new("zone demands, for a day", DemandShape.Zones, Persistence.Day, 0.003) { Akin = Drift, Most = 0.5 },
        new("junction demands, for a day", DemandShape.Junctions, Persistence.Day, 0.01) { Akin = Drift, Most = 1 },
        new("loggers, for a day", SensorShape.LoggerOffset, Persistence.Day, 0.001) { Akin = Drift },
        new("meters, for a day", SensorShape.MeterGain, Persistence.Day, 0.0003) { Akin = Drift, Most = 0.1 },
        new("unexplained noise, for a day", LatentFactorShape.Instance, Persistence.Day, 0.3) { Most = 3 },

        new("ruling readings, since the baseline", InputShape.Ruling, Persistence.Record, 0.002) { NeedsBaseline = true, Most = 2 },
        new("unmeasured tanks' first levels", FirstLevelShape.Instance, Persistence.Record, 0.1) { IsKnown = true },
        new("the leaks' exponents", LeakExponentShape.Instance, Persistence.Record, 0.2) { IsKnown = true },
        new("the flows of hydrants", WithdrawalShape.Instance, Persistence.Record, 1) { IsKnown = true },
        new("loggers, since the baseline", SensorShape.LoggerOffset, Persistence.Record, 0.001) { NeedsBaseline = true },
        new("district demands, since the baseline", DemandShape.Districts, Persistence.Record, 0.002) { NeedsBaseline = true, Most = 1 },
        new("daily patterns, since the baseline", PatternShape.Instance, Persistence.Record, 0.003) { NeedsBaseline = true, Most = 1 },
        // It starts small, or a large user would hide the leaks near it. Readings that insist can still raise it.
        new("demands, since the baseline", DemandShape.Junctions, Persistence.Record, 0.002) { NeedsBaseline = true, Most = 1 },
        new("junctions' daily patterns", DemandShape.Junctions, Persistence.DailyCycle, 0.02) { Akin = Bias, Most = 1 },
        new("unexplained daily misfit", LatentFactorShape.Instance, Persistence.DailyCycle, 1) { Most = 10 },
        new("loggers' daily misfit", SensorShape.LoggerOffset, Persistence.DailyCycle, 0.002) { Akin = Bias },

        SensorOffset,
        SiteElevation,
        new("offsets of ruling loggers", InputShape.LoggerOffset, Persistence.Permanent, 0.1) { Option = Offset, Most = 2 },
        new("meter gains", SensorShape.MeterGain, Persistence.Permanent, 0.01) { Akin = Offset, Most = 0.1 },
        DemandBias,
        new("district demands", DemandShape.Districts, Persistence.Permanent, 0.03) { Akin = Bias, Most = 0.5, SignatureShare = 0.25 },
        new("zone demands", DemandShape.Zones, Persistence.Permanent, 0.05) { Akin = Bias, Most = 1 },
        DailyPatterns,
        BackgroundLeakage,
        new("background leakage by district", BackgroundLeakageShape.Districts, Persistence.Permanent, 0)
        {
            Akin = Bias,
            Most = 0.5,
            Follows = (BackgroundLeakage, 0.7),
        },
        new("background leakage by junction", BackgroundLeakageShape.Junctions, Persistence.Permanent, 0)
        {
            Akin = Bias,
            Most = 1,
            Follows = (BackgroundLeakage, 1.5),
        },
        RoughnessBias,
        new("roughness by class", RoughnessShape.Classes, Persistence.Permanent, 0.03) { Akin = Roughness, Most = 0.4,
            SignatureShare = 0.4 },
        new("settings and source heads", InputShape.Settings, Persistence.Permanent, 0.1) { Akin = Roughness, Most = 2 },
    ];

    private static ErrorSource Stated(string name, ErrorShape shape, Persistence persistence, Func<ErrorModel, double?> option) =>
        new(name, shape, persistence, option(ErrorModel.Default) ?? 0) { Option = option };
}
