using System.Net;
using System.Text.Json.Nodes;

namespace LeakLoc.Cli.Tests.Html;

public sealed class ReportFileTests : ReportTests
{
    private JsonNode GeoJson => JsonNode.Parse(File.ReadAllText(Path.Combine(Out, "candidates.geojson")))!;

    private JsonNode[] Features => [.. GeoJson["features"]!.AsArray().OfType<JsonNode>()];

    [Fact]
    public void The_page_holds_the_answer_as_text_and_is_the_same_every_time()
    {
        Locate(OddTree, "--threads", "1");
        string page = File.ReadAllText(Report);
        Locate(OddTree, "--threads", "2");

        File.ReadAllText(Report).Should().Be(page);
        page.Should().Contain($"The likeliest place is pipe {WebUtility.HtmlEncode(OddPipe)}").And.Contain(WebUtility.HtmlEncode(OddTitle));
        page.Should().NotContainAny(OddPipe, OddJunction, OddTitle, OddCase, OddSensor);
    }

    [Fact]
    public void GeoJson_has_the_rows_of_the_csv_and_follows_the_vertices()
    {
        Locate(OddTree + $"[VERTICES]\n{OddPipe} 1100.125 100\n{OddPipe} 1100 300\n", "--method", "bayes,angle", "--crs", "epsg:27700");

        var csv = Written("candidates.csv");
        foreach (string column in (string[])["case", "method", "rank", "kind", "id", "in_search_area"])
        {
            Features.Select(each => $"{each["properties"]![column]}").Should().Equal(csv[column]);
        }

        Features.Select(each => (double)each["properties"]!["leak_flow"]!)
            .Should().Equal(csv.Numbers("leak_flow [L/s]"), (a, b) => Math.Abs(a - b) < 1e-3);
        Features[0]["geometry"]!.ToJsonString()
            .Should().Be("""{"type":"LineString","coordinates":[[1000,0],[1100.125,100],[1100,300],[1000,400]]}""");
        GeoJson["crs"]!.ToJsonString().Should().Be("""{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::27700"}}""");
    }

    [Fact]
    public void A_junction_is_a_point_and_one_without_coordinates_keeps_its_row()
    {
        Locate(PartlyMapped, "--candidates", "nodes");

        var geometries =
            Features.Take(3).ToDictionary(each => (string)each["properties"]!["id"]!, each => each["geometry"]?.ToJsonString());
        geometries[OddJunction].Should().Be("""{"type":"Point","coordinates":[1000,400]}""");
        geometries["B"].Should().BeNull();
        GeoJson["crs"].Should().BeNull();
    }

    [Theory]
    [InlineData("WGS84")]
    [InlineData("EPSG:0")]
    [InlineData("EPSG:27700\"}")]
    public void A_crs_that_is_no_epsg_code_is_a_usage_error(string crs)
    {
        var run = ToolRun.Of("locate", Hanoi, "--residuals", HanoiResiduals, "--crs", crs, "--out", Out);

        (run.Code, Files().Length).Should().Be((1, 0));
        run.Error.Should().Contain("such as EPSG:27700");
    }
}
