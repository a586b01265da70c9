using LeakLoc.Input;

namespace LeakLoc.Readings;

/// <summary>What people did.</summary>
public enum OperationKind
{
    /// <summary>They kept a link shut.</summary>
    Shut,

    /// <summary>They kept a link open.</summary>
    Open,

    /// <summary>They took water at a junction, as from a hydrant.</summary>
    Draw,

    /// <summary>They mended the leak on a pipe, or that of an alarm.</summary>
    Mended,

    /// <summary>They found a sensor's readings useless, or an alarm to be nothing.</summary>
    Ignore,
}

/// <summary>One thing that people did to the network or its sensors.</summary>
/// <param name="Kind">What they did.</param>
/// <param name="Id">The ID of the link or junction, or the name of the sensor or alarm.</param>
public sealed record Operation(OperationKind Kind, string Id)
{
    /// <summary>When it began; null for before any reading.</summary>
    public ReadingTime? From { get; init; }

    /// <summary>The first moment at which it no longer held; null if it still does.</summary>
    public ReadingTime? To { get; init; }

    /// <summary>What a draw took, in m³/s; null to have it fitted.</summary>
    public double? Flow { get; init; }

    /// <summary>Whether it changes how water flows while it lasts.</summary>
    internal bool IsHydraulic => Kind is OperationKind.Shut or OperationKind.Open or OperationKind.Draw;

    /// <summary>Whether an ID is written as an alarm's name is.</summary>
    internal static bool NamesAlarm(string id) =>
        id.Split(' ') is [.., var word, [>= '1' and <= '9', ..] number]
        && word.Equals("alarm", StringComparison.OrdinalIgnoreCase) && number.All(char.IsAsciiDigit);

    /// <summary>Its file and line, for messages.</summary>
    internal (string File, int Line) Origin { get; init; } = ("", 0);

    internal Interval During(DateTime? start) => Interval.Of(From, To, start);

    internal InputException Error(string problem, string fix) => new(Origin.File, Origin.Line, problem, fix);
}
