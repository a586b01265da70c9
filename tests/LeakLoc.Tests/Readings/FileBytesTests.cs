using System.IO.Compression;
using System.Text;
using LeakLoc.Input;
using LeakLoc.Readings;
using static LeakLoc.Tests.Readings.ReadingFixture;

namespace LeakLoc.Tests.Readings;

public class FileBytesTests
{
    [Theory]
    [InlineData(65001)]
    [InlineData(936)]
    [InlineData(1200)]
    public void A_named_code_page_does_not_garble_unicode(int written)
    {
        using var folder = new TempFolder();
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(written) ?? Encoding.GetEncoding(written);
        var options = new ReadingOptions
        {
            Sensors = [new Sensor("压力", SensorKind.Pressure, "J1")],
            Encoding = CodePagesEncodingProvider.Instance.GetEncoding(936),
        };

        ReadingsCsv.Read(folder.Write("log.csv", encoding.GetBytes("time,压力\n0:00,41\n")), Town, options).Names().Should().Equal("压力");
    }

    [Fact]
    public void A_code_page_that_was_not_named_gets_a_warning_where_it_shows()
    {
        using var folder = new TempFolder();
        string Saved(int page, string name) =>
            folder.Write($"{page}.csv", CodePagesEncodingProvider.Instance.GetEncoding(page)!.GetBytes($"name,element\n{name},J1\n"));

        SensorsCsv.Read(Saved(1251, "Насосная"), Town).Warnings.Should().ContainSingle().Which.Message.Should().Contain("Encoding");
        SensorsCsv.Read(Saved(1252, "Estação Größe"), Town).Warnings.Should().BeEmpty();
    }

    [Fact]
    public void A_gzip_file_is_refused_wherever_it_is_cut()
    {
        using var folder = new TempFolder();
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
        {
            gzip.Write("time,J1\n0:00,41\n1:00,40\n"u8);
        }

        byte[] whole = packed.ToArray();
        ReadingSet ReadPacked(byte[] bytes) => ReadingsCsv.Read(folder.Write("log.csv.gz", bytes), Town);

        ReadPacked([.. whole, .. whole, 0, 0]).Values().Should().Equal(41, 40);
        for (int length = 2; length < whole.Length; length++)
        {
            FluentActions.Invoking(() => ReadPacked(whole[..length])).Should().Throw<InputException>().WithMessage("*end too early*");
            FluentActions.Invoking(() => ReadPacked([.. whole, .. whole[..length]])).Should().Throw<InputException>();
        }
    }
}
