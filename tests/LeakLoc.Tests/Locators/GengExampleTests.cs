using LeakLoc.Locators;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Sensitivity;
using static System.FormattableString;

namespace LeakLoc.Tests.Locators;

/// <summary>The worked example of Geng et al. 2019: a leak of 6.8 L/s on pipe 1, seen by two loggers and the pump's meter.</summary>
public sealed class GengExampleTests
{
    // Table 1 as each link's ends, and Table 2: its flow per head, in L/s per m.
    private static readonly (string Id, string From, string To, double Conductance)[] Links =
    [
        ("1", "1", "2", 15.634), ("2", "2", "3", 5.6115), ("3", "1", "4", 20.922), ("4", "2", "5", 7.5426), ("5", "3", "6", 6.4862),
        ("6", "4", "5", 18.083), ("7", "5", "6", 1.1417), ("8", "3", "tower", 100.77), ("pump", "well", "1", 5.6233),
    ];

    private static readonly Sensor[] Sensors =
    [
        new("4", SensorKind.Pressure, "4") { Noise = 1 },
        new("6", SensorKind.Pressure, "6") { Noise = 1 },
        new("pump", SensorKind.Flow, "pump") { Noise = 1e-3 },
    ];

    // From SI to the paper's m and L/s.
    private static readonly double[] Scale = [1, 1, 1e3];

    [Fact]
    public void The_pipe_signatures_are_those_of_table_3()
    {
        double[][] table =
        [
            [-0.0828, -0.0409, -0.1055, -0.0908, -0.0124, -0.1134, -0.0624],
            [-0.0165, -0.0130, -0.0180, -0.0206, -0.0757, -0.0221, -0.0833],
            [0.4760, 0.2211, 0.5179, 0.4377, 0.0583, 0.4796, 0.2749],
        ];

        var signatures = Signatures.Compute(Example(), Sensors);

        for (int sensor = 0; sensor < Sensors.Length; sensor++)
        {
            signatures.Of(0, sensor).ToArray().Select(value => value * Scale[sensor] * Rig.Litre)
                .Should().Equal(table[sensor], (ours, theirs) => Math.Abs(ours - theirs) < 0.6e-4, "the paper gives four decimals");
        }
    }

    [Fact]
    public void The_fit_finds_pipe_1_and_leaves_the_residuals_of_table_4()
    {
        double[][] table =
        [
            [-0.0055, 0.0279, 0.0882, 0.0999, -0.3025, 0.1893, 0.1072],
            [0.0145, 0.0927, 0.0142, 0.0541, 1.5893, 0.0499, 0.8179],
            [-0.0005, 0.0106, 0.0184, 0.0233, 1.9986, 0.0471, 0.2723],
        ];
        double[] residuals = [-0.58, -0.1, 3.3e-3];
        var signatures = Signatures.Compute(Example(), Sensors);

        var ranking = new PipeWlsLocator().Search(Example(), Rig.Residuals(Sensors, residuals)).Ranking;

        ranking.First().Should().Equal("1");
        ranking.Best.LeakFlow.Should().BeApproximately(6.93e-3, 0.005e-3);
        foreach (var (pipe, id) in signatures.Places.Ids.Index())
        {
            double[] published = [.. table.Select(row => row[pipe])];
            residuals.Select((residual, sensor) => Scale[sensor] * (residual - (ranking.At(id).LeakFlow * signatures.Of(0, sensor)[pipe])))
                .Should().Equal(published, (ours, theirs) => Math.Abs(ours - theirs) < 1e-4);
            Math.Sqrt(ranking.At(id).Score).Should().BeApproximately(Math.Sqrt(published.Sum(value => value * value)), 2e-4);
        }
    }

    // The paper gives no network, so this is one with its matrices. Heads are chosen freely, and lengths and demands follow from them.
    // The two links that are no candidates are valves with a straight loss curve.
    private static Network Example()
    {
        (string, double)[] chosen = [("well", 55), ("1", 50), ("2", 49), ("3", 48), ("4", 49.5), ("5", 48.5), ("6", 47.5), ("tower", 47.9)];
        var heads = chosen.ToDictionary();
        var demands = heads.Keys.ToDictionary(node => node, _ => 0.0);
        string text = "[RESERVOIRS]|well 55|tower 47.9";
        foreach (var (id, from, to, conductance) in Links)
        {
            bool isPipe = id is not ("8" or "pump");
            double loss = heads[from] - heads[to], flow = conductance * loss * (isPipe ? 1.852 : 1);
            (demands[from], demands[to]) = (demands[from] - flow, demands[to] + flow);

            // Hazen-Williams in feet and cubic feet a second, for a pipe of one foot with a C of 100.
            double length = loss / (4.727 * Math.Pow(flow / 28.317 / 100, 1.852));
            text += isPipe ? Invariant($"|[PIPES]|{id} {from} {to} {length} 304.8 100")
                : Invariant($"|[VALVES]|{id} {from} {to} 300 GPV {id}|[CURVES]|{id} 0 0|{id} {100 * conductance} 100");
        }

        return Rig.Parse(text + "|[JUNCTIONS]" + string.Concat("123456".Select(node => Invariant($"|{node} 0 {demands[$"{node}"]}"))));
    }
}
