using LeakLoc.Districts;
using LeakLoc.Input;

namespace LeakLoc.Tests.Districts;

public sealed class DistrictsCsvTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData("name,properties,mains [km],night_use|A,1200,12.5,0.5")]
    [InlineData("name,properties,mains,night_use|A,\"1,200\",12500,1.8 m3/h")]
    [InlineData("Our districts||DMA;Connections;Mains (m);Night use (m3/h)|A;1.200;12,5 km;1,8")]
    [InlineData("name,properties,mains,night_use|A,1200.0,7.76714 miles,30 L/min")]
    public void Sizes_may_carry_their_units_in_the_header_or_the_cell(string rows)
    {
        var list = Read(rows);

        var district = list.Districts.Should().ContainSingle().Subject;
        (district.Name, district.Properties).Should().Be(("A", 1200));
        district.Mains.Should().BeApproximately(12_500, 0.01);
        district.NightUse.Should().BeApproximately(0.0005, 1e-8);
        list.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void What_had_to_be_assumed_or_left_out_is_said()
    {
        var list = Read("name,mains,nightuses|A,12.5,1");

        list.Districts[0].Mains.Should().Be(12_500);
        list.Warnings.Select(warning => warning.Message).Should().SatisfyRespectively(
            column => column.Should().Be("Column 'nightuses' was not used. Did you mean 'night_use'?"),
            unit => unit.Should().StartWith("Lengths under 500 with no unit were read as km."));
    }

    [Theory]
    [InlineData("name,mains|A,\"12,500\"", "decimal point")]
    [InlineData("name,mains|A,3 bar", "a length")]
    [InlineData("name,night_use [km]|A,3", "cannot be in 'km'")]
    [InlineData("name,mains|A,12,5", "more cells")]
    public void A_faulty_cell_is_its_districts_fault(string rows, string expected) =>
        $"{Read(rows).Districts[0].Fault}".Should().Contain(expected);

    [Theory]
    [InlineData("name|North|north", "*:3: District 'north' is already on line 2.*")]
    [InlineData("name,inflow|,A", "*:2: This district has no name.*")]
    [InlineData("time,A|0:00,1", "*no list of districts*")]
    public void A_list_whose_rows_cannot_be_told_apart_is_refused(string rows, string message) =>
        FluentActions.Invoking(() => Read(rows)).Should().Throw<InputException>().WithMessage(message);

    [Fact]
    public void Paths_count_from_the_list() =>
        Read(@"name,model|A,models\a.inp").Districts[0].Model.Should().Be(Path.Combine(_folder.Root, "models", "a.inp"));

    public void Dispose() => _folder.Dispose();

    private DistrictList Read(string rows) => DistrictsCsv.Read(_folder.Write("districts.csv", rows.Replace('|', '\n')));
}
