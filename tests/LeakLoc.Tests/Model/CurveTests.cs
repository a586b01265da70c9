using LeakLoc.Model;

namespace LeakLoc.Tests.Model;

public class CurveTests
{
    private static readonly Curve Bent = new([1, 2, 4], [10, 30, 40]);

    [Theory]
    [InlineData(0, 10, -10, 20)]
    [InlineData(1.5, 20, -10, 20)]
    [InlineData(2, 30, -10, 20)]
    [InlineData(3, 35, 20, 5)]
    [InlineData(9, 40, 20, 5)]
    public void Values_are_held_beyond_the_ends_and_segments_run_on(double x, double y, double intercept, double slope)
    {
        Bent.At(x).Should().Be(y);
        Bent.Inverse(y).Should().Be(Math.Clamp(x, 1, 4));
        Bent.Segment(x).Should().Be((intercept, slope));
    }

    [Fact]
    public void One_point_makes_a_parabola_that_ends_at_twice_its_flow()
    {
        var curve = PumpCurve.Fit(new Curve([0.1], [30])).Should().BeOfType<PumpCurve.PowerLaw>().Subject;

        curve.MaxHead.Should().BeApproximately(40, 1e-3);
        curve.Exponent.Should().BeApproximately(2, 1e-4);
    }

    [Fact]
    public void Three_points_from_zero_flow_give_the_power_law_through_them() =>
        PumpCurve.Fit(new Curve([0, 1, 2], [50, 48, 34])).Should().Be(new PumpCurve.PowerLaw(50, 1, 2, 3));

    [Fact]
    public void Other_points_are_joined_by_lines_if_the_head_falls()
    {
        PumpCurve.Fit(new Curve([1, 2, 5], [50, 48, 34])).Should().BeOfType<PumpCurve.Segments>().Which.DesignFlow.Should().Be(3);
        PumpCurve.Fit(Bent).Should().BeNull();
    }

    [Fact]
    public void A_constant_power_lifts_water_by_its_weight() =>
        new PumpCurve.ConstantPower(9806.65).Lift.Should().BeApproximately(1, 1e-3, "EPANET's water weighs 62.4 lb/ft³");

    [Fact]
    public void A_tank_holds_what_its_shape_does()
    {
        var cylinder = new Tank("T", 0, 1, 0, 4, diameter: 2);
        var shaped = cylinder with { VolumeCurve = Bent };

        (cylinder.VolumeAt(2), cylinder.LevelAt(Math.PI), cylinder.AreaAt(3)).Should().Be((2 * Math.PI, 1, Math.PI));
        (shaped.VolumeAt(3), shaped.LevelAt(20), shaped.AreaAt(3)).Should().Be((35, 1.5, 5));
    }
}
