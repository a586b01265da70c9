namespace LeakLoc.Model;

internal enum ActionKind
{
    Open,
    Close,

    /// <summary>A number: see <see cref="LinkAction.Setting"/>.</summary>
    Set,

    /// <summary>A rule's ACTIVE. It leaves the link as it is, and keeps rules of lower priority from it.</summary>
    Hold,
}

/// <summary>What a control or a rule does to a link.</summary>
/// <param name="Link">The link's ID.</param>
/// <param name="Kind">A number given to a pipe is read as open or close, so only pumps and valves are set.</param>
/// <param name="Setting">A pump's speed, or a valve's setting in the units of <see cref="Valve.Setting"/>.</param>
internal sealed record LinkAction(string Link, ActionKind Kind, double Setting = 0);

internal enum ControlTrigger
{
    Time,
    ClockTime,
    Above,
    Below,
}

/// <summary>A simple control. Disabled ones are not kept.</summary>
/// <param name="Action">What it does.</param>
/// <param name="Trigger">When it does so.</param>
/// <param name="Value">Whole seconds since time zero or midnight; or a level or pressure in m above the node's elevation.</param>
/// <param name="Node">The node that is watched; null for the time triggers.</param>
internal sealed record Control(LinkAction Action, ControlTrigger Trigger, double Value, string? Node = null);
