using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Model;

namespace LeakLoc.Tests.Hydraulics;

internal static class Runs
{
    /// <summary>A network in L/s and m from its sections, with a bar for each line break.</summary>
    public static Network Parse(string text) => InpReader.Parse($"[OPTIONS]|Units LPS|{text}".Replace('|', '\n'), "test.inp");

    public static SimulationResult Run(this Network network, params Leak[] leaks) => HydraulicSolver.For(network).Simulate(leaks);

    public static Snapshot First(this Network network, params Leak[] leaks) => network.WithPeriod(TimeSpan.Zero).Run(leaks).Snapshots[0];

    /// <summary>Hazen-Williams in m, from the EPANET manual's formula in feet and cfs.</summary>
    public static double HazenWilliams(double flow, double length, double diameter, double roughness) =>
        Math.Sign(flow) * 4.727 * length * Math.Pow(Math.Abs(flow) / 0.028317 / roughness, 1.852) / Math.Pow(diameter / 0.3048, 4.871);

    /// <summary>The same network with other nodes and links.</summary>
    public static Network With(this Network network, IEnumerable<Node> nodes, IEnumerable<Link> links) =>
        new([.. nodes], links) { Options = network.Options, Times = network.Times, Controls = network.Controls, Rules = network.Rules };

    /// <summary>Cuts a pipe at a new junction. Its first part keeps its ID, its check valve and its status.</summary>
    public static Network Split(this Network network, Pipe pipe, double position, Junction middle)
    {
        var first = Part(
            pipe, pipe.Id, pipe.From, middle.Id, position) with
        { HasCheckValve = pipe.HasCheckValve, StartsClosed = pipe.StartsClosed };
        var second = Part(pipe, "rest", middle.Id, pipe.To, 1 - position);
        return network.With(
            [.. network.Nodes, middle], [.. network.Links.Select(link => ReferenceEquals(link, pipe) ? first : link), second]);
    }

    public static Pipe Part(Pipe pipe, string id, string from, string to, double share) =>
        new(id, from, to, share * pipe.Length, pipe.Diameter, pipe.Roughness) { MinorLoss = share * pipe.MinorLoss };

    /// <summary>Requires the same head at each of a network's nodes at each report time.</summary>
    public static void ShouldHaveHeadsOf(
        this SimulationResult actual, SimulationResult expected, Network network, double tolerance, string what)
    {
        actual.Snapshots.Length.Should().Be(expected.Snapshots.Length);
        foreach (var (got, wanted) in actual.Snapshots.Zip(expected.Snapshots))
        {
            foreach (var node in network.Nodes)
            {
                var (a, b) = (got.Head(node.Id), wanted.Head(node.Id));
                if (!a.Equals(b) && !(Math.Abs(a - b) <= tolerance))
                {
                    Assert.Fail($"{what}: the head at {node.Id} at {got.Time} is {a}, not {b}.");
                }
            }
        }
    }
}
