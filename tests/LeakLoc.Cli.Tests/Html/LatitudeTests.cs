using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace LeakLoc.Cli.Tests.Html;

// Positions are from PROJ 9.1, as in: echo 452300 206200 | cs2cs -f %.7f EPSG:27700 OGC:CRS84
public sealed class LatitudeTests : ReportTests
{
    private static readonly XNamespace Gpx = "http://www.topografix.com/GPX/1/1";
    private static readonly (double, double) A = (51.7520598, -1.2437676), B = (51.7520130, -1.2365252), C = (51.7556559, -1.2437076);
    private static readonly (double, double) R = (51.7521520, -1.2582526);

    private XElement Route => XDocument.Load(Path.Combine(Out, "route.gpx")).Root!;

    [Fact]
    public void The_gpx_file_has_the_stops_and_an_unbroken_track_that_turns_back_at_a_dead_end()
    {
        Locate(OnGrid, "--method", "angle", "--crs", "EPSG:27700").Out.Should().Contain("lies around 51.7521, -1.2438");

        var stops = Route.Elements(Gpx + "wpt").Take(3).ToList();
        stops.Select(stop => stop.Element(Gpx + "name")!.Value)
            .Should().Equal($"{OddCase}: 1 {OddPipe}", $"{OddCase}: 2 P2", $"{OddCase}: 3 P1");
        Position(stops[0]).Should().Be((51.7538578, -1.2437376), "that is the middle of the branch");
        Route.Descendants(Gpx + "trkseg").First().Elements().Select(Position).Should().Equal(C, A, B, A, R);
        Route.Elements().Select(part => part.Name.LocalName).Should().Equal([.. Enumerable.Repeat("wpt", 6), "rte", "rte", "trk", "trk"]);
    }

    [Fact]
    public void The_second_pair_of_GeoJson_files_differs_only_in_being_in_degrees()
    {
        Locate(OnGrid, "--crs", "EPSG:27700");

        foreach (string name in (string[])["candidates", "findings"])
        {
            var (own, degrees) = (Read($"{name}.geojson"), Read($"{name}-wgs84.geojson"));
            degrees["crs"].Should().BeNull();
            Properties(degrees).Should().NotBeEmpty().And.Equal(Properties(own));
            degrees["features"]![0]!["geometry"]!["coordinates"]!.ToJsonString()
                .Should().Be("[[-1.2437676,51.7520598],[-1.2437076,51.7556559]]");
        }

        JsonNode Read(string file) => JsonNode.Parse(File.ReadAllText(Path.Combine(Out, file)))!;
        static IEnumerable<string> Properties(JsonNode all) => all["features"]!.AsArray().Select(each => $"{each!["properties"]}");
    }

    [Fact]
    public void Outlines_and_streets_may_be_in_degrees_too()
    {
        string branch = Folder.Write("branch.geojson", """
            {"type":"Polygon","coordinates":[[[-1.245,51.751],[-1.242,51.751],[-1.242,51.757],[-1.245,51.757],[-1.245,51.751]]]}
            """);
        string streets = Folder.Write("streets.geojson", """
            {"type":"Feature","properties":{"name":"Iffley\u0001 Road"},
             "geometry":{"type":"LineString","coordinates":[[-1.2437,51.7521],[-1.2365,51.7521]]}}
            """);

        Locate(OnGrid, "--method", "angle", "--crs", "27700", "--exclude", branch, "--streets", streets);

        Written("candidates.csv")["id"].Distinct().Should().BeEquivalentTo("P1", "P2");
        Route.Elements(Gpx + "wpt").First(stop => stop.Value.Contains("P2", StringComparison.Ordinal)).Value
            .Should().Contain("Iffley\uFFFD Road");
    }

    [Fact]
    public void A_code_that_cannot_be_converted_is_named_and_still_labels_the_layers()
    {
        Locate(OnGrid, "--crs", "EPSG:28992").Error.Should().Contain("cannot convert EPSG:28992");

        Files().Should().NotContain(["route.gpx", "candidates-wgs84.geojson"]);
        File.ReadAllText(Path.Combine(Out, "candidates.geojson")).Should().Contain("EPSG::28992");
        File.ReadAllText(Path.Combine(Out, "crew-sheet.html")).Should().NotContain("https://");
    }

    [Fact]
    public void A_crew_is_told_of_a_doubt_about_the_system()
    {
        Locate(OddTree, "--crs", "EPSG:27700").Error.Should().Contain("very corner");

        File.ReadAllText(Path.Combine(Out, "crew-sheet.html")).Should().Contain("very corner");
    }

    [Fact]
    public void Any_command_places_a_sensor_by_its_latitude_once_it_has_the_system()
    {
        string[] simulate = ["simulate", Model(OnGrid), "--sensors", Csv("phone.csv", "name,latitude,longitude|PT,51.75201,-1.23653")];

        ToolRun.Done([.. simulate, "--crs", "EPSG:27700"]).Out.Should().Contain("Sensor PT is put on B");
        ToolRun.Of(simulate).Error.Should().Contain("phone.csv:2:").And.Contain("--crs");
        ToolRun.Of([.. simulate, "--crs", Folder.PathOf("lost.prj")]).Error.Should().Contain("lost.prj");
    }

    private static (double, double) Position(XElement point) => ((double)point.Attribute("lat")!, (double)point.Attribute("lon")!);
}
