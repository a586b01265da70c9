using LeakLoc.Hydraulics;
using LeakLoc.Inference;
using LeakLoc.Model;
using LeakLoc.Sensitivity;
using LeakLoc.Tests.Sensitivity;

namespace LeakLoc.Tests.Inference;

public class RepresentativesTests
{
    // The rig's pattern has eight values, which repeat. The nearest two, 1.3 and 1.4, are 7% apart.
    [Fact]
    public void Hours_with_the_same_demand_share_one_that_stands_for_them()
    {
        int[] chosen = Chosen(Rig.Parse(Rig.Joined + Rig.Day));

        chosen.Distinct().Should().HaveCount(8);
        chosen.Index().Should().OnlyContain(each => each.Item % 8 == each.Index % 8);
    }

    [Fact]
    public void With_a_tank_that_nobody_measures_each_hour_stands_for_itself()
    {
        int[] chosen = Chosen(Rig.Parse(Rig.Pumped));

        chosen.Should().Equal(Enumerable.Range(0, chosen.Length));
    }

    private static int[] Chosen(Network network)
    {
        var readings = Rig.Observe(network, "B E").Measurements;
        var context = new SearchContext(new PreparedNetwork(network), readings.Sensors, ruling: true, new SearchOptions());
        var records = new Comparison(context, readings, CancellationToken.None, isBaseline: true).Records;
        return Representatives.Of(
            context, new InstantGroups(context, records, Resolution.Case, _ => 0, Course.Always, null), tolerance: 0.04);
    }
}
