namespace LeakLoc.Model;

/// <summary>The [TIMES] of a model in whole seconds, as written. The steps in force follow from them.</summary>
internal sealed record TimeOptions
{
    public const int Hour = 3600;
    public const int Day = 24 * Hour;

    public long Duration { get; init; }

    public long StatedHydraulicStep { get; init; } = Hour;

    public long StatedPatternStep { get; init; } = Hour;

    public long StatedReportStep { get; init; } = Hour;

    public long StatedReportStart { get; init; }

    public long StatedRuleStep { get; init; }

    public long PatternStart { get; init; }

    /// <summary>The time of day at time zero, below 24 hours.</summary>
    public long StartClock { get; init; }

    public long PatternStep => StatedPatternStep > 0 ? StatedPatternStep : Hour;

    public long ReportStep => StatedReportStep > 0 ? StatedReportStep : PatternStep;

    public long HydraulicStep => Math.Min(StatedHydraulicStep > 0 ? StatedHydraulicStep : Hour, Math.Min(PatternStep, ReportStep));

    public long ReportStart => StatedReportStart > Duration ? 0 : StatedReportStart;

    public long RuleStep => Math.Clamp(StatedRuleStep > 0 ? StatedRuleStep : HydraulicStep / 10, 1, HydraulicStep);

    /// <summary>The number of whole pattern steps that have passed at a time.</summary>
    public long PatternPeriod(long time) => (time + PatternStart) / PatternStep;
}
