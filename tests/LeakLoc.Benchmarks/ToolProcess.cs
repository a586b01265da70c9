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

    /// <summary>Waits for some runs, and returns the most memory that one had held when it was last looked at.</summary>
    /// <exception cref="InvalidOperationException">A run failed.</exception>
    public static long Wait(params Process[] processes)
    {
        long bytes = 0;
        foreach (var (process, errors) in Array.ConvertAll(processes, each => (each, each.StandardError.ReadToEndAsync())))
        {
            using (process)
            {
                while (!process.WaitForExit(TimeSpan.FromMilliseconds(50)))
                {
                    process.Refresh();
                    bytes = Math.Max(bytes, PeakOf(process));
                }

                _ = process.ExitCode == 0 ? 0 : throw new InvalidOperationException(errors.Result);
            }
        }

        return bytes;
    }

    // It may have ended just now.
    private static long PeakOf(Process process)
    {
        try
        {
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }
}
