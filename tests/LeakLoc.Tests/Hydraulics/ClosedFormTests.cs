using LeakLoc.Hydraulics;

namespace LeakLoc.Tests.Hydraulics;

public class ClosedFormTests
{
    private const string Source = "[RESERVOIRS]|R 100|[JUNCTIONS]|";

    // A valve with no loss holds the junction at the reservoir's head, 64 m above it.
    private const string Held = Source + "A 36 10|[VALVES]|V R A 300 TCV 0|";

    [Fact]
    public void Parallel_pipes_share_a_flow_so_that_their_losses_are_equal()
    {
        var result = Runs.Parse(Source + "A 0 50|[PIPES]|P R A 1000 200 120|Q A R 400 200 120").First();

        double inLonger = 0.05 / (1 + Math.Pow(2.5, 1 / 1.852));
        result.Flow("P").Should().BeApproximately(inLonger, 1e-7);
        result.Flow("Q").Should().BeApproximately(inLonger - 0.05, 1e-7);
        result.Head("A").Should().BeApproximately(100 - Runs.HazenWilliams(inLonger, 1000, 0.2, 120), 1e-6);
    }

    [Fact]
    public void Laminar_flow_follows_Hagen_and_Poiseuille()
    {
        var result = Runs.Parse(Source + "A 0 0.01|[PIPES]|P R A 1000 20 0.1|[OPTIONS]|Headloss D-W").First();

        double loss = 128 * 1.022e-6 * 1000 * 1e-5 / (Math.PI * 9.81 * Math.Pow(0.02, 4));
        (100 - result.Head("A")).Should().BeApproximately(loss, 1e-3 * loss, "EPANET rounds gravity");
    }

    [Theory]
    [InlineData("H-W", "")]
    [InlineData("D-W", "")]
    [InlineData("C-M", "")]
    [InlineData("H-W", "|[CONTROLS]|LINK V CLOSED AT TIME 5")]
    public void A_throttle_loses_its_setting_in_velocity_heads_whether_or_not_anything_operates_it(string formula, string controls)
    {
        var result = Runs.Parse(Source + $"A 0 20|[VALVES]|V R A 100 TCV 4|[OPTIONS]|Headloss {formula}{controls}").First();

        double loss = 4 * Math.Pow(0.02 / (Math.PI * 0.05 * 0.05), 2) / (2 * 9.81);
        (100 - result.Head("A")).Should().BeApproximately(loss, 1e-3 * loss, "EPANET rounds gravity");
    }

    [Fact]
    public void A_pipe_between_two_reservoirs_needs_no_junction()
    {
        var result = Runs.Parse("[RESERVOIRS]|R 100|S 90|[PIPES]|P R S 1000 200 120").First();

        Runs.HazenWilliams(result.Flow("P"), 1000, 0.2, 120).Should().BeApproximately(10, 1e-6);
    }

    [Fact]
    public void A_loop_with_no_demand_stands_still()
    {
        var result = Runs.Parse(Source + "A 0|B 0|C 0|[PIPES]|P R A 10 900 140|Q A B 10 900 140|S B C 10 900 140|T C A 10 900 140").First();

        result.Heads.ToArray().Should().OnlyContain(head => Math.Abs(head - 100) < 1e-6);
        result.Flows.ToArray().Should().OnlyContain(flow => Math.Abs(flow) < 1e-5);
    }

    [Theory]
    [InlineData("", 10)]
    [InlineData("[EMITTERS]|A 0.5", 10 + (0.5 * 8))]
    [InlineData("[EMITTERS]|A 0.01|[OPTIONS]|Emitter Exponent 1.5", 10 + (0.01 * 512))]
    [InlineData("[OPTIONS]|Demand Model PDA|Minimum Pressure 28|Required Pressure 128", 10 * 0.6)]
    [InlineData("[OPTIONS]|Demand Model PDA|Minimum Pressure 70|Required Pressure 80", 0)]
    [InlineData("[OPTIONS]|Demand Model PDA|Minimum Pressure 0|Required Pressure 20", 10)]
    public void An_outflow_follows_its_law_of_pressure(string added, double litresPerSecond) =>
        Runs.Parse(Held + added).First().Flow("V").Should().BeApproximately(litresPerSecond / 1000, 1e-7);

    [Fact]
    public void A_tank_falls_by_its_outflow_over_its_area()
    {
        var result = Runs.Parse("[TANKS]|T 50 5 0 6 10|[JUNCTIONS]|A 0 10|[PIPES]|P T A 100 200 120|[TIMES]|Duration 4").Run();

        result.Snapshots[^1].Pressure("T").Should().BeApproximately(5 - (0.01 * 4 * 3600 / (25 * Math.PI)), 2e-5);
    }

    [Theory]
    [InlineData("0 0|loss 10 4", 100, 0)]
    [InlineData("0 5|loss 10 9", 97, 0)]
    [InlineData("0 5|loss 10 9", 93, 5)]
    [InlineData("0 5|loss 10 9", 107, -5)]
    public void A_general_purpose_valve_passes_nothing_until_its_curve_is_reached(string curve, int head, double litresPerSecond)
    {
        var network = Runs.Parse($"[RESERVOIRS]|R 100|S {head}|[VALVES]|V R S 100 GPV loss|[CURVES]|loss {curve}");

        network.First().Flow("V").Should().BeApproximately(litresPerSecond / 1000, 1e-7);
    }

    // The curve is 50 − 10·(q / 1 L/s)^⅓, on which plain Newton steps swing ever wider about zero.
    [Theory]
    [InlineData("149", 1e-6)]
    [InlineData("130", 8e-3)]
    [InlineData("151", 0)]
    public void A_pump_with_a_sagging_curve_finds_its_flow(string head, double flow)
    {
        var network = Runs.Parse($"[RESERVOIRS]|R 100|S {head}|[PUMPS]|U R S HEAD lift|[CURVES]|lift 0 50|lift 27 20|lift 64 10");

        network.First().Flow("U").Should().BeApproximately(flow, 1e-8);
    }

    [Fact]
    public void A_fixed_leak_adds_its_flow_up_to_its_place_only()
    {
        var result = Runs.Parse(Source + "A 0 20|[PIPES]|P R A 1000 200 120").First(Leak.OnPipe("P", 0.005, 0.3));

        result.Flow("P").Should().BeApproximately(0.025, 1e-9);
        result.Head("A").Should()
            .BeApproximately(100 - Runs.HazenWilliams(0.025, 300, 0.2, 120) - Runs.HazenWilliams(0.02, 700, 0.2, 120), 1e-6);
    }
}
