using LeakLoc.Fieldwork;
using LeakLoc.Inp;
using LeakLoc.Model;

namespace LeakLoc.Tests.Fieldwork;

public sealed class WalkingOrderTests
{
    // A main A-B-C-D with a valve at C and a short side street at B, a ring D-E-F, and a pipe that only its own source feeds.
    private static readonly Network Streets = InpReader.Parse("""
        [JUNCTIONS]|A 0 1|B 0 1|C 0 1|C2 0 1|D 0 1|E 0 1|F 0 1|S 0 1|X 0 1|[RESERVOIRS]|R 50|R2 50|[VALVES]|V C C2 100 TCV 0|[PIPES]
        RA R A 10 100 100|AB A B 100 100 100|BC C B 100 100 100|CD C2 D 100 100 100|BS B S 30 100 100
        DE D E 50 100 100|EF E F 50 100 100|FD F D 50 100 100|RX R2 X 20 100 100|[OPTIONS]|Units LPS
        """.Replace('|', '\n'));

    [Fact]
    public void The_walk_starts_at_an_end_and_does_a_side_street_in_passing()
    {
        var walk = Walk("CD", "AB", "BC", "BS");

        walk.Select(each => $"{each.From}>{each.To}").Should().Equal("A>B", "B>S", "B>C", "C2>D");
        walk.Select(each => each.Approach).Should().Equal(0, 0, 30, 0);
    }

    [Fact]
    public void A_ring_is_walked_round_without_a_step_back() =>
        Walk("DE", "FD", "EF").Select(each => each.Approach).Should().Equal(0, 0, 0);

    [Fact]
    public void A_gap_is_measured_along_the_pipes_and_one_with_no_way_across_is_unknown() =>
        new WalkingOrder(Streets).Of(Pipes("RA"), Pipes("RA", "RX", "CD")).Select(each => (each.Pipe.Id, each.Approach))
            .Should().Equal(("RA", 0), ("CD", 210), ("RX", double.NaN));

    [Fact]
    public void The_way_across_a_gap_is_given_link_by_link() =>
        Walk("RA", "CD")[1].Way!.Value.Select(link => link.Id).Should().Equal("V", "BC", "AB");

    [Fact]
    public void The_first_round_is_finished_before_a_nearer_pipe_of_the_second() =>
        new WalkingOrder(Streets).Of(Pipes("AB"), Pipes("AB", "DE"), Pipes("BS", "EF")).Select(each => each.Pipe.Id)
            .Should().Equal("AB", "DE", "EF", "BS");

    private static Pipe[] Pipes(params string[] ids) => [.. ids.Select(id => (Pipe)Streets.FindLink(id)!)];

    private static List<Stretch> Walk(params string[] ids) => [.. new WalkingOrder(Streets).Of(Pipes(ids), Pipes(ids))];
}
