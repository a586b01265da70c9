using LeakLoc.Hydraulics;
using LeakLoc.Placement;
using LeakLoc.Sensitivity;
using static LeakLoc.Tests.Placement.PlacementFixture;

namespace LeakLoc.Tests.Placement;

public sealed class CompromisePlacerTests
{
    private const double Tolerance = 0.05;

    // Misiunas et al. 2006, eqs. 7 to 9, written out and tried on all 4,495 layouts.
    [Theory]
    [InlineData(0.8)]
    [InlineData(0.1)]
    public void Three_loggers_on_Hanoi_minimise_the_papers_objective(double weight)
    {
        var network = Hanoi.WithPeriod(TimeSpan.Zero);
        string[] ids = [.. network.Nodes.Take(31).Select(node => node.Id)];
        var signatures = Signatures.Compute(network, Loggers(ids), new SearchOptions { Candidates = PlaceKind.Node });
        double[][] s = [.. ids.Select((_, logger) => Array.ConvertAll(signatures.Of(0, logger).ToArray(), Math.Abs))];
        double[] sums = [.. s.Select(row => row.Sum())];
        (int I, int P)[] pairs = [.. from i in Enumerable.Range(0, 31) from p in Enumerable.Range(0, i) select (i, p)];
        double least = pairs.SelectMany(pair => Enumerable.Range(0, pair.P).Select(third => Objective([pair.I, pair.P, third]))).Min();

        var plan = LoggerPlanner.For(network)
            .Plan(new PlacementRequest(3), new CompromisePlacer { SensitivityWeight = weight, RatioTolerance = Tolerance });

        Objective([.. plan.Junctions().Select(id => Array.IndexOf(ids, id))]).Should().BeApproximately(least, 1e-9);

        double Objective(int[] layout)
        {
            int[] m = [.. layout.OrderBy(logger => sums[logger])];
            double first = m.Sum(logger => sums[logger]) / sums.Sum();
            double second =
                pairs.Average(pair => Differ(pair, m[0], m[1]) || Differ(pair, m[0], m[2]) || Differ(pair, m[1], m[2]) ? 1.0 : 0);
            return Math.Sqrt((weight * Math.Pow(1 - first, 2)) + ((1 - weight) * Math.Pow(1 - second, 2)));
        }

        bool Differ((int I, int P) pair, int j, int v) =>
            Math.Abs((s[j][pair.I] / s[v][pair.I]) - (s[j][pair.P] / s[v][pair.P])) > Tolerance;
    }

    [Fact]
    public void Kept_loggers_count_in_the_ratios()
    {
        var plan = LoggerPlanner.For(Star, NoiseOnly).Plan(new PlacementRequest(1) { Keep = Loggers("B3", "C3") }, new CompromisePlacer());

        plan.Junctions().Should().Equal("A3");
    }

    // Taking the cheapest site first leads away from the best pair.
    [Fact]
    public void Exchanges_undo_a_greedy_mistake()
    {
        var search = new LayoutSearch(
            4, others => sites => Array.ConvertAll(sites, site => Cost([.. others.Append(site).Order()])), threads: 1,
            CancellationToken.None);

        int[] greedy = search.Greedy(2, progress: null);

        greedy.Should().Equal(0, 2);
        search.Exchange(greedy, rounds: 3, progress: null).Should().BeEquivalentTo([2, 3]);
        search.Exhaustive(2, progress: null).Should().Equal(2, 3);

        static double Cost(int[] layout) => layout switch { [0] => 8, [0, 2] => 5, [2, 3] => 1, _ => 9 };
    }
}
