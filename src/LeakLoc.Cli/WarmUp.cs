using System.Runtime.CompilerServices;
using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Locators;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Cli;

/// <summary>Locates a leak in a toy network on a spare core, and throws the answer away.</summary>
/// <remarks>
/// Two thirds of a small search is the runtime compiling it. This gets the solver and the locator compiled while the main thread
/// is still reading the command line and the files.
/// </remarks>
internal static class WarmUp
{
    private const string Toy = """
        [JUNCTIONS]
        A 0 1
        B 0 1
        [RESERVOIRS]
        R 50
        [PIPES]
        P R A 500 100 100
        Q A B 500 100 100
        [OPTIONS]
        Units LPS
        [TIMES]
        Duration 8:00
        """;

    /// <summary>Starts it for a search that may use every core, unless the build is native. The process does not wait for it.</summary>
    public static void For(string[] args)
    {
        if (RuntimeFeature.IsDynamicCodeCompiled && args is ["locate", ..] && Environment.ProcessorCount > 1 && !args.Contains("--threads"))
        {
            new Thread(() => Run()) { IsBackground = true }.Start();
        }
    }

    internal static SearchResult Run()
    {
        var network = InpReader.Parse(Toy);
        var experiment = new Experiment(network)
        {
            Leaks = [Leak.OnPipe("Q", 0.001)],
            Sensors = [new Sensor("A", SensorKind.Pressure, "A"), new Sensor("B", SensorKind.Pressure, "B")],
            Errors = ErrorModel.Default,
        };
        return LeakSearch.For(network, new SearchOptions { Threads = 1 }).Locate(experiment.Run().Residuals);
    }
}
