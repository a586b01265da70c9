using LeakLoc.Model;

namespace LeakLoc.Tests.Model;

public class QuantityTests
{
    private static readonly UnitSystem Us = new(Unit.Gpm, Unit.Psi, Unit.Foot);

    // Sizes from the units' definitions. EPANET's rounded factors are within 0.05% of them.
    [Theory]
    [InlineData("mH2O", 1)]
    [InlineData("m WC", 1)]
    [InlineData("m.c.a.", 1)]
    [InlineData("Feet", 0.3048)]
    [InlineData("cm", 0.01)]
    [InlineData("PSI", 0.70307)]
    [InlineData("bar(g)", 10.1972)]
    [InlineData("mbar", 0.0101972)]
    [InlineData("kPa", 0.101972)]
    [InlineData("MPa", 101.972)]
    [InlineData("l/sec", 1e-3)]
    [InlineData("Liters per minute", 1e-3 / 60)]
    [InlineData("m³/h", 1 / 3600.0)]
    [InlineData("m^3/hr", 1 / 3600.0)]
    [InlineData("CMH", 1 / 3600.0)]
    [InlineData("Ml/day", 1000 / 86400.0)]
    [InlineData("GPM", 3.785412e-3 / 60)]
    [InlineData("mgd", 3785.412 / 86400)]
    public void Units_are_read_in_their_usual_spellings(string text, double size)
    {
        Unit.TryParse(text, out var unit).Should().BeTrue();
        unit!.ToSi(1).Should().BeApproximately(size, size * 6e-4);
        Unit.TryParse(unit.Symbol, out var again).Should().BeTrue();
        again.Should().Be(unit);
    }

    [Theory]
    [InlineData("")]
    [InlineData("psia")]
    [InlineData("m3")]
    [InlineData("mg/L")]
    [InlineData("m/s")]
    [InlineData("ml/min")]
    public void Other_units_are_not_guessed_at(string text) => Unit.TryParse(text, out _).Should().BeFalse();

    [Fact]
    public void A_bare_number_is_in_the_given_units_and_a_stated_unit_wins()
    {
        Quantity.TryParseLength("10", Us, out double length).Should().BeTrue();
        length.Should().BeApproximately(3.048, 1e-12);
        Quantity.TryParsePressure("2e-2 m", Us, out double pressure).Should().BeTrue();
        pressure.Should().Be(0.02);
        Quantity.TryParseFlow("5L/s", Us, out double flow).Should().BeTrue();
        flow.Should().Be(0.005);
    }

    [Fact]
    public void A_unit_of_another_dimension_is_refused()
    {
        Quantity.TryParseFlow("5m", Us, out _).Should().BeFalse();
        Quantity.TryParsePressure("5gpm", Us, out _).Should().BeFalse();
        Quantity.TryParseLength("5psi", Us, out _).Should().BeFalse();
    }

    [Theory]
    [InlineData("2..8L/s", 0.002, 0.008)]
    [InlineData("0.5L/s .. 1m3/s", 0.0005, 1)]
    [InlineData("4 l/s", 0.004, 0.004)]
    public void The_last_unit_of_a_range_serves_both_ends(string text, double min, double max)
    {
        Quantity.TryParseFlowRange(text, Us, out var range).Should().BeTrue();
        range.Should().Be(new FlowRange(min, max));
    }

    [Theory]
    [InlineData("8..2")]
    [InlineData("0...8")]
    [InlineData("2..")]
    [InlineData("1,5")]
    [InlineData("NaN")]
    [InlineData("1e999")]
    public void A_malformed_range_is_refused(string text) => Quantity.TryParseFlowRange(text, Us, out _).Should().BeFalse();

    [Theory]
    [InlineData("20%")]
    [InlineData("0.2")]
    public void A_share_is_a_percentage_or_a_fraction(string text)
    {
        Quantity.TryParseShare(text, out double share).Should().BeTrue();
        share.Should().Be(0.2);
    }

    [Theory]
    [InlineData("24:00", 86400)]
    [InlineData("1:30:15", 5415)]
    [InlineData("15min", 900)]
    [InlineData("2 Hours", 7200)]
    [InlineData("7d", 604800)]
    [InlineData("30s", 30)]
    [InlineData("1h30min", 5400)]
    [InlineData("1.5", 5400)]
    [InlineData("1:75", null)]
    [InlineData("1h30", null)]
    [InlineData("-1", null)]
    [InlineData("1e30d", null)]
    [InlineData("2024-03-14", null)]
    public void Times_are_read_as_clock_text_or_with_a_unit(string text, int? seconds)
    {
        Quantity.TryParseTime(text, out var time).Should().Be(seconds is not null);
        time.TotalSeconds.Should().Be(seconds ?? 0);
    }
}
