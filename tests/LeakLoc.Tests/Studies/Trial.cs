using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Reports;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Tests.Studies;

/// <summary>Small studies to vary, and a user's own locator.</summary>
internal static class Trial
{
    public static Network Hanoi { get; } = InpReader.Read(Repository.PathOf("networks/hanoi.inp"));

    /// <summary>A reservoir and then junctions A to D in a line, joined by pipes of 100, 200, 300 and 400 m.</summary>
    public static Network Line(string added = "") => InpReader.Parse(
        ("[JUNCTIONS]|A 0 1|B 0 1|C 0 1|D 0 1|[RESERVOIRS]|R 50|[PIPES]|P1 R A 100 150 120|P2 A B 200 150 120|P3 B C 300 150 120|"
        + $"P4 C D 400 150 120|[OPTIONS]|Units LPS|{added}").Replace('|', '\n'),
        "line.inp");

    public static Sensor[] Loggers(params string[] nodes) => [.. nodes.Select(node => new Sensor(node, SensorKind.Pressure, node))];

    /// <summary>One leak of 5 L/s at each junction, with no errors.</summary>
    public static LocatingStudy OnLine(params ILeakLocator[] locators) => new(Line(), Loggers("A", "B", "C", "D"))
    {
        Locators = locators,
        Search = new SearchOptions { Candidates = PlaceKind.Node, Errors = ErrorModel.None, LeakFlow = new FlowRange(0.005, 0.005) },
        Leaks = new LeakPlan { Exhaustive = true },
    };

    /// <summary>Random leaks on pipes under the default errors.</summary>
    public static LocatingStudy OnHanoi(int threads = 1) => new(Hanoi.WithPeriod(TimeSpan.FromHours(3)), Loggers("6", "13", "22", "30"))
    {
        Locators = [new AngleLocator(), new PipeWlsLocator(), new NodeWlsLocator()],
        Search = new SearchOptions { Threads = threads, LeakFlow = new FlowRange(0.05, 0.3) },
        Trials = 75,
    };

    public static string Csv(StudyResult result)
    {
        using var text = new StringWriter();
        StudyCsv.WriteSummary(text, result, result.Units);
        StudyCsv.WriteSizes(text, result, result.Units);
        StudyCsv.WriteLocations(text, result, result.Units);
        StudyCsv.WriteTrials(text, result, result.Units);
        return text.ToString();
    }

    /// <summary>A locator that gives each place the misfit that a function does, and a flow of 4 L/s.</summary>
    public static ILeakLocator Own(Func<LeakProblem, string, double> misfit) => new OwnLocator(misfit);

    /// <summary>The problems that a study poses, in the order of its trials.</summary>
    public static List<LeakProblem> Problems(LocatingStudy study)
    {
        var problems = new List<LeakProblem>();
        var watcher = Own((problem, _) =>
        {
            problems.AddRange(problems.LastOrDefault() == problem ? [] : [problem]);
            return 0;
        });
        var result = (study with { Locators = [watcher], Search = study.Search with { Threads = 1 } }).Run();
        return [.. problems.TakeLast((int)result.Trials)];
    }

    private sealed class OwnLocator(Func<LeakProblem, string, double> misfit) : ILeakLocator
    {
        public string Name => "own";

        public LeakRanking Locate(LeakProblem problem, CancellationToken cancellation = default)
        {
            var places = problem.GetSignatures(cancellation: cancellation).Places;
            return new LeakRanking(
                places, [.. places.Ids.Select(id => misfit(problem, id))], [.. places.Ids.Select(_ => 0.004)], ScoreOrder.LowestFirst);
        }
    }
}
