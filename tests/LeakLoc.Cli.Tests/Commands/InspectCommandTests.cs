namespace LeakLoc.Cli.Tests.Commands;

public sealed class InspectCommandTests : CommandTests
{
    [Fact]
    public void The_summary_gives_counts_length_and_demand()
    {
        var run = ToolRun.Done("inspect", Model());

        run.Out.Should()
            .ContainAll("A small tree", "3 junctions, 1 reservoir, 0 tanks", "3 pipes", "1,900 m, Hazen-Williams", "70 L/s at its peak");
        run.Out.Should().Contain("Nothing was found");
        run.Error.Should().BeEmpty();
    }

    [Theory]
    [InlineData("network", "gpm", 1900, 70)]
    [InlineData("si", "L/s", 1900 * 0.3048, 70 * 0.0630902)]
    public void Json_is_in_the_units_asked_for(string units, string flow, double length, double peak)
    {
        var json = ToolRun.Done("inspect", Model(UsTree), "--json", "--units", units).Json;

        ((string?)json["units"]!["flow"]).Should().Be(flow);
        ((int)json["junctions"]!).Should().Be(3);
        ((double)json["pipe_length"]!).Should().BeApproximately(length, 1e-3);
        ((double)json["peak_demand"]!).Should().BeApproximately(peak, 1e-3);
        ((string?)json["lowest_pressure"]!["junction"]).Should().Be("B");
    }

    [Fact]
    public void The_period_and_the_multiplier_can_be_replaced() =>
        ((double)ToolRun.Done("inspect", Model(), "--json", "--duration", "0", "--demand-multiplier", "0.5").Json["peak_demand"]!).Should()
            .Be(17.5);

    [Fact]
    public void What_would_spoil_a_study_is_a_warning_in_both_forms()
    {
        string model = Model(Tree + "[STATUS]\nP3 Closed\n");

        var run = ToolRun.Done("inspect", model);

        run.Error.Should().StartWith("warning: ").And.Contain("'C'");
        run.Out.Should().Contain("before a leak study");
        ToolRun.Done("inspect", model, "--json").Json["warnings"]!.AsArray().Should().NotBeEmpty();
        ToolRun.Done("inspect", model, "--quiet").Should().Be(run with { Out = "" });
    }

    [Fact]
    public void Another_code_page_is_read_when_it_is_named()
    {
        byte[] water = [0xCB, 0xAE, 0xB9, 0xDC];
        byte[] rest = System.Text.Encoding.ASCII.GetBytes(Tree[Tree.IndexOf("\n[J", StringComparison.Ordinal)..]);
        string model = Folder.Write("gbk.inp", [.. "[TITLE]\n"u8, .. water, .. rest]);

        foreach (string name in (string[])["cp936", "936", "GB2312"])
        {
            ToolRun.Done("inspect", model, "--encoding", name, "--json").Json["title"]!.ToString().Should().StartWith("水管");
        }

        ((string?)ToolRun.Done("inspect", model, "--encoding", "gbk", "--json").Json["title"]).Should().Be("水管");
    }
}
