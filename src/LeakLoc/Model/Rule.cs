using System.Collections.Immutable;

namespace LeakLoc.Model;

/// <summary>What a premise looks at, and the unit of its value.</summary>
internal enum RuleVariable
{
    /// <summary>A junction's whole outflow or a tank's net inflow, in m³/s.</summary>
    Demand,

    /// <summary>A node's head, in m.</summary>
    Head,

    /// <summary>A node's head above its elevation, in m. It stands for both LEVEL and PRESSURE.</summary>
    Pressure,

    /// <summary>Seconds until a tank is full.</summary>
    FillTime,

    /// <summary>Seconds until a tank is empty.</summary>
    DrainTime,

    /// <summary>The size of a link's flow, in m³/s.</summary>
    Flow,

    /// <summary>A link's status: see <see cref="Premise.Status"/>.</summary>
    Status,

    /// <summary>A pump's speed or a valve's setting, in the units of <see cref="Valve.Setting"/>.</summary>
    Setting,

    /// <summary>The sum of all positive demands, in m³/s.</summary>
    SystemDemand,

    /// <summary>Whole seconds since time zero.</summary>
    Time,

    /// <summary>Whole seconds since midnight.</summary>
    ClockTime,
}

internal enum Relation
{
    Equal,
    NotEqual,
    Below,
    AtMost,
    Above,
    AtLeast,
}

internal enum RuleStatus
{
    Open,
    Closed,
    Active,
}

/// <summary>One condition of a rule.</summary>
/// <param name="IsOr">Whether OR joins it to the premises before it; otherwise AND does.</param>
/// <param name="Variable">What it looks at.</param>
/// <param name="Element">The node's or link's ID; null for the system's variables.</param>
/// <param name="Relation">How it compares.</param>
/// <param name="Value">What it compares with, in SI.</param>
/// <param name="Tolerance">0.001 of the file's unit for this variable, in SI.</param>
/// <param name="Status">What a status is compared with.</param>
internal sealed record Premise(
    bool IsOr, RuleVariable Variable, string? Element, Relation Relation, double Value, double Tolerance,
        RuleStatus Status = RuleStatus.Open);

/// <summary>A rule-based control. Disabled rules are not kept.</summary>
internal sealed record Rule(
    string Id, ImmutableArray<Premise> Premises, ImmutableArray<LinkAction> Then, ImmutableArray<LinkAction> Else, double Priority);
