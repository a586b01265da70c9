using LeakLoc.Geography;
using LeakLoc.Input;

namespace LeakLoc.Tests.Geography;

public sealed class GeoreferenceTests
{
    [Fact]
    public void The_right_system_raises_no_doubt() => new Georeference(Oxford.Drawn(), Oxford.Grid).Warnings.Should().BeEmpty();

    [Theory]
    [InlineData("R 100 100|A 1100 100|B 1600 100|C 1100 500", "very corner")]
    [InlineData("R 451300 206200|A 454581 206200|B 456221 206200|C 454581 207512", "feet for metres")]
    public void Coordinates_that_cannot_be_the_systems_are_doubted(string coordinates, string cause)
    {
        var placed = new Georeference(Oxford.Drawn(coordinates), Oxford.Grid);

        placed.Doubt.Should().Contain(cause);
        placed.Warnings.Should().ContainSingle().Which.Message.Should().Be(placed.Doubt);
    }

    [Theory]
    [InlineData("0 0")]
    [InlineData("-9999 -9999")]
    public void A_placeholder_is_not_put_in_the_sea(string placeholder)
    {
        var network = Oxford.Drawn(Oxford.OnGrid.Replace("452300 206600", placeholder, StringComparison.Ordinal));

        var placed = new Georeference(network, Oxford.Grid);

        placed.PositionOf("C").Should().BeNull();
        network.Links.Select(link => placed.CourseOf(link).Length).Should().Equal(2, 2, 0);
        placed.Warnings.Should().ContainSingle().Which.Message.Should().StartWith("Node 'C'");
    }

    [Fact]
    public void Metres_are_not_taken_for_degrees() =>
        FluentActions.Invoking(() => new Georeference(Oxford.Drawn(), CoordinateSystem.FromEpsg(4326)!))
            .Should().Throw<InputException>().WithMessage("*452300, 206200, lie outside 'WGS 84'*");
}
