using System.Collections.Immutable;
using System.Globalization;

namespace LeakLoc.Input;

/// <summary>What a warning puts in doubt, from the least to the most.</summary>
internal enum WarningWeight
{
    SomeReadings,
    Sensor,
    Model,
    Answer,
}

/// <summary>Something that did not stop the work but that the user should know.</summary>
/// <param name="Message">One or more whole sentences.</param>
/// <param name="File">The file that it is about; empty if none.</param>
/// <param name="Line">The line, counted from 1; 0 if none.</param>
public sealed record Warning(string Message, string File = "", int Line = 0)
{
    /// <summary>How much it matters. Results list the weightiest first.</summary>
    internal WarningWeight Weight { get; init; }

    /// <summary>The warning as <c>file:line: message</c>, without the parts that it lacks.</summary>
    public override string ToString() => Prefix(File, Line) + Message;

    /// <summary>Each warning once, the weightiest first and otherwise as they came.</summary>
    internal static ImmutableArray<Warning> InOrder(IEnumerable<Warning> warnings) =>
        [.. warnings.Distinct().OrderByDescending(warning => warning.Weight)];

    internal static string Prefix(string file, int line) =>
        file.Length == 0 ? "" : line > 0 ? string.Create(CultureInfo.InvariantCulture, $"{file}:{line}: ") : $"{file}: ";
}
