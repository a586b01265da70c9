namespace LeakLoc.Cli.Tests.Commands;

public sealed class SearchZoneTests : CommandTests
{
    // Around the branch P3 and its junction C, and across the near ends of P1 and P2.
    private const string AroundBranch = """{"type":"Polygon","coordinates":[[[900,-50],[1100,-50],[1100,450],[900,450],[900,-50]]]}""";

    [Theory]
    [InlineData("bayes", "--within", "P1|P3", "P1 P3")]
    [InlineData("angle", "--within", "P1,P3", "P1 P3")]
    [InlineData("bayes", "--exclude", "# searched on Monday|P2", "P1 P3")]
    [InlineData("pipe-wls", "--exclude", "rank,ID|1,P2|2,P3", "P1")]
    [InlineData("angle", "--prior", "P2;0|P3;0,5", "P1 P3")]
    [InlineData("node-wls", "--within", "P3", "A C")]
    public void Only_the_places_that_are_left_are_ranked(string method, string option, string list, string expected)
    {
        Locate("--method", method, option, Csv("list.csv", list)).Code.Should().Be(0);

        Written("candidates.csv")["id"].Should().BeEquivalentTo(expected.Split(' '));
    }

    [Theory]
    [InlineData("pipes", "--within", "P1 P2 P3")]
    [InlineData("pipes", "--exclude", "P1 P2")]
    [InlineData("nodes", "--within", "A C")]
    [InlineData("nodes", "--exclude", "B")]
    public void A_pipe_that_crosses_a_polygon_stays_in_the_search(string kind, string option, string expected)
    {
        Locate("--method", "angle", "--candidates", kind, option, Folder.Write("zone.geojson", AroundBranch)).Code.Should().Be(0);

        Written("candidates.csv")["id"].Should().BeEquivalentTo(expected.Split(' '));
    }

    // A logger at A cannot tell P2 from P3, so their chances are as their weights. They are 500 and 400 m long.
    [Theory]
    [InlineData("length", 1.25)]
    [InlineData("places", 1)]
    public void Places_that_look_alike_have_the_odds_of_their_prior(string prior, double odds) =>
        OddsOfP2("--prior", prior).Should().BeApproximately(odds, 0.05);

    [Fact]
    public void A_weight_multiplies_the_odds() =>
        (OddsOfP2("--prior", Csv("age.csv", "material,pipe,weight|iron,P2,3")) / OddsOfP2()).Should().BeApproximately(3, 0.05);

    [Fact]
    public void Ids_that_are_not_places_are_named_and_the_summary_counts_what_is_left()
    {
        var run = Locate("--method", "angle", "--prior", Csv("age.csv", "P1,2|P77,3"), "--exclude", Csv("done.csv", "P2|B"));

        run.Error.Should().ContainAll(
            "age.csv:2: Left out 1 ID that the network does not have: 'P77'", "done.csv:2: ", "not as a pipe: 'B'");
        run.Out.Should().Contain("2 of 3 pipes");
    }

    [Theory]
    [InlineData("--within", "list.csv", "P1|p2", "list.csv:2: The network has no pipe 'p2'.")]
    [InlineData("--within", "list.csv", "A|B", "--candidates")]
    [InlineData("--exclude", "list.csv", "P1|P2|P3", "No place is left")]
    [InlineData("--prior", "list.csv", "P1,1|P2,-1", "list.csv:2: '-1' is not a weight")]
    [InlineData("--prior", "list.csv", "P1", "list.csv:1: 'P1' has no weight")]
    [InlineData("--prior", "list.csv", "P1,1|P1,2", "list.csv:2: 'P1' has two different weights")]
    [InlineData("--within", "zone.geojson", "{|\"type\": Polygon}", "zone.geojson:2: This is not valid GeoJSON")]
    [InlineData("--within", "zone.geojson", """{"type":"Point","coordinates":[1,2]}""", "no polygon")]
    [InlineData("--within", "zone.geojson", """{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,1]]]}""", "not valid")]
    [InlineData("--exclude", "zone.json", """{"type":"Polygon","coordinates":[[[-2,51],[-3,51],[-3,52],[-2,51]]]}""", "coordinate system")]
    [InlineData("--streets", "roads.geojson", """{"type":"LineString","coordinates":[[9e5,51],[9e5,52]]}""", "coordinate system")]
    [InlineData("--streets", "roads.geojson", """{"type":"FeatureCollection","features":[]}""", "no lines")]
    [InlineData("--streets", "roads.geojson", "[1, 2]", "GeoJSON")]
    public void A_bad_file_is_refused_with_its_cause(string option, string name, string text, string cause)
    {
        var run = Locate("--method", "angle", option, Csv(name, text));

        (run.Code, Files().Length).Should().Be((2, 0));
        run.Error.Should().StartWith("error: ").And.Contain(cause);
    }

    [Fact]
    public void A_mistyped_prior_is_a_usage_error()
    {
        var run = Locate("--prior", "lenght");

        run.Code.Should().Be(1);
        run.Error.Should().Contain("Did you mean 'length'?");
    }

    private ToolRun Locate(params string[] options) =>
        ToolRun.Of(["locate", Model(), "--residuals", Csv("r.csv", "A,B|-0.1,-0.2"), "--out", Out, .. options]);

    private double OddsOfP2(params string[] options)
    {
        ToolRun.Done(["locate", Model(), "--residuals", Csv("r.csv", "A|-0.3"), "--leak-type", "fixed", "--out", Out, .. options]);
        var chances = Written("candidates.csv")["id"].Zip(Written("candidates.csv").Numbers("probability")).ToDictionary();
        return chances["P2"] / chances["P3"];
    }
}
