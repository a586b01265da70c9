using System.Runtime.InteropServices;
using LeakLoc.Model;

namespace LeakLoc.Benchmarks;

/// <summary>One model in an EPANET 2.3 shared library, set up to run as fast as it can: loaded once, no files, no water quality.</summary>
internal sealed class EpanetPeer : IDisposable
{
    // The toolkit's codes.
    private const int Trials = 0, Accuracy = 1, Duration = 0, HydraulicStep = 1, ReportStep = 5, ReportStart = 6, Head = 10;

    private readonly nint _library;
    private readonly nint _project;
    private readonly Network _network;
    private readonly WithInt _begin;
    private readonly WithTime _solve;
    private readonly WithTime _advance;

    /// <param name="library">The path of the shared library.</param>
    /// <param name="path">The INP file.</param>
    /// <param name="network">The same model as LeakLoc runs it, whose period is used.</param>
    public EpanetPeer(string library, string path, Network network)
    {
        (_library, _network) = (NativeLibrary.Load(library), network);
        Check(Call<Create>("EN_createproject")(out _project));
        Check(Call<Open>("EN_open")(_project, path, OperatingSystem.IsWindows() ? "NUL" : "/dev/null", ""));
        Check(Call<WithInt>("EN_setstatusreport")(_project, 0));
        Check(Call<WithText>("EN_setreport")(_project, "MESSAGES NO"));
        Check(Call<SetQuality>("EN_setqualtype")(_project, 0, "", "", ""));
        Check(Call<SetOption>("EN_setoption")(_project, Accuracy, 1e-5));
        Check(Call<SetOption>("EN_setoption")(_project, Trials, 200));
        var times = network.Times;
        (int, long)[] periods =
            [(ReportStart, 0), (Duration, times.Duration), (ReportStep, times.ReportStep), (HydraulicStep, times.HydraulicStep)];
        foreach (var (code, seconds) in periods)
        {
            Check(Call<SetTime>("EN_settimeparam")(_project, code, new CLong((nint)seconds)));
        }

        Check(Call<Plain>("EN_openH")(_project));
        (_begin, _solve, _advance) = (Call<WithInt>("EN_initH"), Call<WithTime>("EN_runH"), Call<WithTime>("EN_nextH"));
    }

    private delegate int Create(out nint project);

    private delegate int Plain(nint project);

    private delegate int Open(nint project, string input, string report, string output);

    private delegate int WithInt(nint project, int value);

    private delegate int WithText(nint project, string text);

    private delegate int WithTime(nint project, out CLong seconds);

    private delegate int SetQuality(nint project, int kind, string name, string unit, string node);

    private delegate int SetOption(nint project, int code, double value);

    private delegate int SetTime(nint project, int code, CLong seconds);

    private delegate int GetValues(nint project, int code, [Out] double[] values);

    /// <summary>Runs the period, starting from the last run's flows, and tells the time of each solve.</summary>
    public void Run(Action<long>? solved = null)
    {
        Check(_begin(_project, 0));
        for (var step = new CLong(1); step.Value > 0; Check(_advance(_project, out step)))
        {
            Check(_solve(_project, out var time));
            solved?.Invoke(time.Value);
        }
    }

    /// <summary>Every node's present head, in m.</summary>
    public double[] Heads()
    {
        double[] heads = new double[_network.Nodes.Length];
        Check(Call<GetValues>("EN_getnodevalues")(_project, Head, heads));
        return Array.ConvertAll(heads, _network.Units.Length.ToSi);
    }

    public void Dispose()
    {
        Call<Plain>("EN_closeH")(_project);
        Call<Plain>("EN_deleteproject")(_project);
    }

    // Codes below 100 are warnings.
    private static void Check(int code)
    {
        if (code >= 100)
        {
            throw new InvalidOperationException($"EPANET gave error {code}.");
        }
    }

    private TFunction Call<TFunction>(string name)
        where TFunction : Delegate => Marshal.GetDelegateForFunctionPointer<TFunction>(NativeLibrary.GetExport(_library, name));
}
