namespace LeakLoc.Input;

/// <summary>A fault in a user's input: where it is, what is wrong and how to mend it.</summary>
/// <param name="File">The file as the user named it; empty if the fault is in no file.</param>
/// <param name="Line">The line, counted from 1; 0 if the fault belongs to the file as a whole.</param>
/// <param name="Problem">What is wrong, as a sentence.</param>
/// <param name="Fix">What to do about it, as a sentence.</param>
public sealed record InputError(string File, int Line, string Problem, string Fix)
{
    /// <summary>The error as <c>file:line: problem fix</c>.</summary>
    public override string ToString() => $"{Warning.Prefix(File, Line)}{Problem} {Fix}";
}
