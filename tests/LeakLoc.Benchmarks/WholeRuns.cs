using LeakLoc.Inp;

namespace LeakLoc.Benchmarks;

/// <summary>Times any run of the tool in units that carry from one machine to another: EPANET's time for nine days of L-Town.</summary>
internal sealed class WholeRuns : IDisposable
{
    private const int DaysInUnit = 9;

    private readonly EpanetPeer? _epanet;

    /// <param name="library">The path of EPANET's shared library.</param>
    /// <param name="unitModel">The path of L-Town. Without both, runs are timed in seconds alone.</param>
    public WholeRuns(string? library, string? unitModel) => _epanet = library is null || unitModel is null
        ? null
        : new EpanetPeer(library, unitModel, InpReader.Read(unitModel).WithPeriod(TimeSpan.FromDays(DaysInUnit)));

    /// <summary>
    /// The seconds that a run takes; those of a unit, which is timed in turn with it, or NaN if there is none; and the run's peak memory.
    /// </summary>
    /// <param name="responseFile">The command with all its arguments but <c>--out</c>.</param>
    public (double Seconds, double Unit, long Bytes) Time(string responseFile)
    {
        var folder = Directory.CreateTempSubdirectory("leakloc-benchmark-");
        try
        {
            long bytes = 0;
            double[] seconds = Timing.Best(
                () => bytes = ToolProcess.Wait(ToolProcess.Start($"@{responseFile}", "--out", folder.FullName)),
                _epanet is null ? null : () => _epanet.Run());
            return (seconds[0], seconds[1], bytes);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public void Dispose() => _epanet?.Dispose();
}
