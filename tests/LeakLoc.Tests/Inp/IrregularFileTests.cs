using System.IO.Compression;
using System.Text;
using LeakLoc.Inp;
using LeakLoc.Model;

namespace LeakLoc.Tests.Inp;

public sealed class IrregularFileTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("hanoi", 32, 34)]
    [InlineData("district", 80, 108)]
    [InlineData("town", 487, 644)]
    public void The_projects_networks_are_regular(string name, int nodes, int links)
    {
        var network = InpReader.Read(Repository.PathOf($"networks/{name}.inp"));

        network.Warnings.Should().BeEmpty();
        network.Nodes.Should().HaveCount(nodes).And.OnlyContain(node => node.Position != null);
        network.Links.Should().HaveCount(links);
    }

    [Theory]
    [InlineData("\n", "\r\n")]
    [InlineData("\n", "\r")]
    [InlineData("\n", " ; a comment\n\u00A0\n")]
    [InlineData(" ", "\t \t")]
    [InlineData("[END]", "")]
    [InlineData("[END]", "\u001A")]
    [InlineData("[END]", "[END]\n\0\0\0[NOTES]\nanything")]
    [InlineData("[PIPES]", "\uFEFF  [pipes] ;mains")]
    [InlineData("lift", "\"lift\"")]
    public void Layout_changes_nothing(string from, string to)
    {
        var network = InpReader.Parse(SmallInp.Text(SmallInp.Everything).Replace(from, to, StringComparison.Ordinal));

        network.Fingerprint().Should().Be(SmallInp.Parse(SmallInp.Everything).Fingerprint());
        network.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void Sections_may_come_in_any_order()
    {
        string[] sections =
        [
            "[JUNCTIONS]\nA 1 2 p\n", "[RESERVOIRS]\nR 9\n", "[PIPES]\nP R A 1 2 3\n", "[DEMANDS]\nA 5\n", "[STATUS]\nP CLOSED\n",
            "[PATTERNS]\np 1\n", "[COORDINATES]\nA 1 2\n", "[OPTIONS]\nUnits CMH\n",
        ];

        var reversed = InpReader.Parse(string.Concat(Enumerable.Reverse(sections)));

        reversed.Fingerprint().Should().Be(InpReader.Parse(string.Concat(sections)).Fingerprint());
        reversed.Warnings.Should().Contain(warning => warning.Message.Contains("before it is defined", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(65001, false, "")]
    [InlineData(65001, true, "byte order mark")]
    [InlineData(1200, true, "UTF-16")]
    [InlineData(1200, false, "UTF-16")]
    [InlineData(1201, true, "UTF-16")]
    [InlineData(1252, false, "Windows-1252")]
    public void The_encoding_is_found(int codePage, bool mark, string warning)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        byte[] bytes = encoding.GetBytes((mark ? "\uFEFF" : "") + SmallInp.Text("[PIPES]|Rue\u00A0Émile A B 1 1 1"));

        var network = InpReader.Read(_folder.Write("a.inp", bytes));

        network.Links[^1].Id.Should().Be("Rue\u00A0Émile");
        network.Warnings.Select(found => found.Message.Contains(warning, StringComparison.Ordinal))
            .Should().Equal(warning.Length > 0 ? [true] : Array.Empty<bool>());
    }

    [Fact]
    public void Another_encoding_can_be_named()
    {
        var gbk = CodePagesEncodingProvider.Instance.GetEncoding("GBK")!;

        var network = InpReader.Read(_folder.Write("a.inp", gbk.GetBytes(SmallInp.Text("[PIPES]|水管 A B 1 1 1"))), gbk);

        network.Links[^1].Id.Should().Be("水管");
        network.Warnings.Should().BeEmpty();
    }

    [Fact]
    public void A_gzipped_file_is_read_to_its_end()
    {
        string path = _folder.PathOf("a.inp.gz");
        using (var writer = new StreamWriter(new GZipStream(File.Create(path), CompressionLevel.Fastest)))
        {
            writer.Write(SmallInp.Text(new string('\n', 1_200_000) + "[PIPES]|Last A B 1 1 1"));
        }

        InpReader.Read(path).Links[^1].Id.Should().Be("Last");
    }

    [Theory]
    [InlineData("\"Main St 1\"", "Main St 1")]
    [InlineData("\"[1]\"", "[1]")]
    [InlineData("12\"", "12\"")]
    [InlineData("a_name_that_is_longer_than_31_characters", "a_name_that_is_longer_than_31_characters")]
    [InlineData("p", "p")]
    public void An_ID_is_kept_exactly(string written, string id) =>
        SmallInp.Parse($"[PIPES]|{written} A B 1 1 1|[STATUS]|{written} CLOSED").Links.Single(link => link.StartsClosed).Id.Should().Be(id);

    [Fact]
    public void A_long_line_is_read_whole()
    {
        var network = SmallInp.Parse($"[PATTERNS]|1 {string.Join(' ', Enumerable.Range(1, 1440))}");

        network.Node<Junction>("A").Demands[0].Pattern!.Factors.Should().HaveCount(1440).And.EndWith(1440);
        string.Concat(network.Warnings).Should().Match("*1,023 characters*39th*");
    }

    [Theory]
    [InlineData("[CONTROL]", "read as [CONTROLS]")]
    [InlineData("[COORDS]", "read as [COORDINATES]")]
    [InlineData("[VALVES", "read as [VALVES]")]
    [InlineData("[JUNCTION RESULTS]", "unknown and is skipped")]
    [InlineData("[DEMANDS] A 5", "follows the header")]
    [InlineData("[ROUGHNESS]|P 90", "is not read")]
    [InlineData("[END]|[DEMANDS]|A 5", "after [END]")]
    [InlineData("Colour Blue", "'Colour' is unknown")]
    [InlineData("Headloss", "lacks")]
    [InlineData("Pres kPa", "read as PRESSURE")]
    [InlineData("[PUMPS]|U R A POWE 3", "read as POWER")]
    [InlineData("Headloss DW", "knows only")]
    [InlineData("Units GPM", "another value")]
    [InlineData("Viscosity 1,1", "read as 1.1")]
    [InlineData("Specific Viscosity 1", "read as the specific gravity")]
    [InlineData("[PATTERNS]|day 1|[OPTIONS]|Pattern Day", "'Day' is not defined")]
    [InlineData("[PATTERNS]|day", "no factor")]
    [InlineData("[CURVES]|c 1 2 3 4", "'3' and what follows")]
    [InlineData("[JUNCTIONS]|C 5", "No link is joined")]
    [InlineData("[PIPES]|Q A B 100", "default is used")]
    [InlineData("[PIPES]|\"Q 1\" A B 1 1 1", "holds a space")]
    [InlineData("[PIPES]|a_name_that_is_longer_than_31_characters A B 1 1 1", "31 bytes")]
    [InlineData("[PIPES]|Q A B 1 1 1 \";\"", "stray quotation mark")]
    [InlineData("[PUMPS]|U R A 30 10", "EPANET 1")]
    [InlineData("[PUMPS]|U R A POWER 3 SPEED", "has no value")]
    [InlineData("[VALVES]|V A B 100 TCV", "no setting")]
    [InlineData("[VALVES]|V A B 100 TCV 1|[LEAKAGE]|V 1 1", "not a pipe")]
    [InlineData("[VALVES]|V A B 100 PRV 1|W A B 100 PRV 2", "against each other at node 'B'")]
    [InlineData("[JUNCTIONS]|C 0|[VALVES]|V A B 100 FCV 1|W B C 100 PSV 2", "error 220")]
    [InlineData("[PUMPS]|U R B POWER 5 0.12", "'0.12', follows no keyword")]
    [InlineData("[PUMPS]|U R B POWER 5 SPEED 0.9 spare", "'spare', follows no keyword")]
    [InlineData("[DEMANDS]|R 5", "not a junction")]
    [InlineData("[DEMANDS]|MULTIPLY 2", "demand multiplier")]
    [InlineData("[STATUS]|p CLOSED", "Did you mean 'P'?")]
    [InlineData("[STATUS]|P 0", "is ignored")]
    [InlineData("[STATUS]|X Y CLOSED", "No link lies")]
    [InlineData("[CONTROLS]|LINK P OPEN IF NODE R ABOVE 1", "at every step")]
    [InlineData("[CONTROLS]|LINK P OPEN IF NODE A ABOVE 1 DISABLED", "still applies")]
    [InlineData("[RULES]|RULE 1", "does nothing")]
    [InlineData("[COORDINATES]|Z 1 2", "unknown node 'Z'")]
    [InlineData("[VERTICES]|P 1,5 2", "not two numbers")]
    public void What_is_irregular_gets_one_warning_on_its_line(string added, string phrase)
    {
        var warning = SmallInp.Parse(added).Warnings.Should().ContainSingle().Subject;

        warning.Message.Should().Contain(phrase);
        (warning.File, warning.Line).Should().Be(("small.inp", SmallInp.FirstAddedLine + added.Count(c => c == '|')));
    }

    [Theory]
    [InlineData("[JUNCTIONS]", "Exported today\n[JUNCTIONS]", "before the first section")]
    [InlineData("Units LPS", "Units LPS\0\0\0", "NUL")]
    [InlineData("Units LPS", "", "cut short")]
    public void Signs_of_a_damaged_file_get_a_warning(string from, string to, string phrase) =>
        InpReader.Parse(SmallInp.Text().Replace(from, to, StringComparison.Ordinal)).Warnings
            .Should().ContainSingle().Which.Message.Should().Contain(phrase);

    [Fact]
    public void Many_warnings_of_a_kind_are_counted_and_do_not_hide_others()
    {
        var warnings = SmallInp.Parse($"[COORDINATES]{string.Concat(Enumerable.Range(0, 100).Select(i => $"|N{i} 0 0"))}|[ODD]").Warnings;

        warnings.Should().HaveCount(4);
        warnings[2].Message.Should().EndWith("97 more lines.");
        warnings[3].Message.Should().Contain("[ODD]");
    }
}
