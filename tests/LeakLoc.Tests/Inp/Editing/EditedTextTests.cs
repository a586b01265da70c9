using System.IO.Compression;
using System.Text;
using LeakLoc.Inp.Editing;

namespace LeakLoc.Tests.Inp.Editing;

/// <summary>What the editor does to a file's bytes. A bar stands for a line break.</summary>
public sealed class EditedTextTests : IDisposable
{
    private const string Small = "[JUNCTIONS]|Né 10 2 ;Rue Émile|[RESERVOIRS]|R 100|[PIPES]|P R Né 1000 300 120 ;fonte, 1962"
        + "|[ENERGY]|Global Price 1|[OPTIONS]|Units LPS|";

    private readonly TempFolder _folder = new();

    public static TheoryData<string> Models =>
        [.. Directory.EnumerateFiles(Repository.Root, "*.inp", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Repository.Root, path))
            .Where(path => !path.Split(Path.DirectorySeparatorChar).Intersect(["bin", "obj", "out"]).Any())];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Models))]
    public void A_model_with_no_change_or_with_its_own_values_is_the_same_bytes(string model)
    {
        string path = Repository.PathOf(model);
        var file = InpFile.Read(path);

        InpEditor.Apply(file, new InpChanges()).Should().Equal(File.ReadAllBytes(path));
        InpEditor.Apply(file, Changes.Scaling(LeakLoc.Inp.InpReader.Read(path), 1)).Should().Equal(File.ReadAllBytes(path));
    }

    [Theory]
    [InlineData(65001, "", "\n")]
    [InlineData(65001, "\uFEFF", "\r\n")]
    [InlineData(1200, "\uFEFF", "\r\n")]
    [InlineData(1200, "", "\n")]
    [InlineData(1201, "\uFEFF", "\n")]
    [InlineData(12000, "\uFEFF", "\n")]
    [InlineData(1252, "", "\r")]
    public void The_encoding_its_mark_and_the_line_ends_survive(int codePage, string mark, string newLine)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        byte[] Bytes(string text) => encoding.GetBytes(mark + text.Replace("|", newLine, StringComparison.Ordinal));
        var changes = new InpChanges { Roughness = { ["P"] = 95.5 }, Emitters = { ["Né"] = 0.0005 } };

        byte[] edited = InpEditor.Apply(InpFile.Read(_folder.Write("a.inp", Bytes(Small + "|[END]|Notes"))), changes);

        edited.Should().Equal(
            Bytes(Small.Replace(" 120 ", " 95.5 ", StringComparison.Ordinal) + "|[EMITTERS]| Né               0.5||[END]|Notes"));
    }

    [Fact]
    public void A_named_code_page_survives()
    {
        var gbk = CodePagesEncodingProvider.Instance.GetEncoding("gbk")!;
        string text = Small.Replace("Né", "节点", StringComparison.Ordinal).Replace("Émile", "铸铁", StringComparison.Ordinal)
            .Replace('|', '\n');

        byte[] edited = InpEditor.Apply(
            InpFile.Read(_folder.Write("a.inp", gbk.GetBytes(text)), gbk), new() { Diameters = { ["P"] = 0.25 } });

        edited.Should().Equal(gbk.GetBytes(text.Replace(" 300 ", " 250 ", StringComparison.Ordinal)));
    }

    [Fact]
    public void Bytes_that_are_invalid_in_the_encoding_survive()
    {
        static byte[] Latin1(string text) => Encoding.Latin1.GetBytes(text.Replace('|', '\n'));
        const string Before = "[JUNCTIONS]|A 0 1 ;Émile à Noël|[RESERVOIRS]|R 9|[PIPES]|P R A 1 2 3|[EMITTERS] ;cassé";

        byte[] edited = InpEditor.Apply(
            new InpFile(Latin1(Before + "|[OPTIONS]|Units LPS"), Encoding.UTF8),
            new() { Roughness = { ["P"] = 4 }, Emitters = { ["A"] = 0.001 } });

        edited.Should().Equal(Latin1(Before.Replace("2 3", "2 4", StringComparison.Ordinal) + "| A                1|[OPTIONS]|Units LPS"));
    }

    [Fact]
    public void A_gzipped_file_comes_out_unpacked()
    {
        byte[] plain = Encoding.UTF8.GetBytes(Small.Replace('|', '\n'));
        using (var packed = new GZipStream(File.Create(_folder.PathOf("a.inp.gz")), CompressionLevel.Fastest))
        {
            packed.Write(plain);
        }

        InpEditor.Apply(InpFile.Read(_folder.PathOf("a.inp.gz")), new InpChanges()).Should().Equal(plain);
    }

    [Theory]
    [InlineData("Q A B 10 100 120 0 Open", "Q A B 10 100 95.25 0 Open")]
    [InlineData("Q A B 10 100 120.0000 0", "Q A B 10 100 95.25 0")]
    [InlineData("Q  A  B  10  100  120       0  ;old", "Q  A  B  10  100  95.25     0  ;old")]
    [InlineData("Q  A  B  10  100  120.00000  0", "Q  A  B  10  100  95.25      0")]
    [InlineData("Q  A  B  10  100  120  0", "Q  A  B  10  100  95.25 0")]
    [InlineData("Q\tA\tB\t10\t100\t120     \t0", "Q\tA\tB\t10\t100\t95.25   \t0")]
    [InlineData("Q A B 10 100 \"120\";old", "Q A B 10 100 95.25;old")]
    [InlineData("Q A B 10 100 9.525e1", "Q A B 10 100 9.525e1")]
    [InlineData("Q A B 10 ;short", "Q A B 10 254 95.25 ;short")]
    public void Columns_stay_where_they_were(string before, string after) =>
        Changes.Edit($"[PIPES]|{before}|", new() { Roughness = { ["Q"] = 95.25 } }).Should().Be(SmallInp.Text($"[PIPES]|{after}|"));

    [Theory]
    [InlineData("[EMITTERS]|A 1 ;old||;Next|[END]", "[EMITTERS]|A 1 ;old| B                2||;Next|[END]")]
    [InlineData("[EMITTERS]|;ID C||[END]", "[EMITTERS]|;ID C| B                2||[END]")]
    [InlineData("[EMITTERS]", "[EMITTERS]| B                2")]
    [InlineData("[TIMES]|Duration 1 |\u001A", "[TIMES]|Duration 1 ||[EMITTERS]| B                2|\u001A")]
    [InlineData("[END]|[EMITTERS]", "|[EMITTERS]| B                2|[END]|[EMITTERS]")]
    [InlineData("[EMITTERS]|[JUNCTIONS]|C 0|[END]", "[EMITTERS]|[JUNCTIONS]|C 0||[EMITTERS]| B                2|[END]")]
    public void A_new_line_goes_where_EPANET_will_read_it(string before, string after) =>
        Changes.Edit(before, new() { Emitters = { ["B"] = 0.002 } }).Should().Be(SmallInp.Text(after));

    [Theory]
    [InlineData(5, "p 1 2 ;night|q 7|p 3 4 5")]
    [InlineData(3, "p 1 2 ;night|q 7|p 3")]
    [InlineData(1, "p 1 ;night|q 7|")]
    [InlineData(6, "p 1 2 ;night|q 7|p 3 4 5| p                6")]
    public void A_pattern_keeps_its_lines_as_far_as_its_new_length_allows(int length, string after) =>
        Changes.Edit("[PATTERNS]|p 9 9 ;night|q 7|p 9 9 9",
            new() { Patterns = { ["p"] = [.. Enumerable.Range(1, length).Select(i => (double)i)] } })
            .Should().Be(SmallInp.Text($"[PATTERNS]|{after}"));
}
