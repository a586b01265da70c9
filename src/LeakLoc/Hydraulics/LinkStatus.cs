namespace LeakLoc.Hydraulics;

/// <summary>The state of a link. Up to <see cref="Closed"/> it carries no flow.</summary>
internal enum LinkStatus : byte
{
    /// <summary>A pump that cannot give the head asked of it.</summary>
    NoHead,

    /// <summary>Shut for now by a full or empty tank.</summary>
    Blocked,

    Closed,

    Open,

    /// <summary>A valve that is working to its setting.</summary>
    Active,

    /// <summary>A flow control valve that is wide open and still short of its setting.</summary>
    Starved,
}

/// <summary>What a flow meter says of a link, which overrules the model's controls.</summary>
internal enum Override : byte
{
    None,
    Open,
    Closed,
}
