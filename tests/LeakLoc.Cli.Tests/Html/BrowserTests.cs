using System.Text.Json.Nodes;

namespace LeakLoc.Cli.Tests.Html;

public sealed partial class BrowserTests(Browser browser) : ReportTests, IClassFixture<Browser>
{
    private const string Rows = ".split tbody tr";

    // The middle of the pixels that have the mark's colour, as shares of the map's width and height from its top left.
    private const string MarkedPixels = """
        (canvas => {
          const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d'), found = [];
          copy.drawImage(canvas, 0, 0);
          const pixels = new Uint32Array(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
          pixels.forEach((pixel, i) => pixel === 0xffd8b400 &&
              found.push([i % canvas.width / canvas.width, i / canvas.width / canvas.height]));
          return JSON.stringify(found.length === 0 ? []
              : [0, 1].map(axis => found.reduce((sum, point) => sum + point[axis], 0) / found.length));
        })(document.querySelector('.map canvas'))
        """;

    [BrowserFact]
    public async Task A_click_on_a_row_marks_its_pipe_and_odd_names_stay_text()
    {
        Locate(OddTree, "--method", "bayes,angle");
        await browser.Open(Report);
        (await Mark()).Should().BeEmpty();

        await browser.Click(Rows);

        // The branch runs north from the main, two thirds of the way along it.
        (await MarkedIds()).Should().Equal(OddPipe);
        (await Mark()).Should().SatisfyRespectively(x => x.Should().BeInRange(0.6, 0.7), y => y.Should().BeInRange(0.47, 0.56));
        (await browser.Evaluate<string>("document.title")).Should().EndWith(OddTitle);
        (await browser.TextOf(Rows)).Should().Contain(OddPipe).And.Contain(OddJunction);
        (await browser.TextOf("option")).Should().Be(OddCase);
        (await browser.TextOf(".multiples")).Should().Contain(OddSensor);

        await browser.Click("[aria-label=Next]");
        await browser.Click(Rows);

        (await browser.TextOf("h1")).Should().Contain("pipe P2");
        (await MarkedIds()).Should().Equal("P2");
        (await Mark())[0].Should().BeGreaterThan(0.75);
        await ShouldBeSound();
    }

    [BrowserFact]
    public async Task A_model_without_coordinates_gets_a_schematic_and_one_with_a_few_missing_says_so()
    {
        string bare = OddTree.Split("[COORDINATES]")[0] + "[OPTIONS]\nUnits LPS";
        foreach (var (model, said) in new[] { (bare, "schematic"), (PartlyMapped, "for 1 node") })
        {
            Locate(model, "--candidates", "nodes");
            await browser.Open(Report);

            await browser.Click(Rows);

            (await MarkedIds()).Should().Equal(OddJunction);
            (await Mark()).Should().HaveCount(2);
            (await browser.TextOf(".figure .note")).Should().Contain(said);
            await ShouldBeSound();
        }
    }

    [BrowserFact]
    public async Task A_plan_marks_its_loggers()
    {
        ToolRun.Done("place", Model(OddTree), "--count", "2", "--out", Out);
        await browser.Open(Report);

        await browser.Click(Rows);

        (await MarkedIds()).Should().Equal(Written("sensors.csv")["element"][0]);
        (await browser.TextOf(".split th:last-child")).Should().Be("Gain [m]");
        (await browser.Evaluate<int>("document.querySelectorAll('.chart circle').length"))
            .Should().Be(3, "there is a point for none, one and two loggers");
        await ShouldBeSound();
    }

    [BrowserFact]
    public async Task Studies_chart_each_method_whether_run_or_merged()
    {
        string[] bench = ["bench", Model(OddTree), "--sensors", Sensors, "--trials", "30"];
        ToolRun.Done([.. bench, "--method", "angle,correlation", "--out", Folder.PathOf("run")]);
        ToolRun.Done("merge", Folder.PathOf("run"), "--out", Out);
        await browser.Open(Report);

        await browser.Click(Rows);

        (await MarkedIds()).Should().ContainSingle().Which.Should().BeOneOf("P1", "P2", OddPipe);
        (await browser.TextOf(".chart + .legend")).Should().Be("anglecorrelation");
        await ShouldBeSound();

        await browser.Open(Report, "#method=correlation");
        (await Chosen()).Should().Be("correlation");

        ToolRun.Done([.. bench, "--method", "threshold", "--window", "1,2", "--out", Folder.PathOf("detection")]);
        await browser.Open(Folder.PathOf("detection/report.html"));

        (await browser.TextOf(".chart + .legend")).Should().Contain("threshold: false alarms");
        await ShouldBeSound();
    }

    [BrowserFact]
    public async Task An_alarm_is_flagged_on_the_series_and_located_on_the_map()
    {
        ToolRun.Done(
            "detect", Repository.PathOf("networks/town.inp"), "--sensors", Repository.PathOf("samples/town/sensors.csv"), "--measurements",
            Repository.PathOf("samples/town/month.csv"), "--to", "2025-06-14", "--method", "profile", "--locator", "angle", "--out", Out);
        await browser.Open(Report);

        await browser.Click("tr[tabindex]");
        await browser.Click(Rows);

        (await browser.TextOf(".chart")).Should().Contain("alarm 1").And.Contain("12 Jun");
        (await MarkedIds()).Should().Equal(Written("summary.csv")["id"][0]);
        Files().Should().Contain("candidates.geojson");
        await ShouldBeSound();
    }

    private async Task<double[]> Mark() => [.. JsonNode.Parse(await browser.Evaluate<string>(MarkedPixels))!.AsArray().GetValues<double>()];

    private async Task<string[]> MarkedIds() =>
        [.. JsonNode.Parse(await browser.Evaluate<string>("document.querySelector('.map').dataset.marked"))!.AsArray().GetValues<string>()];

    private async Task ShouldBeSound(string file = "report.html")
    {
        (await browser.Evaluate<int>("(dispatchEvent(new Event('beforeprint')), document.querySelectorAll('img, u, script').length)"))
            .Should().Be(2, "the page has its data and its script, and no name may become an element");
        browser.Complaints.Should().BeEmpty();
        browser.Requests.Should().ContainSingle().Which.Should().EndWith($"/{file}");
    }
}
