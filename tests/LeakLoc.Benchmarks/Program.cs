using System.Runtime.InteropServices;
using LeakLoc.Benchmarks;
using LeakLoc.Inp;
using LeakLoc.Input;
using LeakLoc.Numerics;

const string Usage = """
    Times LeakLoc, and beside it the EPANET 2.3 shared library that EPANET_LIB names, if it is set.

    usage: LeakLoc.Benchmarks [--work W[,W...]] [--sensors F] NET.inp... [--work ...] ...
           LeakLoc.Benchmarks [--unit L-TOWN.inp] --work run NAME.rsp...
           LeakLoc.Benchmarks kernels

    An option holds for the files after it. The kinds of work are:
      day        one day's simulation, warm (the default, with scenarios)
      scenarios  many different days, solver only
      bench      the whole bench process on one core
      threads    the same on two threads, against two shards
      locate     the whole locate process with least-squares
      bayes      the whole locate process with bayes and three days of baseline
      run        any whole process, from a response file with the command and all its arguments but --out

    With --unit, a run's time is also given in units. One is the time that EPANET takes for nine days of that model.

    kernels times our dense algebra against Math.NET and System.Numerics.Tensors.
    """;

string[] known = ["day", "scenarios", "bench", "threads", "locate", "bayes", "run"];
string[] work = known[..2];
string? sensors = null, unitModel = null, library = Environment.GetEnvironmentVariable("EPANET_LIB");
Console.WriteLine(args.Length == 0
    ? Usage
    : $"{RuntimeInformation.FrameworkDescription}, {Environment.ProcessorCount} cores, {64 * Kernel.BestWidth}-bit lanes");
try
{
    for (int i = 0; i < args.Length; i++)
    {
        if (args[i] == "--work" && i + 1 < args.Length && !args[i + 1].Split(',').Except(known).Any())
        {
            work = args[++i].Split(',');
        }
        else if (args[i] == "--sensors" && i + 1 < args.Length)
        {
            sensors = args[++i];
        }
        else if (args[i] == "--unit" && i + 1 < args.Length)
        {
            unitModel = library is null ? throw new InvalidOperationException("--unit needs EPANET. Set EPANET_LIB.") : args[++i];
        }
        else if (args[i] == "kernels")
        {
            KernelWork.All().ToList().ForEach(result => Print("kernel", result));
        }
        else if (args[i].StartsWith('-'))
        {
            Console.Error.WriteLine(Usage);
            return 1;
        }
        else if (work is ["run"])
        {
            TimeRun(args[i]);
        }
        else
        {
            Time(args[i]);
        }
    }
}
catch (Exception error) when (error is InputException or InvalidOperationException or DllNotFoundException)
{
    Console.Error.WriteLine($"error: {error.Message}");
    return 2;
}

return 0;

void Time(string path)
{
    var model = InpReader.Read(path);
    foreach (string kind in work)
    {
        var network = kind is "day" or "scenarios"
            ? model.WithPeriod(TimeSpan.FromHours(24))
            : model.WithPeriod(TimeSpan.FromHours(23), TimeSpan.FromHours(1));
        using var epanet = library is null ? null : new EpanetPeer(library, path, network);
        using var tool = new ToolWork(path, network, epanet, sensors);
        var result = kind switch
        {
            "day" => new SolverWork(network, epanet).Day(),
            "scenarios" => new SolverWork(network, epanet).Scenarios(),
            "bench" => tool.Bench(),
            "threads" => tool.Threads(),
            "locate" => tool.Locate("least-squares", baselineDays: 0),
            "bayes" => tool.Locate("bayes", baselineDays: 3),
            _ => throw new InvalidOperationException("The work 'run' takes response files, so give it a --work of its own."),
        };
        Print(Path.GetFileNameWithoutExtension(path), result);
    }
}

void TimeRun(string responseFile)
{
    using var runs = new WholeRuns(library, unitModel);
    var (seconds, unit, bytes) = runs.Time(responseFile);
    string inUnits = double.IsNaN(unit) ? "" : $" = {seconds / unit,6:0.0#} units of {Show(unit)}";
    Console.WriteLine($"{Path.GetFileNameWithoutExtension(responseFile),-49} {Show(seconds),9}{inUnits} {bytes >> 20,6} MB");
}

static void Print(string subject, Result result)
{
    string rival = double.IsNaN(result.Theirs) ? "" : $" against {Show(result.Theirs),9} = {result.Theirs / result.Ours,6:0.0#} times";
    Console.WriteLine($"{subject,-16} {result.Work,-32} {Show(result.Ours),9}{rival}   ({result.Note})");
}

static string Show(double seconds) => seconds < 1 ? $"{1000 * seconds:G3} ms" : $"{seconds:0.##} s";
