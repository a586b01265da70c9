using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Model;
using LeakLoc.Placement;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Tests.Placement;

/// <summary>Networks small enough for the right layout to be known.</summary>
internal static class PlacementFixture
{
    /// <summary>A trunk to Hub, and from there three equal branches of three junctions each, for one instant.</summary>
    public static Network Star { get; } = InpReader.Parse(
        $"""
        [JUNCTIONS]
        Hub 0 2
        {Lines((branch, i) => $"{branch}{i} 0 2")}
        [RESERVOIRS]
        R 60
        [PIPES]
        Trunk R Hub 400 200 110
        {Lines((branch, i) => $"P{branch}{i} {(i == 1 ? "Hub" : $"{branch}{i - 1}")} {branch}{i} 400 100 110")}
        [OPTIONS]
        Units LPS
        """);

    public static Network Hanoi { get; } = InpReader.Read(Repository.PathOf("networks/hanoi.inp"));

    /// <summary>Leaks of 1 to 2 L/s at junctions, with 2 cm of noise as the only error.</summary>
    public static SearchOptions NoiseOnly { get; } = new()
    {
        Candidates = PlaceKind.Node,
        LeakType = LeakType.Fixed,
        LeakFlow = new FlowRange(0.001, 0.002),
        Errors = ErrorModel.None with { SensorNoise = 0.02 },
    };

    public static Sensor[] Loggers(params string[] junctions) =>
        [.. junctions.Select(id => new Sensor($"at {id}", SensorKind.Pressure, id))];

    public static string[] Junctions(this LoggerPlan plan) => [.. plan.Added.Select(logger => logger.Sensor.Element)];

    public static LoggerPlan Assess(Network network, SearchOptions options, Sensor[] sensors, TimeSpan? baseline = null) =>
        LoggerPlanner.For(network, options).Plan(new PlacementRequest(0) { Keep = sensors, Baseline = baseline });

    private static string Lines(Func<char, int, string> line) =>
        string.Join('\n', "ABC".SelectMany(branch => Enumerable.Range(1, 3).Select(i => line(branch, i))));
}
