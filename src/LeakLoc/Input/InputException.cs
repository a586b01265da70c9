namespace LeakLoc.Input;

/// <summary>Input that cannot be used. It lists every fault that was found, not only the first.</summary>
public sealed class InputException : Exception
{
    /// <summary>Reports one or more faults.</summary>
    public InputException(params IReadOnlyList<InputError> errors)
        : base(string.Join(Environment.NewLine, errors))
    {
        Errors = [.. errors];
    }

    internal InputException(string file, int line, string problem, string fix, bool isOtherContent = false)
        : this(new InputError(file, line, problem, fix)) => IsOtherContent = isOtherContent;

    /// <summary>The faults, in the order of the input.</summary>
    public IReadOnlyList<InputError> Errors { get; }

    /// <summary>Whether the file holds something else than was asked for, instead of a faulty version of it.</summary>
    internal bool IsOtherContent { get; }
}
