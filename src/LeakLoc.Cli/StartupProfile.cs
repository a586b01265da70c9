using System.Runtime;

namespace LeakLoc.Cli;

/// <summary>Has the runtime compile on a spare core what the last run of the same command needed, until it is disposed.</summary>
/// <remarks>The runtime neither locks its list nor writes it in one step, so each process works on a copy of its own.</remarks>
internal sealed class StartupProfile : IDisposable
{
    private readonly string _shared;
    private readonly string _own;

    private StartupProfile(string folder, string command)
    {
        (_shared, _own) = (Path.Combine(folder, $"{command}.jit"), Path.Combine(folder, Path.GetRandomFileName()));
        Try(() => File.Copy(_shared, _own));
        ProfileOptimization.SetProfileRoot(folder);
        ProfileOptimization.StartProfile(Path.GetFileName(_own));
        Try(() => File.Delete(_own));
    }

    /// <summary>Starts it for a command that fits a model and may use every core; otherwise null.</summary>
    /// <param name="args">The command line.</param>
    /// <param name="userData">The folder for this user's program data. It may be empty or unusable, which only costs time.</param>
    public static StartupProfile? For(string[] args, string userData)
    {
        string? command = args switch
        {
            ["locate" or "detect" or "calibrate" or "place" or "plan", ..] => args[0],
            [['@', ..], ..] => "file",
            _ => null,
        };
        string folder = Path.Combine(userData, "LeakLoc");
        return command is not null && userData != "" && !args.Contains("--threads") && Try(() => Directory.CreateDirectory(folder))
            ? new StartupProfile(folder, command)
            : null;
    }

    public void Dispose()
    {
        ProfileOptimization.StartProfile(null);
        Try(() => File.Move(_own, _shared, overwrite: true));
        Try(() => File.Delete(_own));
    }

    private static bool Try(Action action)
    {
        try
        {
            action();
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
