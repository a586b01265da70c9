using System.Text;
using LeakLoc.Cli.Output;
using LeakLoc.Input;

namespace LeakLoc.Cli.Tests.Output;

public sealed class OutputFolderTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void Old_files_are_replaced_and_nothing_else_is_left()
    {
        _folder.Write("a.csv", "old");

        using (var files = Holding("a.csv", "b.csv"))
        {
            files.Commit().Should().Equal(_folder.PathOf("a.csv"), _folder.PathOf("b.csv"));
        }

        Contents().Should().Equal("a.csv: new", "b.csv: new");
    }

    [Fact]
    public void If_one_file_cannot_take_its_name_the_others_are_put_back()
    {
        _folder.Write("a.csv", "old");
        _folder.Write("d.csv", "old");

        using (var files = Holding("a.csv", "b.csv", "c.csv", "d.csv"))
        {
            // No system lets a file replace a folder, which thus stands in for a file that is open in Excel.
            Directory.CreateDirectory(_folder.PathOf("c.csv"));

            files.Invoking(each => each.Commit()).Should().Throw<InputException>().WithMessage("*c.csv*cannot be replaced*Excel*");
        }

        Contents().Should().Equal("a.csv: old", "d.csv: old");
    }

    [Theory]
    [InlineData("a.csv", 0, "Rue", false)]
    [InlineData("a.csv", 0, "Rue Émile", true)]
    [InlineData("a.csv", 50_000, "节点", true)]
    [InlineData("a.geojson", 0, "Rue Émile", false)]
    public void Only_a_csv_file_beyond_ascii_gets_a_byte_order_mark(string name, int rowsBefore, string id, bool marked)
    {
        string text = string.Concat(Enumerable.Range(0, rowsBefore).Select(row => $"{row}\n")) + id;
        using var files = new OutputFolder(_folder.Root, CancellationToken.None);

        files.Write(name, writer => writer.Write(text));
        files.Commit();

        Encoding.UTF8.GetString(File.ReadAllBytes(_folder.PathOf(name))).Equals(marked ? "\uFEFF" + text : text, StringComparison.Ordinal)
            .Should().BeTrue();
    }

    [Fact]
    public void Bytes_are_written_as_they_are()
    {
        byte[] latin1 = [(byte)'R', 0xE9, (byte)'\r'];
        using var files = new OutputFolder(_folder.Root, CancellationToken.None);

        files.Write("a.inp", latin1);
        files.Commit();

        File.ReadAllBytes(_folder.PathOf("a.inp")).Should().Equal(latin1);
    }

    private OutputFolder Holding(params string[] names)
    {
        var files = new OutputFolder(_folder.Root, CancellationToken.None);
        Array.ForEach(names, name => files.Write(name, writer => writer.Write("new")));
        return files;
    }

    private IEnumerable<string> Contents() =>
        Directory.GetFiles(_folder.Root).Order().Select(path => $"{Path.GetFileName(path)}: {File.ReadAllText(path)}");
}
