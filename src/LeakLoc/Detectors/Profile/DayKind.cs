namespace LeakLoc.Detectors.Profile;

/// <summary>How far a day's demand may be from the usual. Each kind allows for all that the one before does.</summary>
internal enum DayKind
{
    Ordinary,

    /// <summary>Demand is well above or below the usual, as in a heat wave.</summary>
    Scaled,

    /// <summary>Demand has the shape of a day of rest, or comes early or late.</summary>
    Holiday,
}
