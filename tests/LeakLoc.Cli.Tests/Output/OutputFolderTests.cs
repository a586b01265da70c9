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

    [Fact]
    public void What_a_killed_run_left_is_cleared_but_not_a_running_ones_or_the_users()
    {
        string id = new('a', 32);
        _folder.Write($".a.csv.{id}.tmp", "half");
        _folder.Write($".b.csv.{id}.old", "set aside");
        _folder.Write(".notes.tmp", "mine");
        using var running = Holding("c.csv");

        Holding().Dispose();
        running.Commit();

        Contents().Should().BeEquivalentTo(".notes.tmp: mine", "b.csv: set aside", "c.csv: new");
    }

    [Fact]
    public void A_commands_own_earlier_results_go_unless_they_were_changed_and_anothers_are_named()
    {
        Run("calibrate", ["calibrated.inp"]);
        Run("detect", ["alarms.csv", "crew-sheet.html", "findings.csv"]);
        _folder.Write("findings.csv", "now");
        _folder.Write("summary.csv", "mine");

        Run("detect", ["alarms.csv"]).Should().Contain("these results: 'findings.csv', 'calibrated.inp'.");

        Contents().Where(file => file[0] != '.').Should()
            .Equal("alarms.csv: new", "calibrated.inp: new", "findings.csv: now", "summary.csv: mine");
    }

    [Fact]
    public void An_earlier_result_that_is_an_input_stays_with_no_warning()
    {
        Run("place", ["sensors.csv", "gains.csv"]);

        Run("place", ["gains.csv"], _folder.PathOf("sensors.csv")).Should().BeEmpty();
        Run("locate", ["summary.csv"], _folder.PathOf("sensors.csv")).Should().BeEmpty();

        File.Exists(_folder.PathOf("sensors.csv")).Should().BeTrue();
    }

    [Fact]
    public void A_result_that_is_on_no_record_is_named_and_never_removed()
    {
        _folder.Write("crew-sheet.html", "old");

        Run("detect", ["alarms.csv"]).Should().Contain("'crew-sheet.html'");
        Run("detect", ["alarms.csv"]).Should().Contain("'crew-sheet.html'");
    }

    private string Run(string command, string[] names, params string[] arguments)
    {
        using var files = Holding(names);
        return string.Concat(EarlierResults.Settle(_folder.Root, command, files.Commit(), arguments));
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
