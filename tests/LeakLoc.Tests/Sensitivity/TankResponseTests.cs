using LeakLoc.Hydraulics;
using LeakLoc.Inp;
using LeakLoc.Model;
using LeakLoc.Readings;
using LeakLoc.Sensitivity;

namespace LeakLoc.Tests.Sensitivity;

public class TankResponseTests
{
    private static readonly Sensor[] Logger = [new("A", SensorKind.Pressure, "A")];
    private static readonly SearchOptions AtNodes = new() { Candidates = PlaceKind.Node, LeakFlow = new FlowRange(1e-4, 1e-3) };

    // An explicit hour overshoots twice over here. In the end each tank gives half, and both fall by the lost volume over their joint area.
    [Fact]
    public void Closely_joined_tanks_share_a_leak_as_one_tank_would()
    {
        var signatures = Signatures.Compute(TwinTanks(diameter: 6), Logger, AtNodes);

        double poiseuille = 128 * Epanet.Viscosity * 2000 / (Math.PI * 9.81 * Math.Pow(0.1, 4));
        signatures.Of(12, 0)[0].Should().BeApproximately((-12 * 3600 / (2 * Math.PI * 9)) - (poiseuille / 4), 0.5);
        signatures.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void A_response_that_would_empty_a_tank_many_times_is_capped_with_a_warning()
    {
        var signatures = Signatures.Compute(TwinTanks(diameter: 0.1), Logger, AtNodes);

        signatures.Of(12, 0)[0].Should().BeApproximately(-2 * 10 / 1e-4, 100, because: "that is twice the range for the least leak");
        signatures.Warnings.Should().ContainSingle().Which.Message.Should().Contain("SignatureMethod.Perturbation");
    }

    private static Network TwinTanks(double diameter) => InpReader.Parse(FormattableString.Invariant($"""
        [JUNCTIONS]
        A 0 0
        [TANKS]
        T 50 5 0 10 {diameter} 0
        U 50 5 0 10 {diameter} 0
        [PIPES]
        P T A 500 100 0.1
        Q A U 1500 100 0.1
        [OPTIONS]
        Units LPS
        Headloss D-W
        [TIMES]
        Duration 12:00
        """));
}
