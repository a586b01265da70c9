using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Tests.Hydraulics;

public class SolverPropertyTests
{
    private static readonly string[] OddNumbers = ["0", "-1", "1e-30", "1e-9", "0.001", "1", "100", "1e6", "1e30", "-1e30"];

    [Fact]
    public void Mass_balances_at_every_junction_and_energy_along_every_link()
    {
        int balanced = 0, unbalanced = 0;
        for (int seed = 0; seed < 150; seed++)
        {
            var simulator = new Simulator(new PreparedNetwork(InpReader.Parse(RandomNetwork.Text(seed), $"seed {seed}")));
            simulator.Solved = () =>
            {
                // An FCV short of its demand, or a PBV across an open valve, leaves numbers too large to check to these digits.
                var state = new Snapshot(simulator, 0, simulator.State.Time[0]);
                bool sane = simulator.IsBalanced(0) && IsWithin(state.Heads, 1000) && IsWithin(state.Flows, 10);
                (balanced, unbalanced) = (balanced + (sane ? 1 : 0), unbalanced + (simulator.IsBalanced(0) ? 0 : 1));
                if (sane)
                {
                    Balances.Check(simulator, state);
                }
            };
            simulator.MoveTo(12 * 3600);
        }

        balanced.Should().BeGreaterThan(2000);
        unbalanced.Should().BeLessThan(balanced / 10, "only controls that contradict each other have no solution");
    }

    [Theory]
    [InlineData("GPM")]
    [InlineData("MGD")]
    [InlineData("CMH")]
    public void The_units_of_the_file_change_nothing(string units) =>
        ChangesNothing((_, seed) => WithoutRules(InpReader.Parse(RandomNetwork.Text(seed, units))));

    [Fact]
    public void The_order_of_the_elements_changes_nothing() => ChangesNothing((network, seed) =>
    {
        var random = new Random(seed);
        return network.With(network.Nodes.OrderBy(_ => random.Next()), network.Links.OrderBy(_ => random.Next()));
    });

    [Fact]
    public void The_direction_of_a_pipe_changes_nothing() => ChangesNothing((network, _) => network.With(
        network.Nodes,
        network.Links.Select(link => link is Pipe pipe && IsPlain(pipe) ? Runs.Part(pipe, pipe.Id, pipe.To, pipe.From, 1) : link)));

    [Fact]
    public void Splitting_a_pipe_changes_nothing() => ChangesNothing((network, seed) =>
    {
        var pipes = network.Links.OfType<Pipe>().Where(IsPlain).ToList();
        return pipes.Count == 0 ? network : network.Split(pipes[seed % pipes.Count], 0.37, new Junction("X", 0));
    });

    [Fact]
    public void Mutated_text_simulates_or_is_refused_with_a_reason()
    {
        var random = new Random(3);
        string[] names = [.. Features.Names];
        int simulated = 0;
        for (int trial = 0; trial < 1500; trial++)
        {
            string[] tokens = Features.TextOf(names[trial % names.Length]).Replace("\n", " \n ", StringComparison.Ordinal).Split(' ');
            int[] numbers = [.. Enumerable.Range(0, tokens.Length).Where(at => tokens[at] is [>= '0' and <= '9', ..])];
            for (int edit = random.Next(4); edit >= 0; edit--)
            {
                tokens[numbers[random.Next(numbers.Length)]] = OddNumbers[random.Next(OddNumbers.Length)];
            }

            if (trial % 4 == 0)
            {
                tokens[random.Next(tokens.Length)] = tokens[random.Next(tokens.Length)];
            }

            string text = string.Join(' ', tokens);
            var error = Record.Exception(() =>
            {
                var leak = Leak.OnPipe("P3", 0.002) with { Type = (LeakType)(trial % 2) };
                var result = InpReader.Parse(text).WithPeriod(TimeSpan.FromHours(3)).Run(leak);
                Assert.All(result.Snapshots, snapshot => Assert.True(snapshot.Flows.ToArray().All(double.IsFinite)));
                Assert.True(result.Warnings.Length > 0 || result.Snapshots.All(snapshot => snapshot.Heads.ToArray().All(double.IsFinite)));
                simulated++;
            });
            Assert.True(error is null or InputException or HydraulicException, $"{error}\n{text}");
        }

        simulated.Should().BeGreaterThan(300);
    }

    private static bool IsWithin(ReadOnlySpan<double> values, double limit) => !values.ToArray().Any(value => Math.Abs(value) > limit);

    private static bool IsPlain(Pipe pipe) =>
        pipe is { HasCheckValve: false, StartsClosed: false, FixedAreaLeakage: 0, VariableAreaLeakage: 0 };

    // A rule's margin is a thousandth of the file's unit, and controls that latch can depend on the path of the iteration.
    private static Network WithoutRules(Network network) =>
        new(network) { Rules = [], Controls = [.. network.Controls.Where(control => control.Node is null)] };

    private static void ChangesNothing(Func<Network, int, Network> change)
    {
        int compared = 0;
        for (int seed = 0; seed < 60; seed++)
        {
            var network = WithoutRules(InpReader.Parse(RandomNetwork.Text(seed)));
            SimulationResult? expected = null;
            if (Record.Exception(() => expected = network.Run()) is null && expected is { Warnings.IsEmpty: true })
            {
                change(network, seed).Run().ShouldHaveHeadsOf(expected, network, 1e-3, $"Seed {seed}");
                compared++;
            }
        }

        compared.Should().BeGreaterThan(20);
    }
}
