using System.Text.Json.Nodes;

namespace LeakLoc.Cli.Tests.Commands;

public sealed class FindingTests : CommandTests
{
    [Fact]
    public void Two_leaks_and_a_shifted_logger_are_each_told_in_every_form()
    {
        string[] locate = TownDays.Locate(Folder, shift: 1, "pipe=P450,flow=6L/s", "pipe=P120,flow=3L/s");

        var findings = ToolRun.Done([.. locate, "--out", Out, "--json"]).Json["answers"]![0]!["findings"]!.AsArray();
        string text = ToolRun.Done(locate).Out;

        findings.Select(each => (string?)each!["cause"]).Should().Equal("leak", "leak", "sensor");
        findings.Select(each => (double)each!["places"]![0]!["size"]!).Should().Equal([6, 3, 1], (a, b) => Math.Abs(a / b - 1) < 0.2);
        findings.Select(each => (string?)each!["places"]![0]!["unit"]).Should().Equal("L/s", "L/s", "m");
        text.Should().ContainAll(
            "There seem to be 2 leaks", "Finding 2: a leak of", "Finding 3: a faulty sensor", "sensor PT05", "too high");
        File.ReadAllText(Path.Combine(Out, "report.html")).Should().Contain("<h1>Found 2 leaks and a faulty sensor</h1>");

        var csv = Written("findings.csv");
        var features = JsonNode.Parse(File.ReadAllText(Path.Combine(Out, "findings.geojson")))!["features"]!.AsArray();
        findings.SelectMany(each => each!["places"]!.AsArray()).Select(place => (string?)place!["id"]).Should().Equal(csv["id"]);
        foreach (string column in (string[])["finding", "cause", "rank", "kind", "id", "unit"])
        {
            features.Select(each => $"{each!["properties"]![column]}").Should().Equal(csv[column]);
        }

        features.Select(each => (string?)each!["geometry"]!["type"]).Distinct().Should().Equal("LineString", "Point");
    }

    [Fact]
    public void With_no_leak_the_all_clear_comes_with_the_smallest_leak_that_would_show()
    {
        string[] locate = TownDays.Locate(Folder, shift: 0);

        var answer = ToolRun.Done([.. locate, "--json"]).Json["answers"]![0]!;
        string text = ToolRun.Done([.. locate, "--out", Out]).Out;

        answer["findings"]!.AsArray().Should().BeEmpty();
        ((double)answer["detectable_flow"]!["at_half"]!).Should().BeInRange(0.1, (double)answer["detectable_flow"]!["at_nine_in_ten"]!);
        text.Should().ContainAll("No leak shows", "would have shown at half of the pipes").And.NotContainAny("likeliest", "Search");
        File.ReadAllText(Path.Combine(Out, "report.html")).Should().Contain("<h1>No sign of a leak</h1>").And.NotContain("Leak flow");
        File.ReadAllText(Path.Combine(Out, "crew-sheet.html")).Should().Contain("<h1>Nothing to search</h1>").And.NotContain("<tbody>");
    }
}
