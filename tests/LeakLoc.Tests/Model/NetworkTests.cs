using LeakLoc.Model;
using LeakLoc.Tests.Inp;

namespace LeakLoc.Tests.Model;

public class NetworkTests
{
    [Fact]
    public void Junctions_are_put_first_and_links_are_found_from_both_ends()
    {
        Node[] nodes = [new Reservoir("R", 9), new Junction("A", 0), new Junction("B", 0)];
        Link[] links = [new Pipe("P", "R", "A", 1, 1, 1), new Pipe("Q", "B", "A", 1, 1, 1)];

        var network = new Network(nodes, links);

        (network.JunctionCount, network.NodeIndex("R"), network.NodeIndex("r"), network.LinkIndex("Q")).Should().Be((2, 2, -1, 1));
        network.Incidence[0].ToArray().Should().Equal(0, 1);
        (network.Across(0, 0), network.Across(0, 2)).Should().Be((2, 0));
    }

    [Fact]
    public void A_changed_copy_leaves_the_original_alone()
    {
        var network = SmallInp.Parse(SmallInp.Everything);
        string before = network.Fingerprint();

        var copy = network.WithDemandMultiplier(0.5).WithPeriod(TimeSpan.FromHours(2), TimeSpan.FromMinutes(5));

        (copy.Options.DemandMultiplier, copy.Times.Duration, copy.Times.HydraulicStep).Should().Be((0.5, 7200, 300));
        copy.WithDemandMultiplier(1).WithPeriod(network.Duration, network.ReportStep).Fingerprint().Should().Be(before);
        network.Fingerprint().Should().Be(before);
    }

    [Theory]
    [InlineData(0, 0, 0, 3600, 3600, 360)]
    [InlineData(3600, 900, 0, 900, 900, 90)]
    [InlineData(3600, 7200, 1800, 1800, 1800, 180)]
    [InlineData(5, 3600, 3600, 5, 3600, 1)]
    public void The_steps_in_force_follow_from_those_written(long hydraulic, long pattern, long report, long step, long reports, long rules)
    {
        var times = new TimeOptions { StatedHydraulicStep = hydraulic, StatedPatternStep = pattern, StatedReportStep = report };

        (times.HydraulicStep, times.ReportStep, times.RuleStep).Should().Be((step, reports, rules));
    }

    [Fact]
    public void A_pattern_starts_where_it_is_told_to_and_repeats()
    {
        var pattern = new Pattern("p", [1, 2, 3]);
        var times = new TimeOptions { PatternStart = 5400 };

        new long[] { 0, 1799, 1800, 5400 }.Select(time => pattern.At(times.PatternPeriod(time))).Should().Equal(2, 2, 3, 1);
    }
}
