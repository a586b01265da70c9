using LeakLoc.Model;

namespace LeakLoc.Tests.Inp;

public class NodeTests
{
    [Fact]
    public void Junctions_come_first_and_the_rest_keep_the_order_of_the_file() =>
        SmallInp.Parse("[TANKS]|T 0 1 0 2 5|[RESERVOIRS]|R2 5|[JUNCTIONS]|C 0").Nodes.Select(node => node.Id)
            .Should().Equal("A", "B", "C", "R", "T", "R2");

    [Fact]
    public void Demands_replace_that_of_the_junction_and_then_add()
    {
        var junction = SmallInp.Parse("[DEMANDS]|A 3 p ;homes|B 1|A -0.5|[PATTERNS]|p 2").Node<Junction>("A");

        junction.BaseDemand.Should().BeApproximately(0.0025, 1e-15);
        junction.Demands.Select(demand => demand.Pattern?.Id).Should().Equal("p", null);
    }

    [Theory]
    [InlineData("[PATTERNS]|1 2", "1")]
    [InlineData("Pattern p|[PATTERNS]|1 2|p 3", "p")]
    [InlineData("Pattern 1|[PATTERNS]|p 3", null)]
    public void A_demand_with_no_pattern_takes_the_default_one_and_a_reservoir_does_not(string added, string? expected)
    {
        var network = SmallInp.Parse(added);

        (network.Node<Junction>("A").Demands.Single().Pattern?.Id).Should().Be(expected);
        network.Node<Reservoir>("R").HeadPattern.Should().BeNull();
        network.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void Lines_of_a_pattern_join_up_wherever_they_stand() =>
        SmallInp.Parse("[PATTERNS]|p 1 2|q 9|p 3|[RESERVOIRS]|R2 50 p|[PATTERNS]|p 4").Node<Reservoir>("R2").HeadPattern!.Factors
            .Should().Equal(1, 2, 3, 4);

    [Fact]
    public void A_tank_in_feet_is_converted_with_its_curve()
    {
        var tank = SmallInp.Parse("[TANKS]|T 100 10 5 20 50 0 v yes|[CURVES]|v 0 0|v 20 1000", "GPM").Node<Tank>("T");

        double[] lengths = [tank.Elevation, tank.InitialLevel, tank.MinLevel, tank.MaxLevel, tank.Diameter];
        lengths.Should().Equal([30.48, 3.048, 1.524, 6.096, 15.24], (a, b) => Math.Abs(a - b) < 1e-12);
        tank.VolumeAt(tank.MaxLevel).Should().BeApproximately(28.316846592, 1e-9);
        tank.CanOverflow.Should().BeTrue();
    }

    [Fact]
    public void The_number_of_values_tells_a_tank_from_a_reservoir_in_either_section()
    {
        var network = SmallInp.Parse("[TANKS]|R2 70|Flat 50 3 0 5 0|[RESERVOIRS]|T 50 3 0 5 10 0 * NO");

        network.Node<Reservoir>("R2").Head.Should().Be(70);
        network.Node<Tank>("T").VolumeCurve.Should().BeNull();
        (network.Node<Reservoir>("Flat").Elevation, network.Node<Reservoir>("Flat").Head).Should().Be((50, 53));
    }

    // An emitter of coefficient 2 passes 2·p^0.7 flow units at p metres or psi, whatever unit pressures are reported in.
    [Theory]
    [InlineData("LPS", "", 10)]
    [InlineData("LPS", "Pressure kPa|Specific Gravity 1.2", 10)]
    [InlineData("GPM", "Pressure feet", 10 / 0.3048 * 0.4333)]
    [InlineData("GPM", "Specific Gravity 1.2", 10 / 0.3048 * 0.4333 * 1.2)]
    public void An_emitter_passes_the_flow_that_its_coefficient_promises(string units, string options, double tenMetres)
    {
        var network = SmallInp.Parse($"{options}|Emitter Exponent 0.7|[EMITTERS]|A 9|A 2", units);

        double flow = network.Node<Junction>("A").EmitterCoefficient * Math.Pow(10, 0.7);
        network.Units.Flow.FromSi(flow).Should().BeApproximately(2 * Math.Pow(tenMetres, 0.7), 1e-10);
    }

    [Fact]
    public void The_map_and_the_title_are_kept_as_written()
    {
        var network = SmallInp.Parse("[TITLE]|;note| My town |more|[VERTICES]|P 1 2|S 0 0|P 3 4|[COORDINATES]|A -1.5 2e3", "GPM");

        network.Title.Should().Be("My town");
        network.Node<Junction>("A").Position.Should().Be(new MapPoint(-1.5, 2000));
        network.Node<Junction>("B").Position.Should().BeNull();
        network.Link<Pipe>("P").Vertices.Should().Equal(new MapPoint(1, 2), new MapPoint(3, 4));
    }
}
