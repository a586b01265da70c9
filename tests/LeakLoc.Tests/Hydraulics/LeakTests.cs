using LeakLoc.Hydraulics;
using LeakLoc.Input;
using LeakLoc.Model;

namespace LeakLoc.Tests.Hydraulics;

public class LeakTests
{
    private const string Supplied = "[JUNCTIONS]|A 0 1|[RESERVOIRS]|R 40|[PIPES]|P R A 100 200 120|";

    // The main is so wide that the pressure hardly moves, and an orifice gives its nominal flow.
    [Theory]
    [InlineData(LeakType.Fixed, false)]
    [InlineData(LeakType.Fixed, true)]
    [InlineData(LeakType.Orifice, false)]
    [InlineData(LeakType.Orifice, true)]
    public void A_growing_leak_rises_evenly_to_its_flow(LeakType type, bool onPipe)
    {
        var leak = (onPipe ? Leak.OnPipe("P", 0.004) : Leak.AtNode("A", 0.004)) with
        {
            Type = type,
            Start = TimeSpan.FromHours(1),
            Growth = TimeSpan.FromHours(4),
            End = TimeSpan.FromHours(7),
        };

        var snapshots = Runs.Parse(Supplied + "[TIMES]|Duration 7").Run(leak).Snapshots;

        snapshots.Select(snapshot => 1000 * snapshot.Flow("P")).Should()
            .Equal([1, 1, 2, 3, 4, 5, 5, 1], (found, expected) => Math.Abs(found - expected) < 0.002);
    }

    [Theory]
    [InlineData("hazen-williams", "P2", 5)]
    [InlineData("hazen-williams", "P1", 5)]
    [InlineData("hazen-williams", "P6", 5)]
    [InlineData("hazen-williams", "P8", 5)]
    [InlineData("hazen-williams", "P7", 15)]
    [InlineData("darcy-weisbach", "P5", 0.01)]
    [InlineData("chezy-manning", "P3", 5)]
    [InlineData("check-valves", "K1", 12)]
    [InlineData("check-valves", "K2", 12)]
    [InlineData("prv", "P7", 3)]
    [InlineData("psv", "P1", 3)]
    [InlineData("tank-limits", "K", 3)]
    [InlineData("time-controls", "P4", 3)]
    public void A_leak_along_a_pipe_acts_as_an_outflow_between_its_two_parts(string feature, string id, double litresPerSecond)
    {
        var network = Features.Named(feature).WithPeriod(TimeSpan.FromHours(6));
        network = new Network(network) { Options = network.Options with { EmitterBackflow = false } };
        var (pipe, flow) = ((Pipe)network.FindLink(id)!, litresPerSecond / 1000);
        var middle = new Junction("X", LeakSpec.ElevationAlong(network, network.LinkIndex(id), 0.3));
        var withDemand = network.Split(pipe, 0.3, middle with { Demands = [new Demand(flow, null)] }).Run();
        double coefficient = flow / Math.Sqrt(withDemand.Snapshots[0].Pressure("X"));
        var withEmitter = network.Split(pipe, 0.3, middle with { EmitterCoefficient = coefficient }).Run();

        foreach (var (type, expected) in new[] { (LeakType.Fixed, withDemand), (LeakType.Orifice, withEmitter) })
        {
            var result = network.Run(Leak.OnPipe(id, flow, 0.3) with { Type = type });

            result.ShouldHaveHeadsOf(expected, network, 1e-4, type.ToString());
            result.Snapshots.Select(snapshot => snapshot.Flow(id))
                .Should().Equal(expected.Snapshots.Select(snapshot => snapshot.Flow(id)), (a, b) => Math.Abs(a - b) < 1e-6);
        }
    }

    [Fact]
    public void An_orifice_follows_the_root_of_the_pressure_between_its_start_and_its_end()
    {
        var leak = Leak.AtNode("E", 0.002) with { Type = LeakType.Orifice, Start = TimeSpan.FromHours(2), End = TimeSpan.FromHours(9) };

        var snapshots = Features.With("").Run(leak).Snapshots;

        foreach (var (hour, snapshot) in snapshots.Index())
        {
            double expected = hour is < 2 or >= 9 ? 0 : 0.002 * Math.Sqrt(snapshot.Pressure("E") / snapshots[2].Pressure("E"));
            snapshot.LeakFlows[0].Should().BeApproximately(expected, 1e-8);
        }
    }

    [Fact]
    public void An_orifice_draws_no_water_in_when_the_pressure_is_gone()
    {
        var network =
            Runs.Parse("[JUNCTIONS]|A 30 1|[RESERVOIRS]|R 40 fall|[PIPES]|P R A 100 200 120|[PATTERNS]|fall 1 0.5 1|[TIMES]|Duration 2");

        var flows = network.Run(Leak.OnPipe("P", 0.002) with { Type = LeakType.Orifice })
            .Snapshots.Select(snapshot => snapshot.LeakFlows[0]);

        flows.Should().Equal([0.002, 0, 0.002], (a, b) => Math.Abs(a - b) < 1e-8);
    }

    [Fact]
    public void An_orifice_too_large_for_the_network_takes_what_the_pipes_can_bring()
    {
        var result = Runs.Parse(Supplied).First(Leak.AtNode("A", 50) with { Type = LeakType.Orifice });

        result.Pressure("A").Should().BeInRange(0, 0.01);
        Runs.HazenWilliams(result.LeakFlows[0] + 0.001, 100, 0.2, 120).Should().BeApproximately(40, 0.01);
    }

    [Theory]
    [InlineData("K T A 100 100 120", 2)]
    [InlineData("K A T 100 100 120", 2)]
    [InlineData("K A T 100 100 120 0 CV", 2)]
    [InlineData("K T A 100 100 120 0 CV", 2)]
    [InlineData("K A T 100 100 120 0 CLOSED", 0)]
    [InlineData("K T T2 100 100 120|[TANKS]|T2 60 0 0 5 10", 0)]
    public void A_leak_beside_an_empty_tank_is_fed_from_the_other_side_or_not_at_all(string pipe, double litresPerSecond)
    {
        var result = Runs.Parse($"{Supplied}{pipe}|[TANKS]|T 60 0 0 5 10").First(Leak.OnPipe("K", 0.002));

        result.LeakFlows[0].Should().Be(litresPerSecond / 1000);
        result.Flow("P").Should().BeApproximately(0.001 + result.LeakFlows[0], 1e-7);
    }

    [Fact]
    public void A_leak_in_a_zone_that_is_cut_off_loses_nothing()
    {
        var network = Runs.Parse(Supplied + "K A B 100 100 120 0 CLOSED|L B C 100 100 120|[JUNCTIONS]|B 0|C 0");

        var result =
            network.First(Leak.OnPipe("L", 0.002), Leak.AtNode("C", 0.002), Leak.OnPipe("K", 0.002) with { Type = LeakType.Orifice });

        result.LeakFlows.ToArray().Should().Equal(0, 0, 0);
        result.Flow("P").Should().BeApproximately(0.001, 1e-7);
    }

    [Fact]
    public void A_leak_that_does_not_fit_the_network_is_refused()
    {
        var network = Features.With("");

        network.Invoking(n => n.Run(Leak.AtNode("T", 0.001))).Should().Throw<InputException>().WithMessage("*no such junction*");
        network.Invoking(n => n.Run(Leak.OnPipe("p2", 0.001))).Should().Throw<InputException>().WithMessage("*'P2'*");
        network.Invoking(n => n.Run(Leak.OnPipe("P2", 0.001), Leak.OnPipe("P2", 0.001))).Should().Throw<InputException>()
            .WithMessage("*two leaks*");
        network.Invoking(n => n.Run(Leak.AtNode("A", 0.001) with { End = TimeSpan.Zero })).Should().Throw<InputException>()
            .WithMessage("*ends before*");
    }
}
