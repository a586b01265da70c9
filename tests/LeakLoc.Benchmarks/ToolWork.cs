using System.Diagnostics;
using LeakLoc.Hydraulics;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using static LeakLoc.Benchmarks.ToolProcess;

namespace LeakLoc.Benchmarks;

/// <summary>Times whole runs of the tool, from process start to exit, against the EPANET runs that the same job would need.</summary>
internal sealed class ToolWork : IDisposable
{
    private const int Trials = 20_000;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("leakloc-benchmark-");
    private readonly string _path;
    private readonly Network _network;
    private readonly EpanetPeer? _epanet;
    private readonly string _sensors;
    private int _runs;

    /// <param name="path">The INP file.</param>
    /// <param name="network">The model over 24 hourly instants.</param>
    /// <param name="epanet">EPANET with the same.</param>
    /// <param name="sensors">A sensor file; null for twenty loggers spread through the file's junctions.</param>
    public ToolWork(string path, Network network, EpanetPeer? epanet, string? sensors)
    {
        (_path, _network, _epanet) = (path, network, epanet);
        _sensors = sensors ?? Path.Combine(_folder.FullName, "sensors.csv");
        if (sensors is null)
        {
            using var writer = new StreamWriter(_sensors);
            var loggers = Enumerable.Range(0, 20).Select(i => network.Nodes[(int)((i + 0.5) * network.JunctionCount / 20)].Id).Distinct();
            SensorsCsv.Write(writer, loggers.Select(id => SensorKind.Pressure.At(id)), network.Units);
        }
    }

    public Result Bench()
    {
        double[] seconds = BesideEpanet(() => Wait(StartBench("--threads", "1")));
        return new Result("bench, one core", seconds[0], Trials * seconds[1], $"{Trials:N0} trials of least-squares");
    }

    public Result Threads()
    {
        double[] seconds = Timing.Best(
            () => Wait(StartBench("--threads", "2")),
            () => Wait(StartBench("--threads", "1", "--shard", "1/2"), StartBench("--threads", "1", "--shard", "2/2")));
        return new Result("bench, two threads", seconds[0], seconds[1], "against two one-thread shards, not EPANET");
    }

    /// <param name="method">The locator.</param>
    /// <param name="baselineDays">The leak-free days that it is given as well.</param>
    public Result Locate(string method, int baselineDays)
    {
        var flows = SearchContext.UsualLeakFlow(new PreparedNetwork(_network));
        string leak =
            $"node={_network.Nodes[_network.JunctionCount / 3].Id},flow={1000 * Math.Sqrt(flows.Min * flows.Max)}L/s,type=orifice";
        string[] baseline = baselineDays > 0 ? ["--baseline", Simulate("--duration", $"{(24 * baselineDays) - 1}:00")] : [];
        string readings = Simulate("--duration", "23:00", "--leak", leak);
        double[] seconds = BesideEpanet(() => Wait(Start(
            ["locate", "--measurements", readings, .. baseline, "--method", method, "--threads", "2", "--out", NewFolder()])));
        return new Result($"locate {method}, two cores", seconds[0], _network.JunctionCount * seconds[1],
            $"against {_network.JunctionCount:N0} runs, one for each junction");
    }

    public void Dispose() => _folder.Delete(recursive: true);

    // The seconds of some work, and of one EPANET run. Runs are timed for a second on end, so that both sides meet busy moments.
    private double[] BesideEpanet(Action work)
    {
        double perRun = double.NaN;
        double[] seconds = Timing.Best(work, _epanet is null ? null : Repeat);
        return [seconds[0], perRun];

        void Repeat()
        {
            var clock = Stopwatch.StartNew();
            int runs = 0;
            for (; clock.Elapsed.TotalSeconds < 1; runs++)
            {
                _epanet.Run();
            }

            perRun = double.MinNumber(perRun, clock.Elapsed.TotalSeconds / runs);
        }
    }

    private string NewFolder() => Path.Combine(_folder.FullName, $"run{++_runs}");

    private string Simulate(params string[] options)
    {
        string folder = NewFolder();
        Wait(Start(
        [
            "simulate", .. options, "--step", "1:00", "--out", folder, "--sensor-noise", "0.02m", "--sensor-offset", "0.1m",
            "--demand-noise", "20%", "--demand-drift", "5%", "--demand-bias", "10%", "--roughness-bias", "5%",
        ]));
        return Path.Combine(folder, "measurements.csv");
    }

    private Process StartBench(params string[] options) => Start(
    [
        "bench", .. options, "--method", "least-squares", "--trials", $"{Trials}", "--duration", "23:00", "--step", "1:00",
            "--out", NewFolder(),
        "--demand-noise", "10%",
    ]);

    private Process Start(string[] words) => ToolProcess.Start([words[0], _path, .. words[1..], "--sensors", _sensors]);
}
