using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Model;

namespace LeakLoc.Tests.Hydraulics;

public class LaneTests
{
    private const int Scenarios = 8;

    public static TheoryData<string> Names => [.. Features.Names];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_width_gives_the_bits_of_the_scalar_run(string feature) => CompareWidths(Features.Named(feature));

    [Fact]
    public void That_holds_on_random_networks_too_whether_or_not_they_converge()
    {
        for (int seed = 0; seed < 8; seed++)
        {
            CompareWidths(InpReader.Parse(RandomNetwork.Text(seed, devices: 0.3)));
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Iterating_allocates_nothing(string feature)
    {
        var prepared = new PreparedNetwork(Features.Named(feature));
        foreach (var simulator in new[] { new Simulator(prepared), new Simulator(prepared, 4) })
        {
            // The first run grows the lists, and the runtime now and then charges the thread for work of its own. The runs are
            // all the same, so anything that the solver allocated would show in every one.
            Enumerable.Range(0, 5).Min(_ => BytesAllocatedByRun(simulator)).Should().Be(0);
        }
    }

    private static long BytesAllocatedByRun(Simulator simulator)
    {
        Begin(simulator, 0);
        long before = GC.GetAllocatedBytesForCurrentThread();
        simulator.MoveTo(12 * 3600);
        simulator.Solve();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private static void CompareWidths(Network network)
    {
        var prepared = new PreparedNetwork(network);
        var alone = Enumerable.Range(0, Scenarios).Select(scenario => Run(new Simulator(prepared), scenario)[0]).ToList();
        alone.Select(bits => bits.Aggregate((a, b) => a ^ b)).Should().OnlyHaveUniqueItems("the scenarios must differ");
        foreach (int width in new[] { 1, 2, 4, 8 })
        {
            // One simulator serves all the batches, so anything that outlasts a reset would show.
            var simulator = new Simulator(prepared, width);
            var together = Enumerable.Range(0, Scenarios / width).SelectMany(batch => Run(simulator, batch * width));
            together.Zip(alone, (a, b) => a.SequenceEqual(b)).Should().AllBeEquivalentTo(true, $"the width is {width}");
        }
    }

    private static List<long>[] Run(Simulator simulator, int firstScenario)
    {
        Begin(simulator, firstScenario);
        List<long>[] bits = [.. Enumerable.Range(0, simulator.Width).Select(_ => new List<long>())];
        for (long time = 0; time <= 12 * 3600; time += 3600)
        {
            simulator.MoveTo(time);
            simulator.Solve();
            for (int lane = 0; lane < simulator.Width; lane++)
            {
                var snapshot = new Snapshot(simulator, lane, time);
                double[] values = [.. snapshot.Heads, .. snapshot.Flows, .. snapshot.LeakFlows, simulator.IsBalanced(lane) ? 1 : 0];
                bits[lane].AddRange(values.Select(BitConverter.DoubleToInt64Bits));
            }
        }

        return bits;
    }

    // Different levels, demands and leaks make the lanes' controls act at different times.
    private static void Begin(Simulator simulator, int firstScenario)
    {
        var network = simulator.Prepared.Network;
        int[] pipes = [.. Enumerable.Range(0, network.Links.Length).Where(link => network.Links[link] is Pipe)];
        simulator.Reset();
        for (int lane = 0; lane < simulator.Width; lane++)
        {
            int scenario = firstScenario + lane;
            var random = new Random(scenario);
            for (int junction = 0; junction < network.JunctionCount; junction++)
            {
                simulator.DemandFactor[junction, lane] = 0.3 + (1.4 * random.NextDouble());
            }

            simulator.Step.Friction.ScaleRoughness(0, lane, 0.8 + (0.05 * scenario));
            foreach (int node in simulator.Prepared.Tanks)
            {
                var tank = (Tank)network.Nodes[node];
                simulator.ImposeHead(node, lane, tank.Elevation + double.Lerp(tank.MinLevel, tank.MaxLevel, scenario / (Scenarios - 1.0)));
            }

            if (scenario == 5)
            {
                simulator.ImposeStatus(simulator.Prepared.Switchable[^1], lane, Override.Closed);
            }

            var (kind, index) = scenario % 3 == 0
                ? (PlaceKind.Node, random.Next(network.JunctionCount))
                : (PlaceKind.Pipe, pipes[random.Next(pipes.Length)]);
            var type = scenario % 2 == 0 ? LeakType.Fixed : LeakType.Orifice;
            if (scenario != 4)
            {
                simulator.AddLeak(
                    lane, new LeakSpec(kind, index, 0.001 * (1 + scenario), random.NextDouble(), type) { Start = 1000 * scenario });
            }
        }
    }
}
