using System.Diagnostics;

namespace LeakLoc.Benchmarks;

/// <summary>Runs the tool as a user would. LEAKLOC names an installed one; otherwise it is the one built beside this program.</summary>
internal static class ToolProcess
{
    public static Process Start(params string[] words)
    {
        string? installed = Environment.GetEnvironmentVariable("LEAKLOC");
        string[] tool = installed is null ? [Path.Combine(AppContext.BaseDirectory, "LeakLoc.Cli.dll")] : [];
        var start = new ProcessStartInfo(installed ?? "dotnet", [.. tool, .. words, "--quiet"]) { RedirectStandardError = true };
        return Process.Start(start) ?? throw new InvalidOperationException("The tool did not start.");
    }

    /// <exception cref="InvalidOperationException">A run failed.</exception>
    public static void Wait(params Process[] processes)
    {
        foreach (var process in processes)
        {
            using (process)
            {
                string error = process.StandardError.ReadToEnd();
                process.WaitForExit();
                _ = process.ExitCode == 0 ? 0 : throw new InvalidOperationException(error);
            }
        }
    }
}
