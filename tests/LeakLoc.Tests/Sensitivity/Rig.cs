using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Studies;

namespace LeakLoc.Tests.Sensitivity;

/// <summary>Small networks, and readings from them. In INP text a bar stands for a line break.</summary>
internal static class Rig
{
    public const double Litre = 1e-3;

    /// <summary>An upper loop A, B, C fed from R, and a lower loop D, E, F. What joins B to D is left to each test.</summary>
    public const string TwoLoops =
        "[JUNCTIONS]|A 10 3|B 12 4|C 8 5|D 9 6|E 5 2|F 6 3|[RESERVOIRS]|R 80|[PIPES]|P1 R A 500 250 120|P2 A B 400 200 120 3|"
        + "P3 A C 600 150 110|P4 B C 300 100 100|P5 D E 400 150 120|P6 D F 500 100 120|P7 F E 300 100 120|";

    /// <summary>The two loops, joined by a pipe.</summary>
    public const string Joined = TwoLoops + "X B D 200 150 120|";

    public const string Day = "[PATTERNS]|1 0.6 0.5 0.7 1.2 1.4 1.1 0.9 1.3|[TIMES]|Duration 23:00|";

    /// <summary>A pump that fills a tank through the loops, and stops and starts on its level.</summary>
    public const string Pumped =
        "[JUNCTIONS]|A 10 3|B 12 4|C 8 5|D 9 6|E 5 2|F 6 3|[RESERVOIRS]|R 20|[TANKS]|T 50 3 0.5 6 14 0|[PIPES]|P2 A B 400 200 120|"
        + "P3 A C 600 150 110|P4 B C 300 100 100|P5 D E 400 150 120|P6 D F 500 100 120|P7 F E 300 100 120"
        + "|X B D 200 200 120|P8 D T 300 200 120"
        + "|[PUMPS]|U R A HEAD lift|[CURVES]|lift 45 40|[CONTROLS]|LINK U CLOSED IF NODE T ABOVE 5|LINK U OPEN IF NODE T BELOW 2|" + Day;

    public static Network Hanoi { get; } = InpReader.Read(Repository.PathOf("networks/hanoi.inp"));

    public static Network Parse(string text) => InpReader.Parse($"[OPTIONS]|Units LPS|{text}".Replace('|', '\n'), "rig.inp");

    /// <summary>Sensors from a list such as "A B flow:P1 level:T". A bare ID is a pressure.</summary>
    public static Sensor[] Sensors(string list) =>
    [
        .. list.Split(' ').Select(name => name.Split(':') is [var kind, var id]
            ? new Sensor(name, Enum.Parse<SensorKind>(kind, ignoreCase: true), id)
            : new Sensor(name, SensorKind.Pressure, name)),
    ];

    public static Sensor[] AllPressures(Network network) =>
        Sensors(string.Join(' ', network.Nodes.OfType<Junction>().Select(node => node.Id)));

    public static ExperimentResult Observe(Network network, string sensors, params Leak[] leaks) =>
        new Experiment(network) { Sensors = Sensors(sensors), Leaks = leaks }.Run();

    /// <summary>Residuals in SI, with a row for each hour from time zero. NaN is a gap.</summary>
    public static ReadingSet Residuals(IReadOnlyList<Sensor> sensors, params double[][] rows) => new(
        sensors,
        [new ReadingCase(
            "", [.. sensors.Select((_, i) => new TimeSeries(rows.Select((row, hour) => (TimeSpan.FromHours(hour), row[i]))))])])
    {
        AreResiduals = true,
    };

    /// <summary>
    /// The same readings, each moved in time or value by a function of its sensor's name, hour and value. NaN leaves it out.
    /// </summary>
    public static ReadingSet Changed(this ReadingSet set, Func<string, double, double, (double Hour, double Value)> change) =>
        set.WithCases(
        set.Cases.Select(each => each with
        {
            Series =
            [
                .. each.Series.Select((series, sensor) => new TimeSeries(Enumerable.Range(0, series.Count)
                    .Select(i => change(set.Sensors[sensor].Name, series.Seconds[i] / 3600.0, series.Values[i]))
                    .Select(reading => (TimeSpan.FromHours(reading.Hour), reading.Value)))),
            ],
        }));

    public static SearchResult Search(
        this ILeakLocator locator, Network network, ReadingSet readings, SearchOptions? options = null, ReadingSet? baseline = null) =>
        LeakSearch.For(network, options ?? new SearchOptions { Candidates = PlaceKind.Node }).Locate(readings, baseline, [locator]);

    public static Candidate At(this LeakRanking ranking, string id) => ranking.Candidates.Single(candidate => candidate.Id == id);

    public static IEnumerable<string> First(this LeakRanking ranking) =>
        ranking.Candidates.Where(each => each.Rank == 1).Select(each => each.Id);

    public static string Said(this SearchResult result) => string.Join('\n', result.Warnings.Select(warning => warning.Message));

    /// <summary>A sensor's residuals as the locator saw them.</summary>
    public static double[] Seen(this SearchResult result, string sensor) =>
        [.. result.Answers[0].Fits.Single(fit => fit.Sensor.Name == sensor).Measured];
}
