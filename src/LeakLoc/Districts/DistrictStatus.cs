using System.Collections.Immutable;
using LeakLoc.Detectors;
using LeakLoc.Model;

namespace LeakLoc.Districts;

/// <summary>How far a district's latest readings can be trusted.</summary>
public enum DataHealth
{
    /// <summary>Nothing is amiss.</summary>
    Good,

    /// <summary>A tenth or more of its last day's readings are missing, or come from a dead or frozen logger.</summary>
    Gaps,

    /// <summary>Its night flow is negative, so a meter counts the wrong way or one is not counted.</summary>
    Negative,

    /// <summary>Its last usable reading is a day or more older than most districts'.</summary>
    Silent,

    /// <summary>It could not be watched.</summary>
    Failed,
}

/// <summary>One district's row in the ranking. Flows are in m³/s. Immutable.</summary>
public sealed record DistrictStatus
{
    private const int Week = 7;
    private const double MostMissing = 0.1;

    // Weeps too small to find, at some 50 m of pressure: the usual allowance of 20 L/h for each km and 1.25 L/h for each property.
    private const double BackgroundPerMetre = 20e-6 / TimeOptions.Hour, BackgroundPerProperty = 1.25e-3 / TimeOptions.Hour;

    /// <param name="record">What was found.</param>
    /// <param name="today">The time up to which most districts have been read.</param>
    internal DistrictStatus(DistrictRecord record, DateTime? today)
    {
        (Record, Reliable) = (record, [.. record.Nights.Where(night => night.IsReliable)]);
        LastNight = Reliable.IsEmpty ? null : Reliable[^1];
        for (int end = Week; end <= Reliable.Length; end++)
        {
            double highest = double.NegativeInfinity;
            foreach (var night in Reliable.AsSpan(end - Week, Week))
            {
                highest = Math.Max(highest, night.Flow);
            }

            BestNightFlow = Math.Min(highest, BestNightFlow ?? highest);
        }

        Health = record.Fault is not null ? DataHealth.Failed
            : today - record.LastReading >= TimeSpan.FromDays(1) ? DataHealth.Silent
            : LastNight?.Flow < 0 ? DataHealth.Negative
            : record.MissingShare >= MostMissing ? DataHealth.Gaps
            : DataHealth.Good;
    }

    /// <summary>The district's name.</summary>
    public string Name => Record.Name;

    /// <summary>Its place by <see cref="Recoverable"/>, from 1; null if it could not be watched.</summary>
    public int? Rank { get; internal init; }

    /// <summary>Its place on the last day before this on which it was watched; null if that is not known.</summary>
    public int? EarlierRank { get; internal init; }

    /// <summary>The detector's name; empty if it could not be watched.</summary>
    public string Method => Record.Method;

    /// <summary>Every night with a reading of its inflow.</summary>
    public ImmutableArray<DistrictNight> Nights => Record.Nights;

    /// <summary>The latest night that is reliable; null if none is.</summary>
    public DistrictNight? LastNight { get; }

    /// <summary>The lowest night flow that it has not passed for seven nights in a row; null until there are seven.</summary>
    public double? BestNightFlow { get; }

    /// <summary>The last night's flow above the best.</summary>
    public double? Excess => LastNight?.Flow - BestNightFlow;

    /// <summary>The last night's flow above the customers' night use; null if that is not known.</summary>
    public double? ExcessOverNightUse => LastNight?.Flow - Record.NightUse;

    /// <summary>The loss for each m of mains. It is the excess over the night use or, where that is not known, over the best.</summary>
    public double? LossPerMetre => Loss / Record.Mains;

    /// <summary>The same loss for each property.</summary>
    public double? LossPerProperty => Loss / Record.Properties;

    /// <summary>
    /// What a search could save: the larger of <see cref="Excess"/> and of <see cref="ExcessOverNightUse"/> less the weeps that cannot be
    /// found, with any leak that has begun since the last night. Null if it could not be watched.
    /// </summary>
    public double? Recoverable => Record.Fault is null ? Math.Max(Math.Max(Excess ?? Unjudged, AboveAllowance ?? 0), 0) + SinceNight : null;

    /// <summary>The number of its alarms that have not ended.</summary>
    public int RunningAlarms => Running.Count();

    /// <summary>The sum of the leaks among them.</summary>
    public double RunningFlow => RunningLeaks.Sum(alarm => alarm.LeakFlow ?? 0);

    /// <summary>Whether any leak of its has been placed in its model.</summary>
    public bool HasPlaces => Record.Alarms.Any(alarm => alarm.Id is not null);

    /// <summary>How far its latest readings can be trusted.</summary>
    public DataHealth Health { get; }

    /// <summary>The time of its last usable reading; null if it could not be watched.</summary>
    public DateTime? LastReading => Record.LastReading;

    /// <summary>Why it is where it is, or why it could not be watched, in sentences.</summary>
    public string Reason => Record.Fault ?? DistrictWording.Reason(this);

    /// <summary>What has changed since the last day before this on which it was watched, such as <c>new alarm</c>.</summary>
    public IReadOnlyList<string> Changes => DistrictWording.Changes(this);

    /// <summary>The folder of the shard that it was merged from; null if it was not.</summary>
    public string? ShardFolder { get; internal init; }

    internal DistrictRecord Record { get; }

    internal ImmutableArray<DistrictNight> Reliable { get; }

    internal IEnumerable<AlarmRow> Running => Record.Alarms.Where(alarm => alarm.End is null);

    internal IEnumerable<AlarmRow> RunningLeaks => Running.Where(alarm => alarm.Cause == Cause.Leak);

    internal double? AboveAllowance =>
        ExcessOverNightUse - (BackgroundPerMetre * (Record.Mains ?? 0)) - (BackgroundPerProperty * (Record.Properties ?? 0));

    /// <summary>The running leaks that began too late for the last night to show them.</summary>
    internal double SinceNight => RunningLeaks
        .Where(alarm => !(alarm.Start?.AddSeconds(alarm.Onset) < LastNight?.Date.ToDateTime(new TimeOnly(3, 0))))
        .Sum(alarm => alarm.LeakFlow ?? 0);

    // Until there is a best to compare with, the alarms stand in for the excess.
    private double Unjudged => RunningFlow - SinceNight;

    private double? Loss => (ExcessOverNightUse ?? Excess) is { } loss ? Math.Max(loss, 0) : null;
}
