using System.Globalization;
using CsCheck;
using LeakLoc.Readings;

namespace LeakLoc.Tests.Readings;

public class CsvOutputTests
{
    [Theory]
    [InlineData(41.27, 7, "41.27")]
    [InlineData(-0.000123456, 3, "-0.000123")]
    [InlineData(99.996, 4, "100")]
    [InlineData(1234567.8, 3, "1234568")]
    [InlineData(1.5e-9, 7, "1.5E-09")]
    [InlineData(-0.0, 7, "0")]
    [InlineData(double.NaN, 7, "")]
    public void A_number_is_written_to_its_significant_digits(double value, int digits, string expected) =>
        Written(csv => csv.Text("x").Number(value, digits)).Should().Be($"x,{expected}\n");

    [Fact]
    public void Fixed_decimals_are_within_half_a_step() =>
        Gen.Select(Gen.Double[-1e7, 1e7], Gen.Int[0, 12]).Select((value, decimals) => (Value: value, Decimals: decimals)).Draw(300).ForEach(
            drawn => double.Parse(Written(csv => csv.Fixed(drawn.Value, drawn.Decimals)), CultureInfo.InvariantCulture)
                .Should().BeApproximately(drawn.Value, (0.5 * Math.Pow(10, -drawn.Decimals)) + (Math.Abs(drawn.Value) * 1e-14)));

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("-7", "'-7")]
    [InlineData("+A", "'+A")]
    [InlineData("@home", "'@home")]
    [InlineData("'=x", "''=x")]
    [InlineData("'s-Hertogenbosch", "'s-Hertogenbosch")]
    public void Text_never_becomes_a_formula_and_reads_back(string text, string cell)
    {
        Written(csv => csv.Text(text)).Should().Be($"{cell}\n");
        CsvOutput.Unescape(cell).Should().Be(text);
    }

    [Fact]
    public void Separators_and_quotes_in_text_are_quoted() =>
        Written(csv => csv.Text("a,b").Text("6\" main").Text("x;=1").Time(5400)).Should().Be("\"a,b\",\"6\"\" main\",\"x;=1\",1:30\n");

    private static string Written(Action<CsvOutput> write)
    {
        using var text = new StringWriter();
        using (var csv = new CsvOutput(text))
        {
            write(csv);
            csv.EndRow();
        }

        return text.ToString();
    }
}
