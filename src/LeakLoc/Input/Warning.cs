using System.Globalization;

namespace LeakLoc.Input;

/// <summary>Something that did not stop the work but that the user should know.</summary>
/// <param name="Message">One or more whole sentences.</param>
/// <param name="File">The file that it is about; empty if none.</param>
/// <param name="Line">The line, counted from 1; 0 if none.</param>
public sealed record Warning(string Message, string File = "", int Line = 0)
{
    /// <summary>The warning as <c>file:line: message</c>, without the parts that it lacks.</summary>
    public override string ToString() => Prefix(File, Line) + Message;

    internal static string Prefix(string file, int line) =>
        file.Length == 0 ? "" : line > 0 ? string.Create(CultureInfo.InvariantCulture, $"{file}:{line}: ") : $"{file}: ";
}
