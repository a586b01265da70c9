using System.Text.Json.Nodes;
using LeakLoc.Cli.Tests.Commands;

namespace LeakLoc.Cli.Tests.Html;

public sealed partial class BrowserTests
{
    private const string OddStreet = "<img src=x> & Sons' Row";

    // As the canvas stores them: alpha, blue, green, red.
    private const string AreaColour = "0xff83e2ff";
    private const string StreetColour = "0xffdfe6e9";

    private string CrewSheet => Path.Combine(Out, "crew-sheet.html");

    [BrowserFact]
    public async Task Each_finding_has_a_card_its_own_places_and_a_sheet()
    {
        ToolRun.Done([.. TownDays.Locate(Folder, shift: 1, "pipe=P450,flow=6L/s", "pipe=P120,flow=3L/s"), "--out", Out]);
        var findings = Written("findings.csv");
        var places = findings["finding"].Zip(findings["id"]).ToLookup(row => row.First, row => row.Second);
        await browser.Open(Report);

        await browser.Click(".cards > li:nth-child(2)");
        await browser.Click(Rows);
        (await MarkedIds()).Should().Equal(places["2"].First());

        await browser.Click(".tabs > button:nth-child(3)");
        (await browser.TextOf(Rows)).Should().MatchRegex($@"Sensor {TownDays.ShiftedLogger}.*\+[\d.]+ m");
        (await browser.TextOf(".cards > .chosen")).Should().Contain("A faulty sensor");
        await ShouldBeSound();

        await browser.Open(CrewSheet);
        (await Texts(".sheet:nth-child(2) td:nth-child(2)")).Should().BeEquivalentTo(places["2"]);
        (await browser.Evaluate<int>("document.querySelectorAll('.sheet .map').length")).Should().BeGreaterThanOrEqualTo(3);
        await ShouldBeSound("crew-sheet.html");
    }

    [BrowserFact]
    public async Task The_all_clear_has_no_search_area_until_one_is_asked_for()
    {
        ToolRun.Done([.. TownDays.Locate(Folder, shift: 0), "--out", Out]);
        await browser.Open(Report);
        (await PixelsOf(AreaColour)).Should().Be(0);

        await browser.Click(".split > section:last-child > button");

        (await PixelsOf(AreaColour)).Should().BePositive();
        (await browser.TextOf(Rows)).Should().Contain(Written("candidates.csv")["id"][0]);
        await ShouldBeSound();
    }

    [BrowserFact]
    public async Task A_crew_sheet_names_each_pipes_street_size_notes_and_ends()
    {
        // The branch's near end is closer to the High Street, and its middle to the other street.
        string streets = Folder.Write("streets.geojson", $$$"""
            {"type":"FeatureCollection","features":[
            {"type":"Feature","properties":{"Name":"High Street"},"geometry":{"type":"LineString","coordinates":[[0,2],[1500,2]]}},
            {"type":"Feature","properties":{"name":null,"street":"{{{OddStreet}}}"},
             "geometry":{"type":"MultiLineString","coordinates":[[[1020,30],[1020,400]]]}},
            {"type":"Feature","properties":null,"geometry":null}]}
            """);
        string model = OddTree.Replace("400 150 100", "400 150 100 ;Laid 1962", StringComparison.Ordinal)
            + $"[TAGS]\nLINK {OddPipe} Iron\n";
        Locate(model, "--method", "angle", "--streets", streets, "--exclude", Csv("done.csv", "P1"));
        await browser.Open(CrewSheet);

        (await Texts(".answer:not([hidden]) tbody tr")).Should().Equal(
            $"1{OddPipe}IronLaid 1962{OddStreet}400 m150 mm{OddJunction}1000.0, 400.0A1000.0, 0.0",
            "2P2High Street500 m200 mmA1000.0, 0.0B1500.0, 0.0");
        (await browser.TextOf(".tiles")).Should().Contain("900 m");
        (await PixelsOf(StreetColour)).Should().BePositive();

        await browser.Click("[aria-label=Next]");
        (await browser.TextOf(".answer:not([hidden]) .label")).Should().Be("two");
        await ShouldBeSound("crew-sheet.html");
    }

    [BrowserFact]
    public async Task An_inspection_charts_each_sensor_and_shows_a_zone_on_the_map()
    {
        ToolRun.Done(
            "inspect", Repository.PathOf("networks/town.inp"), "--sensors", Repository.PathOf("samples/town/sensors.csv"), "--measurements",
            Repository.PathOf("samples/town/leak.csv"), "--out", Out);
        var misfits = Written("misfits.csv");
        await browser.Open(Report);

        await browser.Click($"{Rows}:nth-child(2)");
        string name = await browser.TextOf(".chosen td");

        (await MarkedIds()).Should().Equal(misfits["element"][Array.IndexOf(misfits["sensor"], name)]);
        (await browser.TextOf(".close-up h3")).Should().StartWith(name);
        (await Texts(".multiples h3")).Should().HaveCount(misfits.Rows.Count + Written("zones.csv").Rows.Count);
        (await PixelsOf(AreaColour)).Should().Be(0);

        await browser.Click("#drawn > section tr[tabindex]");
        (await PixelsOf(AreaColour)).Should().BePositive();
        await ShouldBeSound();
    }

    private Task<int> PixelsOf(string colour) => browser.Evaluate<int>($$"""
        (canvas => {
          const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d');
          copy.drawImage(canvas, 0, 0);
          return new Uint32Array(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer)
              .filter(pixel => pixel === {{colour}}).length;
        })(document.querySelector('.map canvas'))
        """);

    private async Task<string[]> Texts(string selector)
    {
        string json = await browser.Evaluate<string>(
            $"JSON.stringify([...document.querySelectorAll('{selector}')].map(node => node.textContent))");
        return [.. JsonNode.Parse(json)!.AsArray().GetValues<string>()];
    }
}
