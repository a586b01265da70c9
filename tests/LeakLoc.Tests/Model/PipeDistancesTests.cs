using LeakLoc.Inp;
using LeakLoc.Model;
using LeakLoc.Tests.Inp;

namespace LeakLoc.Tests.Model;

public class PipeDistancesTests
{
    // R -1000- A -500- B, a shorter way from A to B through C and a valve, and an island.
    private static readonly Network Loop = SmallInp.Parse(
        "[JUNCTIONS]|C 0|D 0|X 0|Y 0|[PIPES]|AC C A 100 1 1 CLOSED|DB D B 60 1 1|XY X Y 1 1 1|[VALVES]|V C D 100 TCV 1");

    [Theory]
    [InlineData("A", "A", 0, 0)]
    [InlineData("A", "B", 160, 1)]
    [InlineData("D", "R", 1100, 3)]
    [InlineData("C", "D", 0, 1)]
    [InlineData("A", "X", double.PositiveInfinity, double.PositiveInfinity)]
    public void Nodes_are_as_far_apart_as_the_shortest_path(string a, string b, double metres, double hops)
    {
        var distances = new PipeDistances(Loop);

        distances.Between(Loop.FindNode(a)!, Loop.FindNode(b)!).Should().Be(metres);
        distances.BetweenNodes(Loop.NodeIndex(a), Loop.NodeIndex(b), PathMeasure.Hops).Should().Be(hops);
    }

    [Theory]
    [InlineData("P", "P", 0, 0)]
    [InlineData("P", "S", 750, 1)]
    [InlineData("P", "DB", 630, 2)]
    [InlineData("AC", "V", 50, 1)]
    public void Links_are_measured_between_their_midpoints(string a, string b, double metres, double hops)
    {
        var distances = new PipeDistances(Loop);

        distances.Between(Loop.FindLink(a)!, Loop.FindLink(b)!).Should().Be(metres);
        distances.BetweenLinks(Loop.LinkIndex(a), Loop.LinkIndex(b), PathMeasure.Hops).Should().Be(hops);
    }

    [Fact]
    public void A_search_that_ends_early_agrees_with_a_full_one_from_the_other_end()
    {
        var town = InpReader.Read(Repository.PathOf("networks/town.inp"));
        var distances = new PipeDistances(town);

        Enumerable.Range(0, town.Links.Length).AsParallel().AsOrdered().Select(link => distances.BetweenLinks(link, 300))
            .Should().Equal(distances.FromLink(300), (a, b) => Math.Abs(a - b) < 1e-9);
        Enumerable.Range(0, town.Nodes.Length).Select(node => distances.BetweenNodes(node, 7, PathMeasure.Hops))
            .Should().Equal(distances.FromNode(7, PathMeasure.Hops));
    }

    [Fact]
    public void An_element_of_another_network_is_refused() =>
        new PipeDistances(SmallInp.Parse()).Invoking(distances => distances.Between(Loop.Nodes[0], Loop.FindNode("X")!))
            .Should().Throw<ArgumentException>().WithMessage("*'X'*");
}
