using LeakLoc.Hydraulics;
using LeakLoc.Model;

namespace LeakLoc.Tests.Hydraulics;

/// <summary>The cases in which LeakLoc differs from EPANET on purpose.</summary>
public class PhysicsTests
{
    private const string Supplied = "[JUNCTIONS]|A 0 1|[RESERVOIRS]|R 40|[PIPES]|P R A 100 200 120|";

    // The diameters move the moment of emptying across the fractions of a second, down to less than half of the first one.
    [Theory]
    [InlineData("3.00")]
    [InlineData("3.01")]
    [InlineData("3.02")]
    [InlineData("3.03")]
    [InlineData("0.05")]
    public void A_tank_gives_no_water_that_it_does_not_have(string diameter)
    {
        var network = Runs.Parse(Supplied + $"K T A 500 100 120|[TANKS]|T 60 2 1 5 {diameter}|[TIMES]|Duration 1");
        var simulator = new Simulator(new(network));
        double given = 0, flow = 0;
        simulator.Solved = () => (given, flow) = (given + (flow * simulator.LastStep[0].Seconds), simulator.Flow(1, 0));

        simulator.MoveTo(3600);
        simulator.Solve();

        given.Should().BeApproximately(((Tank)network.FindNode("T")!).AreaAt(1), 0.02, "steps are whole seconds of under 20 L");
        flow.Should().Be(0);
    }

    [Fact]
    public void A_full_tank_takes_no_more_water_whatever_its_size()
    {
        for (int size = 0; size < 50; size++)
        {
            var network =
                Runs.Parse(Supplied + $"K A T 50 150 120|[TANKS]|T 11.{size} 2 0.{size} 4.{size * 7} 3.{size * 3}|[TIMES]|Duration 1");

            network.Run().Snapshots[1].Flow("K").Should().Be(0);
        }
    }

    [Fact]
    public void A_pump_delivers_the_kilowatts_that_it_is_given()
    {
        var result = Runs.Parse("[RESERVOIRS]|R 10|S 60|[PUMPS]|U R S POWER 20").First();

        (9.81 * 50 * result.Flow("U")).Should().BeApproximately(20, 0.03, "EPANET's power factor is rounded");
    }

    [Theory]
    [InlineData("")]
    [InlineData("|[OPTIONS]|DampLimit 0.01")]
    public void A_sustaining_valve_that_is_the_only_feed_and_cannot_hold_opens(string options)
    {
        var result = Runs.Parse(Supplied + "[JUNCTIONS]|B 0 5|[VALVES]|V A B 100 PSV 60" + options).First();

        result.Flow("V").Should().BeApproximately(0.005, 1e-7);
        result.Head("B").Should().BeApproximately(result.Head("A"), 1e-4);
    }

    [Fact]
    public void A_sustaining_valve_that_cannot_hold_shuts_if_another_valve_can_feed_its_zone()
    {
        var network = Runs.Parse(Supplied + "K R C 100 200 120|[JUNCTIONS]|B 0 5|C 0|[VALVES]|V A B 100 PSV 60|V2 C B 100 PRV 20");

        var result = network.First();

        (result.Flow("V"), result.Head("B")).Should()
            .Match<(double Flow, double Head)>(at => at.Flow == 0 && Math.Abs(at.Head - 20) < 1e-6);
    }

    [Fact]
    public void Of_two_sustaining_valves_on_one_node_the_lower_setting_rules()
    {
        var result =
            Runs.Parse(Supplied + "K B S 10 300 120|[RESERVOIRS]|S 0|[JUNCTIONS]|B 0|[VALVES]|V A B 300 PSV 38|V2 A B 300 PSV 35").First();

        result.Head("A").Should().BeApproximately(35, 1e-6);
        result.Flow("V").Should().Be(0);
    }

    [Theory]
    [InlineData("K A B 100 100 120 0 CLOSED")]
    [InlineData("K B A 100 100 120 0 CV")]
    [InlineData("[VALVES]|K B A 100 PRV 10")]
    public void A_zone_that_is_cut_off_gets_no_water_no_head_and_a_warning(string link)
    {
        var result = Runs.Parse($"{Supplied}L B C 100 100 120|{link}|[JUNCTIONS]|B 0 5|C 0 2").Run();

        result.Snapshots[0].Head("C").Should().Be(double.NaN);
        result.Snapshots[0].Flow("L").Should().Be(0);
        result.Snapshots[0].Flow("P").Should().BeApproximately(0.001, 1e-7);
        result.Warnings.Should().ContainSingle().Which.Message.Should().Match("No water reaches 2 junctions*B*C*");
    }

    [Fact]
    public void A_zone_gets_its_water_back_when_its_feed_reopens()
    {
        var network = Runs.Parse(Supplied + "K A B 100 100 120|[JUNCTIONS]|B 0 5|[EMITTERS]|B 0.1"
            + "|[CONTROLS]|LINK K CLOSED AT TIME 1|LINK K OPEN AT TIME 2|[TIMES]|Duration 2");

        var snapshots = network.Run().Snapshots;

        snapshots[1].Head("B").Should().Be(double.NaN);
        snapshots[2].Head("B").Should().BeApproximately(snapshots[0].Head("B"), 1e-6);
    }

    [Theory]
    [InlineData("K A B 100 100 120 0 CV")]
    [InlineData("[VALVES]|K A B 100 PSV 10")]
    [InlineData("[VALVES]|K A B 100 PRV 90")]
    public void A_dead_end_with_no_demand_keeps_its_pressure_behind_a_one_way_link(string link)
    {
        var network = Runs.Parse($"{Supplied}{link}|[JUNCTIONS]|B 0 -1 once|[PATTERNS]|once 1 0|[TIMES]|Duration 1");

        var last = network.Run().Snapshots[1];

        last.Head("B").Should().BeApproximately(last.Head("A"), 1e-4);
    }

    [Fact]
    public void A_pressure_control_does_not_force_water_into_a_full_tank()
    {
        var network = Runs.Parse(Supplied + "K A T 50 150 120|[TANKS]|T 10 4 0 4 10|[CONTROLS]|LINK K OPEN IF NODE A ABOVE 5");

        network.First().Flow("K").Should().Be(0);
    }

    [Fact]
    public void A_pressure_control_acts_on_general_purpose_and_positional_valves()
    {
        const string Valves = Supplied + "[RESERVOIRS]|S 30|[CURVES]|loss 10 5|[VALVES]|G A S 100 GPV loss|V A S 100 PCV ";

        var controlled = Runs.Parse(Valves + "80 5|[CONTROLS]|LINK G CLOSED IF NODE A ABOVE 5|LINK V 20 IF NODE A ABOVE 5").First();

        controlled.Flow("G").Should().Be(0);
        controlled.Flow("V").Should().BeApproximately(Runs.Parse(Valves + "20 5|[STATUS]|G CLOSED").First().Flow("V"), 1e-7);
    }

    [Theory]
    [InlineData("V2 B C 100 FCV 50", 30)]
    [InlineData("V2 B C 100 PRV 20", 20)]
    [InlineData("V2 A B 100 PRV 25|[PIPES]|K B C 1 300 120", 30)]
    public void Water_is_conserved_where_regulating_valves_share_a_node(string second, double head)
    {
        var result = Runs.Parse($"{Supplied}[JUNCTIONS]|B 0 2|C 0 3|[VALVES]|V A B 100 PRV 30|{second}").First();

        result.Flow("V").Should().BeApproximately(0.005, 1e-7);
        result.Flow("P").Should().BeApproximately(0.006, 1e-7);
        result.Head("C").Should().BeApproximately(head, 1e-4);
    }
}
