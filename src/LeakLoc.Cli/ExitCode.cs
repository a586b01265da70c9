namespace LeakLoc.Cli;

internal enum ExitCode
{
    /// <summary>Done, with or without warnings.</summary>
    Done = 0,
    Usage = 1,
    BadInput = 2,
    Unsolvable = 3,

    /// <summary>The results of a watch were written, but some of its districts could not be watched.</summary>
    SomeDistricts = 4,

    /// <summary>A fault of the tool itself: EX_SOFTWARE, as in BSD's sysexits.</summary>
    Fault = 70,
    Interrupted = 130,
}

/// <summary>The command line itself is wrong. The message gives the cause and the remedy.</summary>
internal sealed class UsageException(string message) : Exception(message);
