using System.Text;
using LeakLoc.Cli.Output;
using LeakLoc.Cli.Tests.Commands;

namespace LeakLoc.Cli.Tests;

/// <summary>What holds for every command: help, exit codes, and files that appear whole or not at all.</summary>
public sealed class ToolTests : CommandTests
{
    // Each control undoes the other, so the pipe never settles.
    private const string Restless = Tree + """
        [PIPES]
        P4 R B 100 300 120
        [CONTROLS]
        LINK P4 CLOSED IF NODE B ABOVE 179
        LINK P4 OPEN IF NODE B BELOW 178.9
        """;

    [Fact]
    public void No_arguments_list_the_commands_and_each_command_shows_an_example()
    {
        string[] commands = ["inspect", "simulate", "sensitivity", "locate"];

        ToolRun.Done().Out.Should().ContainAll(commands);
        commands.Should()
            .AllSatisfy(command => ToolRun.Done(command, "--help").Out.Should().ContainAll("--out", "Units:", $"Example:\n  leakloc {command} "));
    }

    [Theory]
    [InlineData("locat", "Did you mean 'locate'?")]
    [InlineData("locat --help", "Did you mean 'locate'?")]
    [InlineData("locate NET --residuals a -out b", "Did you mean '--out'?")]
    [InlineData("bench NET --sensors all --trials 1 --method profil", "Did you mean 'profile'?")]
    [InlineData("inspect", "inspect --help")]
    [InlineData("inspect NET extra", "Unknown argument 'extra'")]
    [InlineData("inspect NET --units metric", "network, si")]
    [InlineData("inspect NET --threads 0", "from 1 to")]
    [InlineData("inspect NET --encoding klingon", "not a known encoding")]
    [InlineData("inspect NET --step 0", "a second or more")]
    [InlineData("inspect NET --demand-multiplier 1,5", "decimal point")]
    [InlineData("inspect NET --out", "--out")]
    [InlineData("inspect NET --step 1:00 --step 2:00", "--step")]
    [InlineData("simulate NET --demand-noise 20", "such as 20%")]
    [InlineData("locate NET", "either --measurements or --residuals")]
    [InlineData("locate NET --residuals a --measurements b", "either --measurements or --residuals")]
    [InlineData("locate NET --residuals a --metod angle", "Did you mean '--method'?")]
    [InlineData("locate NET --residuals a --method angel", "Did you mean 'angle'?")]
    [InlineData("locate NET --residuals a --confidence 100%", "between 0 and 100%")]
    [InlineData("locate NET --residuals a --leak-flow 8..2", "2..8L/s")]
    [InlineData("locate NET --residuals a --start 8:00", "a date such as")]
    [InlineData("locate NET --residuals a --time-zone Mars/Olympus", "not a time zone")]
    [InlineData("locate --residuals a NET", "Put the model first")]
    public void Wrong_usage_exits_with_1_and_says_what_to_type(string line, string said)
    {
        var run = ToolRun.Of([.. line.Split(' ').Select(word => word == "NET" ? Model() : word)]);

        (run.Code, run.Out).Should().Be((1, ""));
        run.Error.Should().StartWith("error: ").And.Contain(said);
    }

    [Fact]
    public void Bad_input_exits_with_2_and_lists_every_error_with_its_line()
    {
        var run = ToolRun.Of("simulate",
            Model(Tree.Replace("B 20 20", "B 20 2o", StringComparison.Ordinal).Replace("A C ", "A Z ", StringComparison.Ordinal)));

        (run.Code, run.Out).Should().Be((2, ""));
        run.Error.Should().ContainAll("model.inp:5: ", "'2o'", "model.inp:12: ", "'Z'").And.NotContain("   at ");
    }

    [Fact]
    public void A_missing_file_a_folder_and_a_network_without_a_source_are_bad_input()
    {
        ToolRun[] runs =
        [
            ToolRun.Of("inspect", Folder.PathOf("nowhere.inp")),
            ToolRun.Of("inspect", Folder.Root),
            ToolRun.Of("inspect", ""),
            ToolRun.Of("locate", Model(), "--measurements", Folder.PathOf("nowhere.csv")),
            ToolRun.Of("locate", Model(), "--measurements", ""),
            ToolRun.Of("simulate", Model(), "--out", Model()),
            ToolRun.Of("simulate", Model(), "--out", Path.Combine(Model(), "below")),
            ToolRun.Of("simulate", Model(), "--duration", "1000d", "--step", "1s"),
            ToolRun.Of("inspect", Model("[JUNCTIONS]\nA 0 1\nB 0 1\n[PIPES]\nP A B 10 100 100\n")),
        ];

        runs.Should().AllSatisfy(run => run.Should().Match<ToolRun>(each => each.Code == 2 && each.Error.StartsWith("error: ")));
    }

    [Fact]
    public void Hydraulics_that_cannot_be_solved_exit_with_3_unless_the_model_says_to_continue()
    {
        var run = ToolRun.Of("simulate", Model(Restless), "--out", Out);

        run.Code.Should().Be(3);
        run.Error.Should().ContainAll("0:00", "UNBALANCED CONTINUE");
        Files().Should().BeEmpty();
        ToolRun.Of("locate", Model(Restless), "--residuals", Csv("r.csv", "A|-1")).Code.Should().Be(3);
        ToolRun.Done("simulate", Model(Restless + "\n[OPTIONS]\nUnbalanced Continue\n")).Error.Should().StartWith("warning: ");
    }

    [Fact]
    public void An_interruption_exits_with_130_and_leaves_earlier_files_as_they_were()
    {
        ToolRun.Done("simulate", Model(), "--out", Out);
        string before = File.ReadAllText(Path.Combine(Out, "flows.csv"));

        var run = ToolRun.Of(["simulate", Model(), "--leak", "node=B,flow=5", "--out", Out], new CancellationToken(canceled: true));

        run.Code.Should().Be(130);
        Files().Should().BeEquivalentTo("heads.csv", "pressures.csv", "flows.csv");
        File.ReadAllText(Path.Combine(Out, "flows.csv")).Should().Be(before);
    }

    [Fact]
    public void No_file_is_replaced_unless_all_can_be()
    {
        Directory.CreateDirectory(Path.Combine(Out, "flows.csv"));

        ToolRun.Of("simulate", Model(), "--out", Out).Code.Should().Be(2);

        Files().Should().Equal("flows.csv");
    }

    [Fact]
    public void Help_is_also_a_word()
    {
        ToolRun.Done("help").Should().Be(ToolRun.Done("--help"));
        ToolRun.Done("help", "locate").Should().Be(ToolRun.Done("locate", "--help"));
    }

    [Fact]
    public void A_folder_that_cannot_be_written_is_refused_before_any_work()
    {
        ToolRun.Of("simulate", "nowhere.inp", "--out", Path.Combine(Model(), "below")).Error.Should()
            .Contain("cannot be written").And.NotContain(".tmp");

        ToolRun.Of("simulate", "nowhere.inp", "--out", Out).Error.Should().Contain("nowhere.inp");
        Directory.GetFileSystemEntries(Folder.Root).Should().Equal(Model());
    }

    [Fact]
    public void Output_redirected_to_a_full_disk_exits_with_2()
    {
        using var full = new FullDisk();
        using var error = new StringWriter();

        Tool.Run(["inspect", Model()], new Terminal(full, error)).Should().Be(ExitCode.BadInput);
        Tool.Run(["inspect", Model()], new Terminal(full, full)).Should().Be(ExitCode.BadInput);

        error.ToString().Should().StartWith("error: The output cannot be written: No space left on device.");
    }

    [Theory]
    [InlineData("place --count 1")]
    [InlineData("bench --sensors all --trials 1")]
    public void A_study_of_a_single_instant_says_how_to_get_a_day(string line)
    {
        string[] args = [.. line.Split(' '), Model(Tree.Replace("Duration 2:00", "Duration 0", StringComparison.Ordinal))];

        ToolRun.Done(args).Out.Should().Contain("--duration 24:00");
        ToolRun.Done([.. args, "--duration", "0"]).Out.Should().NotContain("--duration 24:00");
    }

    [Theory]
    [InlineData("2025-03-10", "overlaps")]
    [InlineData("2025-03-11", "is later")]
    [InlineData("2025-03-09", null)]
    public void A_baseline_that_may_hold_the_leak_gets_a_warning(string day, string? said)
    {
        string Record(string name, string date) => Csv(name, $"time,A|{date} 00:00,-0.1|{date} 01:00,-0.2");

        string error = ToolRun.Done("locate", Model(), "--residuals", Record("r.csv", "2025-03-10"), "--baseline", Record("b.csv", day)).Error;

        error.Contains($"The baseline {said}", StringComparison.Ordinal).Should().Be(said is not null, error);
    }

    [Fact]
    public void Quiet_hides_the_summary_but_not_json()
    {
        ToolRun.Done("simulate", Model(), "--quiet", "--out", Out).Should().Be(new ToolRun(0, "", ""));
        Files().Should().HaveCount(3);
        ((int)ToolRun.Done("simulate", Model(), "--quiet", "--json").Json["instants"]!).Should().Be(3);
    }

    [Fact]
    public void Arguments_can_stand_in_a_response_file() =>
        ToolRun.Done("inspect", Model(), "@" + Folder.Write("options.rsp", "--units si\n--json\n"))
            .Json["pipes"]!.GetValue<int>().Should().Be(3);

    [Fact]
    public void A_response_file_may_have_comments_quotes_and_other_response_files()
    {
        string inner = Folder.Write("inner.rsp", $"\"{Folder.Write("my model.inp", Tree)}\"");
        string outer = Folder.Write("outer.rsp", $"\uFEFF# The town\r\n\"@{inner}\"\r\n\r\n  --json\r\n");

        ToolRun.Done("inspect", "@" + outer).Json["pipes"]!.GetValue<int>().Should().Be(3);
    }

    [Theory]
    [InlineData("", "is a folder")]
    [InlineData("nowhere.rsp", "does not exist")]
    [InlineData("first.rsp", "names itself")]
    [InlineData("binary.rsp", "not a list of arguments")]
    public void What_cannot_be_a_response_file_is_wrong_usage(string name, string said)
    {
        Folder.Write("first.rsp", $"\"@{Folder.PathOf("second.rsp")}\"");
        Folder.Write("second.rsp", $"--json \"@{Folder.PathOf("first.rsp")}\"");
        Folder.Write("binary.rsp", [1, 0, 2]);

        var run = ToolRun.Of("inspect", "@" + Folder.PathOf(name));

        run.Code.Should().Be(1);
        run.Error.Should().ContainAll(Folder.PathOf(name), said);
    }

    [Fact]
    public void A_fault_of_the_tool_is_one_line_with_its_cause()
    {
        using var error = new StringWriter();

        var code = Tool.Crash(new Terminal(TextWriter.Null, error), new AggregateException(new DivideByZeroException("No flow.")));

        ((int)code).Should().Be(70);
        error.ToString().TrimEnd().Should().Match("error: *DivideByZeroException: No flow*LEAKLOC_TRACE=1*").And.NotContain("\n");
    }

    [Fact]
    public void Control_characters_from_a_file_are_spelled_out() =>
        ToolRun.Of("locate", Model(), "--residuals", Csv("r.csv", "case,A|x\u202Ey,-1|z,-2"), "--method", "least-squares")
            .Out.Should().Contain(@"x\u202Ey");

    private sealed class FullDisk : TextWriter
    {
        public override Encoding Encoding => Encoding.UTF8;

        public override void Write(char value) => throw new IOException("No space left on device");
    }
}
